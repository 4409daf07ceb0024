"""Reads an ASCOM mount, without changing it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from lastclock.errors import DeviceError, LastclockError
from lastclock.mounts.alpaca_client import Telescope, Unavailable
from lastclock.mounts.comparison import Finding, Site
from lastclock.mounts.reference import DAY_S, Reference, wrapped

OWN_COMPUTER = (
    "a driver may work out the sidereal time from its own computer's clock, so this agreement "
    "may say nothing of the mount itself"
)
_POLL_S = 0.02
_ENOUGH_CHANGES, _ENOUGH_S = 3, 1.0
_STUCK_S = 7  # the coarsest mounts count tenths of a minute
_WATCH_S = 2
_STILL_DEG = 0.02


class Offset(NamedTuple):
    """The mount minus the clock."""

    fast_s: float
    within_s: float

    def near(self, value_s: float, slack_s: float) -> bool:
        return abs(wrapped(self.fast_s - value_s, DAY_S)) <= self.within_s + slack_s


@contextmanager
def connected(telescope: Telescope) -> Iterator[None]:
    """The driver is left as it was found, since another program may be using it."""
    if telescope.flag("Connected"):
        yield
        return
    telescope.set("Connected", "True")
    try:
        yield
    finally:
        with suppress(LastclockError):
            telescope.set("Connected", "False")


def _offset(
    telescope: Telescope,
    reference: Reference,
    read_s: Callable[[], float],
    true_s: Callable[[float], float],
) -> Offset | None:
    """Of a time that may be cached or count whole seconds, so it is taken as it changes.

    None if it stands still.
    """
    found: list[Offset] = []
    old_s = read_s()
    start_s = before_s = telescope.sent_s
    while len(found) < _ENOUGH_CHANGES:
        if reference.now_s() - start_s > (_ENOUGH_S if found else _STUCK_S):
            break
        reference.wait_until(before_s + _POLL_S)
        new_s = read_s()
        if new_s != old_s:
            span_s = telescope.heard_s - before_s
            # A mount that rounds turns its last digit half a step early.
            step_s = max(0.0, wrapped(new_s - old_s, DAY_S) - span_s)
            fast_s = new_s - true_s(before_s + span_s / 2) - step_s / 4
            found.append(Offset(fast_s, span_s / 2 + step_s / 4 + reference.within_s))
        old_s, before_s = new_s, telescope.sent_s
    return min(found, key=lambda offset: offset.within_s, default=None)


def sidereal_offset(telescope: Telescope, reference: Reference) -> Offset:
    def read_s() -> float:
        return telescope.number("SiderealTime", 0, 24) * 3600

    if not (found := _offset(telescope, reference, read_s, reference.last_s)):
        raise DeviceError("its SiderealTime stands still; check that the driver reaches the mount")
    return found._replace(fast_s=wrapped(found.fast_s, DAY_S))


def clock_offset(telescope: Telescope, reference: Reference) -> Offset | None:
    """UTCDate minus UT1."""
    try:
        return _offset(telescope, reference, telescope.date_s, reference.ut1_s)
    except Unavailable:
        return None


def _angle_deg(telescope: Telescope, name: str, most_deg: float) -> float | None:
    try:
        return telescope.number(name, -most_deg, most_deg)
    except Unavailable:
        return None


def site(telescope: Telescope, reference: Reference) -> Site:
    north_deg = _angle_deg(telescope, "SiteLatitude", 90)
    east_deg = _angle_deg(telescope, "SiteLongitude", 360)

    def off_arcsec(its_deg: float | None, ours_deg: float | None) -> float | None:
        if its_deg is None or ours_deg is None:
            return None
        return round(wrapped(its_deg - ours_deg, 360) * 3600, 3)

    north_arcsec = off_arcsec(north_deg, reference.latitude_deg)
    return Site(north_deg, east_deg, north_arcsec, off_arcsec(east_deg, reference.longitude_deg))


def require_rest(telescope: Telescope, reference: Reference) -> None:
    def refusal(why: str) -> DeviceError:
        return DeviceError(f"the mount is tracking or slewing ({why})")

    unanswered = []
    for name in ("Slewing", "Tracking", "IsPulseGuiding"):
        try:
            if telescope.flag(name):
                raise refusal(f"{name} is true")
        except Unavailable:
            unanswered.append(name)
    if "Tracking" in unanswered:  # every driver must tell this, and it is too slow to be seen
        raise DeviceError("the driver does not say whether the mount is tracking or slewing")
    # Many drivers know only of the moves that they began, and not of one from the handset.
    old_ra_h, old_dec_deg = _pointing(telescope)
    began_s = telescope.sent_s
    reference.wait_until(began_s + _WATCH_S)
    ra_h, dec_deg = _pointing(telescope)
    # At rest its right ascension grows with the time, or holds if the driver has it cached.
    turned_s = wrapped(ra_h - old_ra_h, 24) * 3600
    most_s = telescope.heard_s - began_s + _STUCK_S
    if not -1 <= turned_s <= most_s or abs(dec_deg - old_dec_deg) > _STILL_DEG:
        raise refusal("its position is changing")


def _pointing(telescope: Telescope) -> tuple[float, float]:
    return telescope.number("RightAscension", -24, 24), telescope.number("Declination", -91, 91)


def check(telescope: Telescope, reference: Reference) -> Finding:
    with connected(telescope):
        place = site(telescope, reference)
        fast_s, within_s = sidereal_offset(telescope, reference)
    return Finding(round(fast_s * 1000), round(within_s * 1000) + 1, place, [OWN_COMPUTER])
