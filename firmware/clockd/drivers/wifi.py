"""Joining a network, and UDP exchanges that never block. OSError gives a few words of cause."""

import os
import socket
from time import sleep_us, ticks_diff, ticks_us

from clockd.drivers.radio import pause
from clockd.runtime.tasks import BRIEF_US, IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.drivers.radio import Radio
    from clockd.runtime.tasks import Steps

_CLOSELY_US = 400_000


def join(radio: "Radio", ssid: str, password: str) -> "Steps[None]":
    if not radio.wlan.isconnected():
        yield 100_000
        radio.wlan.disconnect()
        radio.wlan.connect(ssid, password)
        for _ in range(120):
            yield from pause(250)
            if radio.wlan.isconnected():
                return
        raise OSError("no wifi")


def exchange(
    radio: "Radio", ip: str, port: int, request: bytes, echo_at: int, echo: bytes
) -> "Steps[tuple[bytes, int, int]]":
    """The first reply that carries `echo` at `echo_at`, and the ticks of sending and receipt.

    The socket is connected, so it hears that server alone, and is closed afterwards.
    """
    yield None
    link = radio.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    cause = "no reply"
    try:
        link.setblocking(False)
        link.connect(socket.getaddrinfo(ip, port)[0][-1])  # numeric, so it does not block
        sent_ticks = ticks_us()
        link.send(request)
        while ticks_diff(ticks_us(), sent_ticks) < 1_000_000:
            try:
                reply = link.recv(512)
                if reply[echo_at : echo_at + len(echo)] == echo:
                    return reply, sent_ticks, ticks_us()
                cause = "reply does not match"
            except OSError as error:
                if error.errno != 11:
                    break
                sleep_us(250)
            # Looking often times the reply closely, but the next digits must be drawn too.
            yield BRIEF_US if ticks_diff(ticks_us(), sent_ticks) < _CLOSELY_US else IDLE
    finally:
        link.close()
        radio.socket = None
    raise OSError(cause)


def resolve(radio: "Radio", host: str) -> "Steps[str]":
    """An A record (RFC 1035). getaddrinfo would block for as long as the server is slow."""
    if host.replace(".", "").isdigit():
        return host
    ident = os.urandom(2)
    query = ident + b"\x01\x00\x00\x01" + bytes(6)
    for label in host.encode().split(b"."):
        query += bytes((len(label),)) + label
    query += b"\x00\x00\x01\x00\x01"
    try:
        reply = (yield from exchange(radio, radio.wlan.ifconfig()[3], 53, query, 0, ident))[0]
        at = len(query)
        for _ in range(reply[7]):
            while 0 < reply[at] < 0xC0:
                at += reply[at] + 1
            at += 12 if reply[at] else 11  # past the name's end and the record's fixed part
            if reply[at - 10 : at - 8] == b"\x00\x01":
                return "%d.%d.%d.%d" % (reply[at], reply[at + 1], reply[at + 2], reply[at + 3])
            at += reply[at - 2] << 8 | reply[at - 1]
    except (OSError, IndexError):
        pass
    raise OSError("name not found")
