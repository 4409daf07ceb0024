"""Sidereal time on this computer, by the firmware's own formulas and series."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import SupportsFloat

from clockd.astro import sidereal
from clockd.astro.nutation import eqeq_ns
from clockd.astro.sidereal import DAY_US
from lastclock.errors import InputError, warn
from lastclock.iers import earth as iers
from lastclock.inputs import angles, durations
from lastclock.inputs.instants import Instant, each, hours_text, iso, parse_day, parse_instant

Amount = str | SupportsFloat

_HOUR_US = 3_600_000_000


@dataclass(frozen=True)
class SiderealTime:
    """Sidereal times are seconds from 0 to 86400. Longitude is east-positive."""

    utc: str
    last: str
    last_s: float
    lmst_s: float
    gast_s: float
    gmst_s: float
    eqeq_s: float
    era_deg: float
    eo_arcsec: float
    longitude_deg: float
    dut1_s: float
    warning: str | None
    dut1_within_s: float | None = None  # None for a UT1-UTC that was given


@lru_cache(maxsize=4096)
def _anchor_ns(hour: int) -> int:
    return eqeq_ns(hour * _HOUR_US)


def _eqeq_on_line_ns(ut1_us: int) -> int:
    """As on the board: the series is summed on the hour, and a chord joins those anchors."""
    hour, us = divmod(ut1_us, _HOUR_US)
    start_ns = _anchor_ns(hour)
    return start_ns + (_anchor_ns(hour + 1) - start_ns) * us // _HOUR_US if us else start_ns


class Site:
    """A longitude, and where UT1-UTC comes from: the value given, or else IERS data."""

    def __init__(
        self, longitude: Amount, dut1: Amount | None, iers_file: Path | str | None
    ) -> None:
        self.longitude_ndeg = angles.longitude_ndeg(longitude)
        automatic = dut1 is None or str(dut1).lower() == "auto"
        self._given = None if automatic else dut1
        if not automatic:  # whether it is possible depends on each instant's date
            durations.parse_seconds(dut1, "dut1", 0)
        self._given_data = (
            None if iers_file is None or str(iers_file) == "" else iers.load(iers_file)
        )
        self._freshest: iers.File | None = None
        self._dut1: iers.Dut1 | None = None
        for warning in self._given_data.warnings if self._given_data else ():
            warn(warning)

    def _earth(self, day: int) -> iers.EarthData:
        if self._given_data:
            return self._given_data
        self._freshest = self._freshest or iers.freshest()
        return self._freshest.around(day)

    def _day_length_us(self, day: int) -> int:
        return self._earth(day).leaps.day_length_s(day) * 1_000_000

    def dut1_on(self, day: int) -> iers.Dut1:
        if self._dut1 is None or self._dut1.day != day:
            if self._given is None:
                self._dut1 = self._earth(day).dut1_on(day)
            else:
                given_s = float(durations.parse_dut1_s(self._given, day))
                self._dut1 = iers.Dut1(day, given_s, 0.0, None, None)
        return self._dut1

    def dut1(self, day: int, us: int) -> tuple[float, str | None]:
        """Seconds, and a warning if that is past the data."""
        line = self.dut1_on(day)
        return line.start_s + line.s_per_us * us, line.warning

    def at(self, day: int, us: int) -> SiderealTime:
        if us >= DAY_US - 1_000_000 and us >= self._day_length_us(day):
            raise InputError(f"{iso(day, us)} does not exist: that day has no such leap second")
        dut1_s, warning = self.dut1(day, us)
        ut1_us = day * DAY_US + us + round(dut1_s * 1e6)
        ns = sidereal.quantities_ns(ut1_us, self.longitude_ndeg, _eqeq_on_line_ns(ut1_us))
        return SiderealTime(
            utc=iso(day, us),
            last=hours_text(ns["last"]),
            last_s=ns["last"] / 1e9,
            lmst_s=ns["lmst"] / 1e9,
            gast_s=ns["gast"] / 1e9,
            gmst_s=ns["gmst"] / 1e9,
            eqeq_s=ns["eqeq"] / 1e9,
            era_deg=ns["era"] / 240e9,
            eo_arcsec=ns["eo"] * 15 / 1e9,
            longitude_deg=self.longitude_ndeg / 1e9,
            dut1_s=round(dut1_s * 1e9) / 1e9,
            warning=warning,
            dut1_within_s=self.dut1_on(day).within_s,
        )

    def crossings(self, lst_ns: int, day: int, mean: bool) -> list[str]:
        found = []
        start_ut1_us = day * DAY_US + round(self.dut1(day, 0)[0] * 1e6)  # of the UTC day
        for ut1_us in sidereal.mean_crossings_ut1_us(lst_ns, self.longitude_ndeg, start_ut1_us):
            if not mean:
                ut1_us = sidereal.apparent_crossing_ut1_us(ut1_us, eqeq_ns(ut1_us))
            us = ut1_us - day * DAY_US
            us -= round(self.dut1(day, us)[0] * 1e6)
            if 0 <= us < self._day_length_us(day):
                found.append(iso(day, us))
        return found


def sidereal_time(
    instant: Instant = None,
    *,
    longitude: Amount,
    dut1: Amount | None = None,
    iers_file: Path | str | None = None,
) -> SiderealTime:
    """At an instant, which is UTC unless it has an offset; by default, now."""
    return Site(longitude, dut1, iers_file).at(*parse_instant(instant))


def sidereal_times(
    instants: Iterable[Instant],
    *,
    longitude: Amount,
    dut1: Amount | None = None,
    iers_file: Path | str | None = None,
) -> list[SiderealTime]:
    """At each of many instants, in their order. Those that lie close together cost least."""
    site = Site(longitude, dut1, iers_file)
    times = []
    for index, instant in enumerate(each(instants)):
        try:
            if instant is None:
                raise InputError("it is None")  # a gap in a column, which must not mean now
            times.append(site.at(*parse_instant(instant)))
        except InputError as error:
            raise InputError(f"instants[{index}]: {error}") from None
    if warning := next((time.warning for time in times if time.warning), None):
        warn(warning)
    return times


def utc_of_sidereal_time(
    sidereal: Amount,
    *,
    date: Instant,
    longitude: Amount,
    mean: bool = False,
    dut1: Amount | None = None,
    iers_file: Path | str | None = None,
) -> list[str]:
    """The one or two ISO instants on a UTC date at which local sidereal time has this value."""
    lst_ns, day = angles.parse_sidereal_ns(sidereal), parse_day(date)
    site = Site(longitude, dut1, iers_file)
    if warning := site.dut1(day, 0)[1]:
        warn(warning)
    return site.crossings(lst_ns, day, mean)
