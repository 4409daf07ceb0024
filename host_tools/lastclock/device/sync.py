"""Sets a clock from this computer, allowing for the link's delay."""

from dataclasses import dataclass

from clockd.astro.sidereal import DAY_US
from clockd.basics.instants import parse_iso
from lastclock.device import doctor, hostclock, status
from lastclock.device.console import Console
from lastclock.errors import DeviceError, InputError, LinkError
from lastclock.inputs import durations, instants

_TICKS = 1 << 30
_CPU_ERROR = 100e-6
_GOOD_US = 400
_LONGEST_S = 5


@dataclass(frozen=True)
class SyncResult:
    """Offsets are the clock minus this computer, so positive is fast."""

    offset_before_ms: float | None  # None if the clock had no time
    offset_after_ms: float
    uncertainty_ms: float
    host_synchronised: bool | None
    warnings: list[str]


@dataclass(frozen=True)
class _Reading:
    ticks: int
    utc_us: int  # this computer's time when the clock's counter read `ticks`
    within_us: int
    fast_ms: float | None


def parse_host_error(given: str | float | None) -> float | None:
    """In seconds."""
    error_s = None if given is None else float(durations.parse_seconds(given, "host error"))
    if error_s is not None and not 0 <= error_s <= 800:
        raise InputError("the host error is from 0 to 800 s")
    return error_s


def _measure(console: Console) -> _Reading:
    """A ping arrives after it was sent and a reply leaves before it is heard. So each exchange
    fences the answer in from both sides, whatever the delays and however unequal."""
    earliest: list[tuple[int, int]] = []  # (ticks, this computer's time, at or before them)
    latest: list[tuple[int, int]] = []
    best_us, improved_at = float("inf"), 0
    console.request("ping")
    start_s = console.transport.monotonic_s()
    while True:
        heard_us = console.heard_utc_us
        reply = console.request("ping")
        ticks = reply["ticks"]
        earliest.append((ticks, console.sent_utc_us))
        latest.append((reply["replied"], heard_us))
        low_us = max(us + round((ticks - t) % _TICKS * (1 - _CPU_ERROR)) for t, us in earliest)
        high_us = min(us + round((ticks - t) % _TICKS * (1 + _CPU_ERROR)) for t, us in latest)
        within_us = (high_us - low_us + 1) // 2
        if within_us < -200:
            raise LinkError("this computer's clock jumped, or the board restarted; sync again")
        if within_us < 0.95 * best_us:
            best_us, improved_at = within_us, len(latest)
        settled = within_us < 1500 and len(latest) > improved_at + 40
        spent_s = console.transport.monotonic_s() - start_s
        if within_us <= _GOOD_US or settled or spent_s > _LONGEST_S:
            break
    utc_us = (low_us + high_us) // 2
    fast_ms = None
    if reply["utc"]:
        day, us = parse_iso(reply["utc"])
        fast_ms = (day * DAY_US + us - utc_us) / 1000
    return _Reading(ticks, utc_us, abs(within_us), fast_ms)


def sync(
    console: Console, host_error_s: float | None, host: hostclock.HostClock | None = None
) -> SyncResult:
    host = host or hostclock.inspect()
    warnings = []
    source = "host"
    if host_error_s is None:
        host_error_s = host.error_s
        if host.synchronised is False:
            source = "host?"
            warnings.append(
                "this computer's clock is not synchronised, so the bound of 2 s is a guess; "
                "turn on network time and sync again, or give --host-error"
            )
    before = _measure(console)
    instant = instants.iso(*divmod(before.utc_us, DAY_US))
    within_s = before.within_us / 1e6 + host_error_s
    console.request(f"time {instant} at={before.ticks} within={within_s:.6f} source={source}", 30)
    after = _measure(console)
    if after.fast_ms is None:
        raise DeviceError("the clock did not keep the time; run `lastclock doctor`")
    uncertainty_ms = max(before.within_us, after.within_us) / 1000
    if abs(after.fast_ms) > 2 * uncertainty_ms + 2:
        warnings.append(f"the clock reads back {after.fast_ms:+.1f} ms off; run `lastclock doctor`")
    if not console.request("drift")["history"][-1][4]:
        warnings.append(
            "the clock was further off than its RTC can explain, so its rate was not changed; "
            "check this computer's clock, and see `lastclock drift`"
        )
    warnings += doctor.aftermath(status.from_reply(console.request("status")))
    return SyncResult(before.fast_ms, after.fast_ms, uncertainty_ms, host.synchronised, warnings)
