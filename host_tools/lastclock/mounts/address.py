"""Where a mount is: a serial port, tcp://HOST:PORT or alpaca://HOST:PORT/DEVICE."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from lastclock.errors import InputError

_FORMS = "give a serial port, tcp://HOST:PORT or alpaca://HOST:PORT/DEVICE"
_BARE_ADDRESS = re.compile(r"[\w.\[\]:-]+:\d+|\d+(\.\d+){3}")
_DEVICE = re.compile(r"(?:/api/v1)?(?:/telescope)?(?:/(\d{1,9}))?/?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class SerialPort:
    name: str


@dataclass(frozen=True)
class TcpPort:
    name: str
    host: str
    port: int


@dataclass(frozen=True)
class AlpacaDevice:
    name: str
    host: str
    port: int
    number: int


def parse(where: str | Path) -> SerialPort | TcpPort | AlpacaDevice:
    text = str(where).strip()

    def refusal(why: str, remedy: str = _FORMS) -> InputError:
        return InputError(f"the mount's address {text[:80]!r} {why}; {remedy}")

    if not text or not text.isprintable():
        raise refusal("cannot be read")
    if "://" not in text:
        if _BARE_ADDRESS.fullmatch(text):
            raise refusal("does not say what answers there")
        return SerialPort(text)
    try:
        url = urlsplit(text)
        host, port = url.hostname or "", url.port
        host.encode("idna")
    except ValueError:
        raise refusal("has no usable host and port") from None
    if url.scheme not in ("tcp", "alpaca"):
        raise refusal(f"begins with {url.scheme}://")
    if not host or " " in host or not port:
        usual = "an Alpaca server's is often 11111 or 32323" if url.scheme == "alpaca" else _FORMS
        raise refusal("needs a host and a port", usual)
    device = _DEVICE.fullmatch(url.path if url.scheme == "alpaca" else "")
    if (
        (url.scheme == "tcp" and url.path.strip("/"))
        or "@" in url.netloc
        or url.query
        or url.fragment
    ):
        raise refusal("has more than a host and a port")
    if not device:
        raise refusal("does not end in a device's number", "the first telescope is /0")
    if url.scheme == "tcp":
        return TcpPort(text, host, port)
    return AlpacaDevice(text, host, port, int(device[1] or 0))
