"""When a clock that nobody visits should be synced, or given a newer table."""

from typing import NamedTuple

from lastclock.device.doctor import source_name
from lastclock.device.hostclock import HostClock
from lastclock.device.status import Status
from lastclock.iers.earth import TableReport
from lastclock.serve.sighting import Sighting

SYNC_EVERY_S = 86400
_LIVE_S = 1200  # NTP is asked every 256 s, so this forgives a few lost replies
# A computer's estimate of its own error is hopeful, so it outranks only what is plainly worse,
# which is a GPS with no pulse.
_PLAINLY_WORSE_MS = 100
_SLACK_MS = 50  # for the link, and for that estimate
_GUESSES = ("host?", "manual", "none")
_OFFLINE = (
    "turn on its network time; or set its clock by hand, and start `lastclock serve "
    "--host-error 2s`, giving the most that it may be wrong"
)
_ROUGH = "give it a better time server, or state its real error with `lastclock serve --host-error`"
_WHICH = "check this computer's clock; if that is right, run `lastclock sync` with `--host-error`"


class Wait(NamedTuple):
    reason: str
    remedy: str | None = None  # None if there is nothing to do, or a finding already says what


def _utc_bound_ms(status: Status) -> float:
    """The part of the bound that a sync can mend. The rest is UT1's."""
    return (status.error_bound_ms or 0) - (status.dut1_within_s or 0) * 1000


def sync_is_due(status: Status) -> bool:
    if status.state in ("starting", "rtc_missing", "bus_stuck"):
        return False
    if status.sync_age_s is None or status.source in _GUESSES:
        return True
    rough = status.source != "host" and _utc_bound_ms(status) > _PLAINLY_WORSE_MS
    return rough or status.sync_age_s >= SYNC_EVERY_S


def disagrees(seen: Sighting, host: HostClock) -> bool:
    """The clock and this computer cannot both be right."""
    if (fast_ms := seen.fast_ms()) is None:
        return False
    return abs(fast_ms) > _utc_bound_ms(seen.status) + host.error_s * 1000 + _SLACK_MS


def _better_source(status: Status, host: HostClock) -> str | None:
    for name in ("gps", "ntp"):
        source = status.sources.get(name)
        if (
            source
            and source["standing"] in ("selected", "agrees")
            and source["age_s"] < _LIVE_S
            and source["within_ms"] <= max(_PLAINLY_WORSE_MS, host.error_s * 1000)
        ):
            return name
    return None


def why_not_sync(seen: Sighting, host: HostClock, vouched: bool = False) -> Wait | None:
    """`vouched` says that the owner has stated this computer's error, which `host` then holds."""
    status = seen.status
    if status.dispute:  # a sync is always obeyed, and so could settle it the wrong way
        return Wait(f"{source_name(status.dispute['source'])} disputes the time")
    if name := _better_source(status, host):
        return Wait(f"the clock has {source_name(name)}")
    contradicted = disagrees(seen, host)
    standing = status.sources.get("host", {}).get("standing")
    if standing in ("outvoted", "rejected") and contradicted:
        return Wait(f"this computer's time was {standing}, and still disagrees")
    if not (host.synchronised or vouched):
        return Wait("this computer does not say that its own clock is synchronised", _OFFLINE)
    if status.error_bound_ms is None or status.source in _GUESSES:
        return None
    if contradicted and not host.synchronised:  # it may have started with yesterday's date
        apart = f"{abs(seen.fast_ms() or 0) / 1000:.1f} s"
        return Wait(f"this computer has no network time, and is {apart} from the clock", _WHICH)
    # A computer on its own drifts faster than the clock, so it must not renew the bound daily.
    worth_ms = host.error_s * 1000 * (1 if host.synchronised or not status.valid else 2)
    if not contradicted and _utc_bound_ms(status) <= worth_ms:
        remedy = None if status.valid else _ROUGH
        return Wait("this computer's time is no better than the clock's", remedy)
    return None


def table_is_newer(offered: TableReport, status: Status) -> bool:
    """Each issue of the data predicts further than the one before."""
    return offered.days_left >= 0 and offered.ends > (status.dut1_ends or "")
