"""The read-only web server. It answers from what the caretaker last saw, never from the port."""

import ipaddress
import json
import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from waitress.server import create_server

from lastclock.inputs import instants
from lastclock.serve import reports
from lastclock.serve.caretaker import Knowledge

_FILES = {
    "/": ("page.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
    "/draw.js": ("draw.js", "text/javascript"),
    "/wall.js": ("wall.js", "text/javascript"),
}
_REPORTS = {"/status.json": reports.status, "/page.json": reports.page}
_INK = "#f01c00"  # as in page.css; an image does not inherit it
_HEADERS = [
    ("Cache-Control", "no-store"),
    ("X-Content-Type-Options", "nosniff"),
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'",
    ),
]


def _is_loopback(name: str) -> bool:
    try:
        return name.removesuffix(".") == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def _names_this_computer(host_header: str) -> bool:
    """Another site can point its own name at 127.0.0.1, and its scripts would then read ours.
    The port is not compared, because a tunnel changes it."""
    try:
        return "@" not in host_header and _is_loopback(urlsplit("//" + host_header).hostname or "")
    except ValueError:
        return False


class Site:
    def __init__(self, knowledge: Callable[[], Knowledge], loopback: bool) -> None:
        self._knowledge, self._loopback = knowledge, loopback
        self._files = {
            path: (kind, Path(__file__).with_name(name).read_text("utf-8"))
            for path, (name, kind) in _FILES.items()
        }

    def _answer(self, request: WSGIEnvironment) -> tuple[str, str, str]:
        path, knowledge = request["PATH_INFO"], self._knowledge()
        if self._loopback and not _names_this_computer(request.get("HTTP_HOST", "localhost")):
            return "403 Forbidden", "text/plain", "Ask for localhost, or see --listen.\n"
        if request["REQUEST_METHOD"] not in ("GET", "HEAD"):
            return "405 Method Not Allowed", "text/plain", "This server changes nothing.\n"
        if path in self._files:
            return "200 OK", *self._files[path]
        if path in _REPORTS:
            report = _REPORTS[path](knowledge, time.monotonic(), instants.now_us())
            return "200 OK", "application/json", json.dumps(report)
        plots = {
            f"/{reports.plot_name(at)}": svg for at, svg in enumerate(knowledge.plots.values())
        }
        if plot := (plots | {"/drift.svg": knowledge.drift_svg}).get(path):
            return "200 OK", "image/svg+xml", plot.replace("<svg ", f'<svg color="{_INK}" ', 1)
        return "404 Not Found", "text/plain", "There are / and /status.json.\n"

    def __call__(self, request: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        status, kind, text = self._answer(request)
        body = text.encode()
        headers = [("Content-Type", f"{kind}; charset=utf-8"), ("Content-Length", str(len(body)))]
        start(status, [*headers, ("Allow", "GET, HEAD"), *_HEADERS])
        return [] if request["REQUEST_METHOD"] == "HEAD" else [body]


def _most_connections() -> int:
    """Clients must not use up the descriptors that the serial port needs."""
    if os.name != "posix":
        return 500  # select() takes 512 on Windows
    import resource

    allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return 900 if allowed == resource.RLIM_INFINITY else max(10, min(900, allowed - 60))


def start(listener: socket.socket, knowledge: Callable[[], Knowledge]) -> None:
    """Serves until the program ends. Waitress gathers each request and sends each reply in one
    event loop, so a slow client never holds a worker."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a crowd is no news
    server = create_server(
        Site(knowledge, _is_loopback(listener.getsockname()[0])),
        sockets=[listener],
        ident="lastclock",
        threads=2,
        connection_limit=_most_connections(),
        asyncore_use_poll=True,
        channel_timeout=15,
        cleanup_interval=5,
        max_request_header_size=32_000,
        max_request_body_size=4000,
        log_socket_errors=False,
    )
    threading.Thread(target=server.run, daemon=True).start()
