"""The Wi-Fi radio. Loaded only when NTP is on."""

from time import ticks_diff, ticks_ms

import network

from clockd.runtime.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from socket import socket

    from clockd.runtime.tasks import Steps


def pause(duration_ms: int) -> "Steps[None]":
    start_ms = ticks_ms()
    while ticks_diff(ticks_ms(), start_ms) < duration_ms:
        yield IDLE


class Radio:
    def __init__(self) -> None:
        self.socket: socket | None = None  # the one that is open
        self.asked_ms = ticks_ms()  # a server may have been asked just before a restart
        self.wlan = network.WLAN(network.STA_IF)
        self.wlan.active(True)
        self.wlan.config(pm=self.wlan.PM_NONE)  # power saving delays replies by up to 100 ms

    def close(self) -> None:
        if self.socket:
            self.socket.close()
        self.wlan.active(False)
