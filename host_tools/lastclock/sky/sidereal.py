"""Sidereal time on this computer, by the firmware's own arithmetic."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from clockd.astro import sidereal
from clockd.astro.nutation import eqeq_ns
from clockd.astro.sidereal import DAY_US
from clockd.civil import date_text
from lastclock.errors import InputError
from lastclock.iers import earth as iers
from lastclock.inputs import angles, durations, instants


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


class Site:
    """A longitude, and where UT1-UTC comes from: the value given, or else IERS data."""

    def __init__(
        self, longitude: str | float, dut1: str | float | None, iers_file: Path | str | None
    ) -> None:
        self.longitude_ndeg = angles.longitude_ndeg(longitude)
        automatic = dut1 is None or str(dut1).lower() == "auto"
        self._given_s = None if dut1 is None or automatic else float(durations.parse_dut1_s(dut1))
        self._data = iers.load(iers_file) if iers_file else None
        self._file_given = self._data is not None

    def _earth(self, day: int) -> iers.EarthData:
        data = self._data
        # A slice of the data has two rows; more than that is the whole of it.
        if data is None or (not self._file_given and day != data.first_day == data.last_day - 1):
            data = self._data = iers.freshest().around(day)
        return data

    def _day_length_us(self, day: int) -> int:
        return self._earth(day).leaps.day_length_s(day) * 1_000_000

    def dut1(self, day: int, us: int) -> tuple[float, str | None]:
        """Seconds, and a warning if that is only a guess."""
        if self._given_s is not None:
            return self._given_s, None
        data = self._earth(day)
        if (seconds := data.dut1_s(day, us)) is not None:
            return seconds, None
        return 0.0, (
            f"{date_text(day)} is outside the IERS data ({date_text(data.first_day)} to "
            f"{date_text(data.last_day)}), so UT1-UTC is taken as 0 and may be 0.9 s wrong"
        )

    def at(self, day: int, us: int) -> SiderealTime:
        if us >= DAY_US - 1_000_000 and us >= self._day_length_us(day):
            raise InputError(
                f"{instants.iso(day, us)} does not exist: that day has no such leap second"
            )
        dut1_s, warning = self.dut1(day, us)
        ut1_us = day * DAY_US + us + round(dut1_s * 1e6)
        ns = sidereal.quantities_ns(ut1_us, self.longitude_ndeg, eqeq_ns(ut1_us))
        return SiderealTime(
            utc=instants.iso(day, us),
            last=instants.hours_text(ns["last"]),
            last_s=ns["last"] / 1e9,
            lmst_s=ns["lmst"] / 1e9,
            gast_s=ns["gast"] / 1e9,
            gmst_s=ns["gmst"] / 1e9,
            eqeq_s=ns["eqeq"] / 1e9,
            era_deg=ns["era"] / 240e9,
            eo_arcsec=ns["eo"] * 15 / 1e9,
            longitude_deg=self.longitude_ndeg / 1e9,
            dut1_s=round(dut1_s, 9),
            warning=warning,
        )

    def crossings(self, lst_ns: int, day: int, mean: bool) -> list[str]:
        found = []
        for ut1_us in sidereal.mean_crossings_ut1_us(lst_ns, self.longitude_ndeg, day * DAY_US):
            if not mean:
                ut1_us = sidereal.apparent_crossing_ut1_us(ut1_us, eqeq_ns(ut1_us))
            us = ut1_us - day * DAY_US
            us -= round(self.dut1(day, us)[0] * 1e6)
            if 0 <= us < self._day_length_us(day):
                found.append(instants.iso(day, us))
        return found


def sidereal_time(
    instant: str | datetime | None = None,
    *,
    longitude: str | float,
    dut1: str | float | None = None,
    iers_file: Path | str | None = None,
) -> SiderealTime:
    """At an instant, which is UTC unless it has an offset; by default, now."""
    return Site(longitude, dut1, iers_file).at(*instants.parse_instant(instant))


def utc_of_sidereal_time(
    sidereal: str,
    *,
    date: str | date,
    longitude: str | float,
    mean: bool = False,
    dut1: str | float | None = None,
    iers_file: Path | str | None = None,
) -> list[str]:
    """The one or two ISO instants on a UTC date at which local sidereal time has this value."""
    lst_ns = angles.parse_hours_ns(sidereal, "sidereal time")
    return Site(longitude, dut1, iers_file).crossings(lst_ns, instants.parse_day(date), mean)
