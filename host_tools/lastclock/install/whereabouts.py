"""Follows a board whose serial port goes away, and may come back late under another name."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from serial.tools import list_ports

from lastclock.device import ports
from lastclock.errors import LinkError

RETURN_S = 60.0  # Windows installs a driver for each new device first
_ESPRESSIF = 0x303A

_T = TypeVar("_T")


def eventually(attempt: Callable[[], _T], limit_s: float | None = None) -> _T:
    deadline_s = time.monotonic() + (RETURN_S if limit_s is None else limit_s)
    while time.monotonic() < deadline_s:
        with suppress(LinkError):
            return attempt()
        time.sleep(0.3)
    return attempt()


def _sockets() -> dict[str, str]:
    """Device -> the USB socket that it is plugged into, or "" if the system does not say."""
    return {
        port.device: (port.location or "").partition(":")[0]
        for port in list_ports.comports()
        if port.vid is not None
    }


class Whereabouts:
    """Made while the board is still at `port`, or is a drive. It never leads to a device that was
    there beside it, nor to one in another socket."""

    def __init__(self, port: str | None) -> None:
        self._given = port
        self._others = _sockets()
        self._socket = self._others.pop(self._device(), "")

    def _device(self) -> str:
        given = self._given or ""
        return given.upper() if os.name == "nt" else given and os.path.realpath(given)

    def port(self) -> str:
        """Raises Gone while it is away."""
        sockets = _sockets()
        new = [d for d, socket in sockets.items() if self._others.get(d) != socket]
        if self._socket:
            # The boot loader and MicroPython are different devices, but share the socket.
            found = [device for device in new if sockets[device] == self._socket]
        else:
            boards = ports.attached()[0].keys() | {
                port.device for port in list_ports.comports() if port.vid == _ESPRESSIF
            }
            found = [device for device in new if device in boards]
        if self._given:
            there = self._device() in sockets or os.path.exists(self._given)
            elsewhere = self._socket and sockets.get(self._device()) not in ("", self._socket)
            if there and not elsewhere:
                return self._given
        if len(found) == 1:
            return found[0]
        if found:
            raise ports.Gone(f"several boards appeared ({', '.join(found)}); give --port")
        raise ports.Gone(
            f"there is no port {self._given}; check the cable and the name, or leave out --port"
            if self._given
            else "the board did not come back as a serial port; plug it in again"
        )
