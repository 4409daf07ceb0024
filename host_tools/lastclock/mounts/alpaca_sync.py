"""Sets an ASCOM mount, and judges by SiderealTime, since drivers ignore writes and echo them."""

import math
from typing import Any

from clockd.feed.mounts.account import Account
from lastclock.errors import DeviceError, LastclockError, warn
from lastclock.mounts import alpaca_reading as reading
from lastclock.mounts.alpaca_client import Refused, Telescope, Unavailable, date_text
from lastclock.mounts.alpaca_reading import Offset
from lastclock.mounts.comparison import ARCSEC_PER_S, Site
from lastclock.mounts.reference import SIDEREAL_RATE, Reference, wrapped

_SAME_ARCSEC = 1.5
_ARCMINUTE_ARCSEC = 60
_SAME_S = 0.1
_COARSE_S = 1.0  # a mount that takes whole seconds may keep its old fraction of one
_MEAN_S = 1.2  # a driver may give mean sidereal time for apparent
_S_PER_DEG = 240
_LEAD_S = 0.3  # in which to get ready for the second that is to be written
_CATCH_UP_S = 1.5  # drivers answer from what they last polled
_REVERSED = (
    "the driver reverses the sign of the longitude, so set the site on the mount itself, "
    "or use its serial port or tcp://"
)
_IGNORED = (
    "the driver ignores the time that it is given, so set the clock of the driver's computer, "
    "or use the mount's serial port or tcp://"
)
_OTHER_CAUSES = "check the mount's own longitude, time zone and summer time"
_ALIGNMENT = "Alpaca does not tell whether the mount was aligned; if it was, check that by a star"


def sync(telescope: Telescope, reference: Reference, force: bool) -> dict[str, Any]:
    job = _Sync(telescope, reference)
    try:
        with reading.connected(telescope):
            return job.run(force)
    except LastclockError as error:
        kind = DeviceError if isinstance(error, Refused) else type(error)
        raise kind(job.account.failure(str(error))) from error
    except KeyboardInterrupt:
        warn(job.account.failure("it was interrupted"))
        raise


def _same_latitude(site: Site) -> bool:
    """Writing it costs some mounts their alignment, so the nearest arcminute is left alone."""
    if site.latitude_deg is None or site.north_arcsec is None:
        return False
    rounded = abs(wrapped(site.latitude_deg * 3600, _ARCMINUTE_ARCSEC)) < _SAME_ARCSEC
    return abs(site.north_arcsec) <= _SAME_ARCSEC + rounded * _ARCMINUTE_ARCSEC / 2


def _degrees_text(value_deg: float | None) -> str | None:
    return None if value_deg is None else f"{value_deg:.5f}"


class _Sync:
    def __init__(self, telescope: Telescope, reference: Reference) -> None:
        self._telescope, self._reference = telescope, reference
        self.account = Account("")
        self._notes: list[str] = []
        self._scale: str | None = None
        self._followed = False  # SiderealTime was seen to follow a time that we wrote

    def run(self, force: bool) -> dict[str, Any]:
        telescope, reference, account = self._telescope, self._reference, self.account
        if reference.latitude_deg is None:
            raise DeviceError("set the clock's latitude first")
        was = reading.site(telescope, reference)
        clock = reading.clock_offset(telescope, reference)
        try:
            before = reading.sidereal_offset(telescope, reference)
        except Unavailable:  # until it has a site
            before = None
        if before and clock and self._reverses(was.longitude_deg, before, clock):
            raise DeviceError(_REVERSED)
        if not force:
            reading.require_rest(telescope, reference)
        site = self._set_site(was, reference.latitude_deg)
        after = before if before and not account.done else self._settled()
        if clock and self._reverses(site.longitude_deg, after, clock):
            self._put_back(was.longitude_deg)
        after = self._set_time(site, after, clock)
        if not self._followed:
            self._notes.append(reading.OWN_COMPUTER)
        if account.done:
            self._notes.append(_ALIGNMENT)
        moved = not before or not after.near(before.fast_s, before.within_s)
        changed = {
            "latitude": site.latitude_deg != was.latitude_deg,
            "longitude": site.longitude_deg != was.longitude_deg,
            "sidereal_time": moved and bool(account.done),
        }
        return {
            "fast_ms": round(after.fast_s * 1000),
            "within_ms": math.ceil(after.within_s * 1000),
            "utc_offset_min": None,
            "was": {
                "latitude": _degrees_text(was.latitude_deg),
                "longitude": _degrees_text(was.longitude_deg),
                "fast_ms": round(before.fast_s * 1000) if before else None,
            },
            "changed": [name for name in changed if changed[name]],
            "written": account.done,
            "aligned": None,
            "time_scale": self._scale,
            "hemisphere_changed": account.crossing,
            "warning": account.warning(),
            "notes": self._notes,
        }

    def _settled(self) -> Offset:
        self._reference.wait_until(self._reference.now_s() + _CATCH_UP_S)
        return reading.sidereal_offset(self._telescope, self._reference)

    def _write(self, what: str, name: str, value: str) -> bool:
        """False if the driver has no way to set it."""
        self.account.unsure = what
        try:
            self._telescope.set(name, value)
        except Refused as error:
            self.account.unsure = ""
            if isinstance(error, Unavailable):
                return False
            raise
        self.account.unsure = ""
        if what not in self.account.done:
            self.account.done.append(what)
        return True

    # The site

    def _reverses(self, east_deg: float | None, sidereal: Offset, clock: Offset) -> bool:
        """Whether its sidereal time and its clock fit the opposite of the longitude it tells."""

        def fits(used_deg: float) -> bool:
            site_s = (used_deg - self._reference.longitude_deg) * _S_PER_DEG
            slack_s = clock.within_s + _MEAN_S + _ARCMINUTE_ARCSEC / ARCSEC_PER_S
            # A driver may or may not add UT1-UTC to its clock.
            return any(
                sidereal.near((clock.fast_s + added_s) * SIDEREAL_RATE + site_s, slack_s)
                for added_s in (0, self._reference.dut1_s)
            )

        return east_deg is not None and fits(-east_deg) and not fits(east_deg)

    def _put_back(self, east_deg: float | None) -> None:
        if east_deg is not None and "longitude" in self.account.done:
            self._telescope.set("SiteLongitude", f"{east_deg:.7f}")
            self.account.done.remove("longitude")
        raise DeviceError(_REVERSED)

    def _set_site(self, was: Site, latitude_deg: float) -> Site:
        reference = self._reference
        reference.confirm()
        if was.east_arcsec is None or abs(was.east_arcsec) > _SAME_ARCSEC:
            self._write("longitude", "SiteLongitude", f"{reference.longitude_deg:.7f}")
        if not _same_latitude(was):
            self.account.crossing = ((was.latitude_deg or 0) < 0) != (latitude_deg < 0)
            if not self._write("latitude", "SiteLatitude", f"{latitude_deg:.7f}"):
                self.account.crossing = False
        if self.account.done:
            reference.wait_until(reference.now_s() + _CATCH_UP_S)
        site = reading.site(self._telescope, reference)
        for name, held_deg, off_arcsec in (
            ("longitude", site.longitude_deg, site.east_arcsec),
            ("latitude", site.latitude_deg, site.north_arcsec),
        ):
            if off_arcsec is None:
                self._notes.append(f"the driver does not tell its {name}, so check it on the mount")
            elif abs(off_arcsec) > _ARCMINUTE_ARCSEC + _SAME_ARCSEC:
                raise DeviceError(
                    f"its {name} reads back as {_degrees_text(held_deg)}; some mounts take a "
                    "site only at home or parked, and some drivers only in their own setup"
                )
        return site

    # The time

    def _set_time(self, site: Site, before: Offset, clock: Offset | None) -> Offset:
        dut1_s = self._reference.dut1_s
        site_s = (site.east_arcsec or 0) / ARCSEC_PER_S  # what a rounded longitude costs
        if self._right_already(before, clock, site_s):
            return before
        after = before
        if settable := self._write_time(dut1_s):
            after, self._scale = self._settled(), "ut1"
            left_s = after.fast_s - site_s
            if abs(left_s - dut1_s) + after.within_s + _SAME_S < abs(left_s):
                self._write_time(0)  # this driver adds UT1-UTC itself
                after, self._scale = self._settled(), "utc"
            self._followed = not after.near(before.fast_s, before.within_s + _SAME_S)
        self.account.written = settable
        ignored = settable and not self._followed and clock and self._kept(clock)
        if ignored or not after.near(site_s, _MEAN_S + _COARSE_S):
            cause = _OTHER_CAUSES if self._followed else _IGNORED
            raise DeviceError(f"its sidereal time is still {after.fast_s:+.1f} s out; {cause}")
        if not settable:
            self._notes.append("the driver takes no time, so none was set")
        return after

    def _right_already(self, sidereal: Offset, clock: Offset | None, site_s: float) -> bool:
        if not clock:
            return False
        clock_out_s = abs(clock.fast_s) - clock.within_s
        if sidereal.near(site_s, _SAME_S):
            return clock_out_s <= abs(self._reference.dut1_s) + _COARSE_S
        return clock_out_s <= _SAME_S and sidereal.near(site_s, _MEAN_S)

    def _kept(self, old: Offset) -> bool:
        """Whether its clock is as wrong as it was, by more than its own coarseness explains."""
        wrong_s = abs(old.fast_s + (self._reference.dut1_s if self._scale == "utc" else 0))
        if wrong_s <= 2 * _SAME_S + 4 * old.within_s:
            return False
        new = reading.clock_offset(self._telescope, self._reference)
        return new is not None and abs(new.fast_s - old.fast_s) <= new.within_s + old.within_s

    def _write_time(self, ahead_of_utc_s: float) -> bool:
        """As a second of that time scale begins, since many mounts drop a fraction."""
        telescope, reference = self._telescope, self._reference
        reference.confirm()
        early_s = telescope.connecting_s + telescope.delay_s
        whole_s = math.ceil(reference.utc_s(reference.now_s() + early_s + _LEAD_S) + ahead_of_utc_s)
        reference.wait_until(reference.instant_s(whole_s - ahead_of_utc_s) - early_s)
        return self._write("time", "UTCDate", date_text(whole_s))
