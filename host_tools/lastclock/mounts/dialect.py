"""Runs the firmware's own conversations with a mount, over a serial port or TCP."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any, cast

from clockd.feed.mounts.check import Check
from clockd.feed.mounts.sync import Sync
from clockd.feed.mounts.wire import Wire
from clockd.settings.values import Values
from lastclock.device import ports
from lastclock.errors import DeviceError, LastclockError, LinkError, warn
from lastclock.mounts import comparison
from lastclock.mounts.address import SerialPort, TcpPort
from lastclock.mounts.reference import DAY_S, Reference
from lastclock.mounts.tcp import TcpLink

_BUSY_WAIT_S = 1  # a mount's program keeps its port all night
_IDLE_S, _SPIN_S = 0.01, 0.0002
_CONFIRM_S = 1
_LONGEST_S = 180


class _View:
    """The reference as the firmware wants it. UTC stands for TAI, as a leap second ends a job."""

    known = True

    def __init__(self, reference: Reference, baud: int) -> None:
        self._reference = reference
        self.problem: str | None = None
        latitude_deg = reference.latitude_deg
        used = {
            "mount": reference.settings["mount"],
            "longitude": round(reference.longitude_deg * 1e9),
            "latitude": None if latitude_deg is None else round(latitude_deg * 1e9),
            "feed_baud": str(baud),
        }
        self.values = cast(Values, used)

    def ticks_us(self) -> int:
        return round(self._reference.now_s() * 1e6)

    def at(self, ticks: int) -> tuple[int, int]:
        return divmod(round(self._reference.utc_s(ticks / 1e6) * 1e6), 1_000_000)

    def utc(self, tai_s: int) -> tuple[int, int]:
        return divmod(tai_s, DAY_S)

    def offset_min(self) -> int:
        return round(float(self._reference.settings["utc_offset"]) * 60)

    def last_at(self, tai_s: int, us: int) -> tuple[int, int]:
        last_s = self._reference.last_s(self._reference.instant_s(tai_s + us / 1e6))
        return divmod(int(last_s * 1e6), 1_000_000)

    def dut1_us(self, tai_s: int) -> int:
        return round(self._reference.dut1_s * 1e6)


class _SerialLink:
    def __init__(self, address: SerialPort, baud: int) -> None:
        try:
            self._port = ports.SerialTransport(address.name, baud, _BUSY_WAIT_S)
        except ports.Busy as error:
            raise LinkError(
                f"{address.name} is busy; disconnect the program that drives the mount, "
                "or reach the mount through it with alpaca://"
            ) from error
        except ports.Gone as error:
            raise LinkError(
                f"there is no port {address.name}; check the mount's cable and the name"
            ) from error
        self.read, self.close = self._port.read, self._port.close

    def write(self, command: bytes, repeatable: bool) -> None:
        self._port.write(command)


def sync(
    address: SerialPort | TcpPort, reference: Reference, baud: int | None, force: bool
) -> dict[str, Any]:
    return _converse(address, reference, baud, lambda wire: Sync(wire, force))


def check(
    address: SerialPort | TcpPort, reference: Reference, baud: int | None
) -> comparison.Finding:
    return comparison.from_reply(_converse(address, reference, baud, Check))


def _converse(
    address: SerialPort | TcpPort,
    reference: Reference,
    baud: int | None,
    begin: Callable[[Wire], Sync | Check],
) -> dict[str, Any]:
    baud = baud or int(reference.settings["feed_baud"])
    view = _View(reference, baud)
    wire, make = Wire(view, view.ticks_us), view.values["mount"]
    if isinstance(address, TcpPort):
        wire.byte_us = 0
        wire.format_advice = f"check that {address.name} is the command port of a mount={make}"
        wire.advice = f"{wire.format_advice}, and that no other program has it"
    else:
        wire.format_advice = f"check that {address.name} is a mount={make}, at --baud {baud}"
        wire.advice = f"{wire.format_advice}, and that it is switched on"
    try:
        job = begin(wire)
    except OSError as error:
        raise DeviceError(str(error)) from error
    kind: type[LastclockError] = DeviceError
    try:
        link = (
            TcpLink(address, reference.now_s)
            if isinstance(address, TcpPort)
            else _SerialLink(address, baud)
        )
        with closing(link):
            if not _carry(job, wire, link, reference):
                kind = LinkError
    except LastclockError as error:
        kind = type(error)
        job.fail(str(error))
    except KeyboardInterrupt:
        job.fail("it was interrupted")
        warn(job.failure)
        raise
    if job.result is None:
        raise kind(job.failure)
    return dict(job.result)


def _carry(
    job: Sync | Check, wire: Wire, link: _SerialLink | TcpLink, reference: Reference
) -> bool:
    """Until the job ends. Gives whether the mount ever answered."""
    now_s = reference.now_s
    deadline_s = now_s() + _LONGEST_S
    quickest_us, sent_s, size = math.inf, None, 0
    heard = b""
    for command in job.run():
        if now_s() > deadline_s:
            raise LinkError(f"the mount had not finished after {_LONGEST_S} s")
        if command:
            timed = isinstance(job, Sync) and "time" in job.account.unsure
            link.write(command, repeatable=not timed)
            sent_s, size, heard = now_s(), len(command), b""
        if wire.thinking:
            wire.thinking = False
            # A reply has just ended, so nothing is being timed while the clock is asked.
            if heard.endswith(b"#") and now_s() > reference.confirmed_s + _CONFIRM_S:
                reference.confirm()
            heard = b""
            reference.wait_until(now_s() + _SPIN_S)
        elif heard := link.read(_IDLE_S):
            wire.receive(heard)
            if sent_s is not None:
                round_trip_us = (now_s() - sent_s) * 1e6 - (size + len(heard)) * wire.byte_us
                quickest_us, sent_s = min(quickest_us, round_trip_us), None
                wire.delay_us = max(0, round(quickest_us / 2))
    return quickest_us < math.inf
