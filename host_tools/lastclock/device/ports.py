"""Finds serial ports, and opens them without resetting the board behind them."""

import errno
import logging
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

# Another command has the port for as long as it runs, which is seldom more than a few seconds.
BUSY_WAIT_S = 30.0
_QUIET_WAIT_S = 2.0

Confirm = Callable[[str], bool]

PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
if os.name == "posix":
    import termios

    PORT_ERRORS += (termios.error,)


class Busy(LinkError):
    """Another program has the port."""


class Gone(LinkError):
    """The port is missing, or stopped working while it was open."""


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


def from_environment() -> str | None:
    return os.environ.get("LASTCLOCK_PORT") or None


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


def _why_not(device: str, error: Exception) -> LinkError:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return Gone(f"there is no port {device}; check the cable and the name, or leave out --port")
    # Windows reports a port that is in use as "access is denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return Busy(
            f"{device} is busy; close the program that has it open (a terminal, Thonny, gpsd)"
        )
    if code in (errno.EACCES, errno.EPERM):
        return LinkError(
            f"permission denied for {device}; join its group "
            "(`sudo usermod -aG dialout $USER`), then log in again"
        )
    kind = Gone if code in (errno.EIO, errno.ENODEV, errno.ENXIO, errno.EPROTO) else LinkError
    return kind(f"{device} cannot be used as a serial port ({error}); check the name")


def _open_in_turn(device: str, attempt: Callable[[], None], wait_s: float) -> None:
    """Repeat `attempt`, which opens the device, while another program has it."""
    start_s, told = time.monotonic(), False
    while True:
        try:
            return attempt()
        except PORT_ERRORS as error:
            reason = _why_not(device, error)
            waited_s = time.monotonic() - start_s
            if not isinstance(reason, Busy) or waited_s >= wait_s:
                raise reason from error
        if waited_s > _QUIET_WAIT_S and not told:
            told = True
            logging.getLogger("lastclock").warning(
                "Waiting up to %.0f s for another program to let go of %s", wait_s, device
            )
        time.sleep(0.03)


class SerialTransport:
    """A serial port, with this computer's clocks."""

    def __init__(self, device: str, baud: int = 115200, wait_s: float | None = None) -> None:
        self.name = device
        port = self._port = serial.Serial(None, baud, timeout=0.02, write_timeout=3, exclusive=True)
        port.port = device
        # RTS without DTR resets an ESP32, and the CP210x's Windows driver raises RTS first.
        staged = os.name == "nt" and any(
            found.device == device and found.vid == _SILICON_LABS for found in list_ports.comports()
        )
        port.dtr = port.rts = not staged

        def attempt() -> None:
            port.open()
            if staged:
                port.dtr = True
                port.rts = True

        _open_in_turn(device, attempt, BUSY_WAIT_S if wait_s is None else wait_s)

    @contextmanager
    def _plugged_in(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            with suppress(*PORT_ERRORS):  # or closing it would wait half a minute for them to go
                self._port.reset_output_buffer()
            raise Gone(f"{self.name} takes no data; unplug it and plug it in again") from error
        except PORT_ERRORS as error:
            raise Gone(f"{self.name} was unplugged; check the cable and try again") from error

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
