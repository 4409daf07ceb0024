"""Serves a feed over TCP."""

import errno
import ipaddress
import socket
from contextlib import suppress

from lastclock.device.console import Transport
from lastclock.errors import InputError, LinkError
from lastclock.feeds.monitor import lines
from lastclock.feeds.unread import unread_bytes

_MOST_CLIENTS = 16
_PACE_CHECK_S = 1


def _host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    host = host.strip("[]") or "127.0.0.1"
    if _is_ip(bare := address.strip("[]")) and not (":" in host and _is_ip(host)):
        example = f"[{bare}]:PORT" if ":" in bare else f"{bare}:PORT"
        raise InputError(f"{address!r} is an address with no port; write {example}")
    if not (port.isascii() and port.isdigit() and int(port) < 65536):
        raise InputError(f"{address!r} is not PORT or HOST:PORT, with a port up to 65535")
    return host, int(port)


def _is_ip(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    return True


def listen(address: str) -> socket.socket:
    """HOST:PORT, or PORT alone for loopback."""
    host, port = _host_and_port(address)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        server = socket.create_server((host, port), family=family)
    except OSError as error:
        causes: dict[int | None, str] = {
            errno.EADDRINUSE: "another program has that port, perhaps another lastclock; "
            "stop it, or choose another port with --listen",
            errno.EACCES: "this user may not use that port; choose one above 1023 with --listen",
            errno.EADDRNOTAVAIL: f"{host} is not one of this computer's own addresses",
        }
        cause = causes.get(error.errno) or (error.strerror or str(error)).partition(" (while")[0]
        raise LinkError(f"cannot listen on {address}: {cause}") from error
    server.setblocking(False)
    return server


def serve(transport: Transport, server: socket.socket, two_way: bool) -> None:
    """Whole lines only, so each client starts on a boundary. Ends when the port does.

    With `two_way`, for LX200, one client at a time also writes to the feed.
    """
    clients: list[_Client] = []
    feed = lines(transport)
    try:
        while True:
            data = transport.read(0.02) if two_way else (next(feed) or (0, b""))[1]
            with suppress(BlockingIOError, ConnectionError):
                clients.append(_Client(server.accept()[0]))
                if len(clients) > (1 if two_way else _MOST_CLIENTS):
                    clients.pop(0).connection.close()
            for client in clients[:]:
                try:
                    request = client.exchange(data)
                except OSError:  # it has gone, or cannot keep up
                    clients.remove(client)
                    client.connection.close()
                    continue
                if request and two_way:
                    transport.write(request)
            for client in () if two_way else clients:
                client.check_pace(transport.monotonic_s())
    finally:
        for client in clients:
            client.connection.close()


class _Client:
    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)  # holds little stale time
        self._stalled = False
        self._checked_s = float("-inf")
        self._sent_since = 0

    def exchange(self, data: bytes) -> bytes:
        """What the client sent. One that has closed its sending half may still be listening."""
        if data and not self._stalled:
            self.connection.sendall(data)
            self._sent_since += len(data)
        with suppress(BlockingIOError):
            return self.connection.recv(256)
        return b""

    def check_pace(self, now_s: float) -> None:
        """Send nothing more while a line from before the last check lies unread."""
        if now_s >= self._checked_s + _PACE_CHECK_S:
            self._stalled = unread_bytes(self.connection) > self._sent_since
            self._checked_s, self._sent_since = now_s, 0
