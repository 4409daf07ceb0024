"""Sets a clock from this computer, allowing for the link's delay."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from clockd.astro.sidereal import DAY_US
from clockd.basics.instants import parse_iso
from clockd.timebase.records import UNMEASURED
from lastclock.device import doctor, drift, hostclock, status
from lastclock.device.console import Console
from lastclock.errors import DeviceError, InputError, LinkError
from lastclock.inputs import durations, instants

_TICKS = 1 << 30
_CPU_ERROR = 100e-6
_GOOD_US = 400
_SETTLED_US = 1500  # this is good enough too, once so many more pings have not bettered it
_SETTLED_PINGS = 40
_CROSSED_US = 200
_LONGEST_S = 5
_READ_BACK_MS = 2
_WINDOWS_STEP_US = 15_625  # of its clock, as Python before 3.13 reads it
_WORST_HOST_S = 800
_GUESS_S = 2.0  # the least that the firmware allows to an unsynchronised computer
_OBEYED = "give --host-error, as in `--host-error 0.5s`, if you know how good its time is"


@dataclass(frozen=True)
class SyncResult:
    """Offsets are the clock minus this computer, so positive is fast."""

    offset_before_ms: float | None  # None if the clock had no time
    offset_after_ms: float
    uncertainty_ms: float
    host_synchronised: bool | None
    warnings: list[str]
    host_error_ms: float = 0.0  # what was allowed for this computer's own error
    changed: bool = True  # False if the clock's own time was better, and was kept


@dataclass(frozen=True)
class Reading:
    ticks: int
    utc_us: int  # this computer's time when the clock's counter read `ticks`
    within_us: int
    fast_ms: float | None


class _Ping(NamedTuple):
    """One reply and the ping after it, by this computer's UTC and the board's counter."""

    heard_us: int
    replied_ticks: int
    sent_us: int
    arrived_ticks: int


def parse_host_error(given: str | float | None) -> float | None:
    """In seconds."""
    error_s = None if given is None else float(durations.parse_seconds(given, "host error"))
    if error_s is not None and not 0 <= error_s <= _WORST_HOST_S:
        raise InputError(f"the host error is from 0 to {_WORST_HOST_S} s")
    return error_s


def _fences(pings: list[_Ping], step_us: int) -> tuple[int, int]:
    """This computer's earliest and latest time when the last ping arrived.

    A ping arrives after it was sent, and a reply leaves before it is heard, whatever the delays
    and however unequal. A clock that moves in steps reads up to one step early.
    """
    now_ticks = pings[-1].arrived_ticks

    def since_us(ticks: int, error: float) -> int:
        return round((now_ticks - ticks) % _TICKS * (1 + error))

    low_us = max(one.sent_us + since_us(one.arrived_ticks, -_CPU_ERROR) for one in pings)
    high_us = min(one.heard_us + since_us(one.replied_ticks, _CPU_ERROR) for one in pings)
    return low_us, high_us + step_us


def measure(console: Console) -> Reading:
    pings: list[_Ping] = []
    best_us, improved_at = float("inf"), 0
    step_us = int(time.get_clock_info("time").resolution * 1e6)
    console.request("ping")
    start_s = console.transport.monotonic_s()
    while True:
        heard_us = console.heard_utc_us
        reply = console.request("ping")
        pings.append(_Ping(heard_us, reply["replied"], console.sent_utc_us, reply["ticks"]))
        if console.heard_utc_us == console.sent_utc_us:  # coarse, whatever it says of itself
            step_us = max(step_us, _WINDOWS_STEP_US)
        low_us, high_us = _fences(pings, step_us)
        within_us = (high_us - low_us + 1) // 2
        if within_us < -_CROSSED_US:
            raise LinkError("this computer's clock jumped, or the board restarted; sync again")
        if within_us < 0.95 * best_us:
            best_us, improved_at = within_us, len(pings)
        settled = within_us < _SETTLED_US and len(pings) > improved_at + _SETTLED_PINGS
        spent_s = console.transport.monotonic_s() - start_s
        if within_us <= _GOOD_US or settled or spent_s > _LONGEST_S:
            break
    utc_us = (low_us + high_us) // 2
    fast_ms = None
    if reply["utc"]:
        day, us = parse_iso(reply["utc"])
        fast_ms = (day * DAY_US + us - utc_us) / 1000
    return Reading(reply["ticks"], utc_us, abs(within_us), fast_ms)


def _status(console: Console) -> status.Status:
    """A board that has only just started is given the moment that it needs to find its time."""
    transport = console.transport
    deadline_s = transport.monotonic_s() + _LONGEST_S
    while (reply := console.request("status"))["state"] == "starting":
        if transport.monotonic_s() > deadline_s:
            break
        transport.read(0.1)
    return status.from_reply(reply)


def _why_kept(now: status.Status, reading: Reading, host: hostclock.HostClock) -> str | None:
    """Why the clock's time is better than a rough computer's. Raises if it contradicts a guess."""
    if reading.fast_ms is None or now.error_bound_ms is None or now.source in UNMEASURED:
        return None
    bound_s, apart_s = now.error_bound_ms / 1000, abs(reading.fast_ms) / 1000
    if apart_s <= bound_s + host.error_s:
        if bound_s < host.error_s:
            return (
                f"the clock keeps its own time, which is good to {bound_s:.3f} s, since this "
                f"computer's may be {host.error_s:.1f} s wrong; {_OBEYED}"
            )
    elif host.synchronised is False:
        way = "behind" if reading.fast_ms > 0 else "ahead of"
        raise DeviceError(
            f"this computer's clock is not synchronised, and is {_span_words(apart_s)} {way} the "
            f"clock, whose time is good to {bound_s:.3f} s, so nothing was changed; "
            f"turn on network time, or {_OBEYED}"
        )
    return None


def _span_words(span_s: float) -> str:
    for unit, unit_s in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if span_s >= 2 * unit_s:
            return f"{span_s / unit_s:.1f} {unit}"
    return f"{span_s:.1f} s"


def _allowance(host: hostclock.HostClock, given_s: float | None) -> hostclock.HostClock:
    """The user's word comes before the system's."""
    if given_s is not None:
        return hostclock.HostClock(True, given_s)
    if host.error_s > _WORST_HOST_S:
        raise DeviceError(
            f"this computer says that its clock may be {_span_words(host.error_s)} wrong, "
            f"so nothing was changed; wait for it to settle, or {_OBEYED}"
        )
    if host.synchronised is False:
        return host._replace(error_s=max(host.error_s, _GUESS_S))
    return host


def _roughness_words(host: hostclock.HostClock) -> str:
    if host.synchronised is False:
        return (
            f"this computer's clock is not synchronised, so the bound of {host.error_s:.0f} s is "
            "a guess; turn on network time and sync again, or give --host-error"
        )
    return (
        f"this computer says that its clock may be {host.error_s:.1f} s wrong, and the bound "
        f"allows for that; let it ask its time server again and then sync, or {_OBEYED}"
    )


def _set(console: Console, before: Reading, host: hostclock.HostClock) -> None:
    instant = instants.iso(*divmod(before.utc_us, DAY_US))
    within_s = before.within_us / 1e6 + host.error_s
    source = "host?" if host.synchronised is False else "host"
    console.request(f"time {instant} at={before.ticks} within={within_s:.6f} source={source}", 30)


def sync(
    console: Console, host_error_s: float | None, host: hostclock.HostClock | None = None
) -> SyncResult:
    host = host or hostclock.inspect()
    allowed = _allowance(host, host_error_s)
    rough = host_error_s is None and allowed.error_s >= _GUESS_S
    now = _status(console) if rough else None
    before = after = measure(console)
    if kept := now and _why_kept(now, before, allowed):
        warnings = [kept]
    else:
        warnings = [_roughness_words(allowed)] if rough else []
        _set(console, before, allowed)
        after = measure(console)
    if after.fast_ms is None:
        raise DeviceError("the clock did not keep the time; run `lastclock doctor`")
    uncertainty_ms = max(before.within_us, after.within_us) / 1000
    if not kept:
        warnings += _doubts(console, after.fast_ms, uncertainty_ms)
    warnings += doctor.aftermath(_status(console))
    return SyncResult(
        offset_before_ms=before.fast_ms,
        offset_after_ms=after.fast_ms,
        uncertainty_ms=uncertainty_ms,
        host_synchronised=host.synchronised,
        warnings=warnings,
        host_error_ms=allowed.error_s * 1000,
        changed=not kept,
    )


def _doubts(console: Console, after_ms: float, uncertainty_ms: float) -> Iterator[str]:
    if abs(after_ms) > 2 * uncertainty_ms + _READ_BACK_MS:
        yield f"the clock reads back {after_ms:+.1f} ms off; run `lastclock doctor`"
    if not drift.history(console.request("drift"))[-1].believed:
        yield (
            "the clock was further off than its RTC can explain, so its rate was not changed; "
            "check this computer's clock, and see `lastclock drift`"
        )
