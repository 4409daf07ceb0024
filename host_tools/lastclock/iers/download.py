"""Fetches a file over HTTP."""

import urllib.request
from http.client import HTTPException

from lastclock.errors import InputError, LinkError


def fetch(url: str, limit_bytes: int) -> bytes:
    if not url.lower().startswith(("https://", "http://")):
        raise InputError(f"{url!r} is not an http or https address")
    try:
        with urllib.request.urlopen(url, timeout=30) as response:
            data: bytes = response.read(limit_bytes + 1)
            promised = int(response.headers.get("Content-Length", len(data)))
    except (OSError, HTTPException, ValueError) as error:
        raise LinkError(f"cannot download {url}: {getattr(error, 'reason', error)}") from error
    if len(data) > limit_bytes:
        raise InputError(f"{url} is larger than the limit of {limit_bytes:,} bytes")
    if len(data) < promised:
        raise LinkError(f"the download of {url} broke off after {len(data):,} bytes")
    return data
