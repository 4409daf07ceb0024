"""Wi-Fi and UDP exchanges that never block. Loaded only when NTP is on."""

import os
import socket
from time import sleep_us, ticks_diff, ticks_ms, ticks_us

import network

from clockd.tasks import BRIEF_US, IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.tasks import Steps


def pause(duration_ms: int) -> "Steps[None]":
    start_ms = ticks_ms()
    while ticks_diff(ticks_ms(), start_ms) < duration_ms:
        yield IDLE


class Wifi:
    """Failures raise OSError with a few words of cause."""

    def __init__(self, ssid: str, password: str) -> None:
        self._login = (ssid, password)
        self._socket: socket.socket | None = None
        self._wlan = network.WLAN(network.STA_IF)
        self._wlan.active(True)
        self._wlan.config(pm=self._wlan.PM_NONE)  # power saving delays replies by up to 100 ms

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._wlan.active(False)

    def join(self) -> "Steps[None]":
        if not self._wlan.isconnected():
            yield 100_000
            self._wlan.disconnect()
            self._wlan.connect(*self._login)
            for _ in range(120):
                yield from pause(250)
                if self._wlan.isconnected():
                    return
            raise OSError("no wifi")

    def exchange(
        self, ip: str, port: int, request: bytes, echo_at: int, echo: bytes
    ) -> "Steps[tuple[bytes, int, int]]":
        """The first reply that carries `echo` at `echo_at`, and the ticks of sending and receipt.

        The socket is connected, so it hears that server alone, and is closed afterwards.
        """
        yield None
        link = self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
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
                yield BRIEF_US
        finally:
            link.close()
            self._socket = None
        raise OSError(cause)

    def resolve(self, host: str) -> "Steps[str]":
        """An A record (RFC 1035). getaddrinfo would block for as long as the server is slow."""
        if host.replace(".", "").isdigit():
            return host
        ident = os.urandom(2)
        query = ident + b"\x01\x00\x00\x01" + bytes(6)
        for label in host.encode().split(b"."):
            query += bytes((len(label),)) + label
        query += b"\x00\x00\x01\x00\x01"
        try:
            reply = (yield from self.exchange(self._wlan.ifconfig()[3], 53, query, 0, ident))[0]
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
