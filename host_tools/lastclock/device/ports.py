"""Finds serial ports, and opens them without resetting the board behind them."""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import serial
from serial.tools import list_ports

from lastclock.errors import InputError, LinkError
from lastclock.inputs import instants

_MICROPYTHON_IDS = {(0x2E8A, 0x0005), (0x303A, 0x4001)}
_SILICON_LABS = 0x10C4

Confirm = Callable[[str], bool]

PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
if os.name == "posix":
    import termios

    PORT_ERRORS += (termios.error,)


def attached() -> tuple[dict[str, str], dict[str, str]]:
    """Device -> description: of MicroPython boards, and of adapters that could be anything."""
    boards: dict[str, str] = {}
    adapters: dict[str, str] = {}
    for port in sorted(list_ports.comports()):
        if port.vid is not None:
            group = boards if (port.vid, port.pid) in _MICROPYTHON_IDS else adapters
            group[port.device] = (
                f"{port.device} ({port.description}, {port.vid:04X}:{port.pid:04X})"
            )
    return boards, adapters


def find(confirm: Confirm | None = None) -> str:
    """The one board attached. An adapter may be a mount or a GPS, so it takes a yes."""
    boards, adapters = attached()
    if len(boards) == 1:
        return next(iter(boards))
    if boards:
        raise InputError(
            "several boards are attached; choose one with --port:\n  "
            + "\n  ".join(boards.values())
        )
    if not adapters:
        raise LinkError(
            "no clock is attached; check that the USB cable carries data, or give --port"
        )
    for device, description in adapters.items():
        if confirm and confirm(f"Is {description} the clock, and not a mount or a GPS?"):
            return device
    raise InputError(
        "found only adapters that could be a mount or a GPS; if one is the clock, name it with "
        "--port:\n  " + "\n  ".join(adapters.values())
    )


def _why_not(device: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"there is no port {device}; check the cable and the name, or leave out --port"
    # Windows reports a port that is in use as "access is denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{device} is busy; close the program that has it open (a terminal, Thonny, gpsd)"
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"permission denied for {device}; join its group "
            "(`sudo usermod -aG dialout $USER`), then log in again"
        )
    return f"{device} cannot be used as a serial port ({error}); check the name"


class SerialTransport:
    """A serial port, with this computer's clocks."""

    def __init__(self, device: str, baud: int = 115200) -> None:
        self.name = device
        port = self._port = serial.Serial(None, baud, timeout=0.02, write_timeout=3, exclusive=True)
        port.port = device
        # RTS without DTR resets an ESP32, and the CP210x's Windows driver raises RTS first.
        staged = os.name == "nt" and any(
            found.device == device and found.vid == _SILICON_LABS for found in list_ports.comports()
        )
        port.dtr = port.rts = not staged
        try:
            port.open()
            if staged:
                port.dtr = True
                port.rts = True
        except PORT_ERRORS as error:
            raise LinkError(_why_not(device, error)) from error

    @contextmanager
    def _plugged_in(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            raise LinkError(f"{self.name} takes no data; unplug it and plug it in again") from error
        except PORT_ERRORS as error:
            raise LinkError(f"{self.name} was unplugged; check the cable and try again") from error

    def utc_us(self) -> int:
        return instants.now_us()

    def monotonic_s(self) -> float:
        return time.monotonic()

    def write(self, data: bytes) -> None:
        with self._plugged_in():
            self._port.write(data)

    def read(self, timeout_s: float) -> bytes:
        """What has arrived; or else the first byte, as soon as it does."""
        deadline_s = self.monotonic_s() + timeout_s
        with self._plugged_in():
            while not (data := self._port.read(self._port.in_waiting or 1)):
                if self.monotonic_s() >= deadline_s:
                    break
        return data

    def close(self) -> None:
        with suppress(*PORT_ERRORS):  # a pty has no such line, and the device may be gone
            self._port.rts = False
        self._port.close()
