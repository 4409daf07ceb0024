"""Serves a feed over TCP."""

import socket
from contextlib import suppress

from lastclock.device.console import Transport
from lastclock.errors import InputError, LinkError
from lastclock.feeds.monitor import lines

_MOST_CLIENTS = 16


def listen(address: str) -> socket.socket:
    """HOST:PORT, or PORT alone for loopback."""
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 65536):
        raise InputError(f"{address!r} is not PORT or HOST:PORT")
    host = host.strip("[]") or "127.0.0.1"
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        server = socket.create_server((host, int(port)), family=family)
    except OSError as error:
        raise LinkError(f"cannot listen on {address}: {error.strerror}") from error
    server.setblocking(False)
    return server


def serve(transport: Transport, server: socket.socket, two_way: bool) -> None:
    """Whole lines only, so each client starts on a boundary. Ends when the port does.

    With `two_way`, for LX200, one client at a time also writes to the feed.
    """
    clients: list[socket.socket] = []
    feed = lines(transport)
    try:
        while True:
            data = transport.read(0.02) if two_way else (next(feed) or (0, b""))[1]
            with suppress(BlockingIOError, ConnectionError):
                client = server.accept()[0]
                client.setblocking(False)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                # A small buffer drops a stalled client before it is fed minutes of stale time.
                client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
                clients.append(client)
                if len(clients) > (1 if two_way else _MOST_CLIENTS):
                    clients.pop(0).close()
            for client in clients[:]:
                request = _exchange(client, data)
                if request is None:
                    clients.remove(client)
                    client.close()
                elif request and two_way:
                    transport.write(request)
    finally:
        for client in clients:
            client.close()


def _exchange(client: socket.socket, data: bytes) -> bytes | None:
    """What the client sent, or None if it has gone or cannot keep up."""
    try:
        if data:
            client.sendall(data)
        with suppress(BlockingIOError):
            return client.recv(256) or None
    except OSError:
        return None
    return b""
