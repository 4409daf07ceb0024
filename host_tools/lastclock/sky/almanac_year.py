"""The Almanac's table of sidereal times and rotation angle, for any year."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from clockd.astro.sidereal import NS_PER_NDEG
from clockd.basics.civil import date_text, day_of
from lastclock.errors import InputError
from lastclock.inputs import angles
from lastclock.inputs.instants import JD_2000, hours_text
from lastclock.inputs.spelling import text_of
from lastclock.sky.almanac import ThisComputer
from lastclock.sky.sidereal import Amount

_DIGITS = 10_000  # four decimals, of a second of time or of arc


@dataclass(frozen=True)
class AlmanacRow:
    """At 0h UT1, to the Almanac's digits. A day's second transit has a row to itself."""

    date: str
    jd: float
    transit: str
    gsd: int
    gast: str | None = None
    gmst: str | None = None
    eqeq: str | None = None
    era: str | None = None
    eo: str | None = None
    last: str | None = None


@dataclass(frozen=True)
class AlmanacYear:
    year: int
    longitude_deg: float | None
    rows: list[AlmanacRow]


def _in_sixtieths(units: int, parts: int) -> str:
    """A signed count of ten-thousandths of a second, in that many parts."""
    whole, fraction = divmod(abs(units), _DIGITS)
    text = f".{fraction:04d}"
    for _ in range(parts - 1):
        whole, sixtieths = divmod(whole, 60)
        text = f":{sixtieths:02d}{text}"
    return f"{'-' * (units < 0)}{whole}{text}"


def _rows(day: int, longitude_ndeg: int | None) -> Iterator[AlmanacRow]:
    computer = ThisComputer()
    ns = computer.quantities_ns(day)
    era, eo = (round(ns[name] * 15 * _DIGITS / 1e9) for name in ("era", "eo"))
    values = {
        "gast": hours_text(ns["gast"]),
        "gmst": hours_text(ns["gmst"]),
        "eqeq": _in_sixtieths(round(ns["eqeq"] * _DIGITS / 1e9), 1),
        "era": _in_sixtieths(era % (360 * 3600 * _DIGITS), 3),
        "eo": _in_sixtieths(eo, 2),
    }
    if longitude_ndeg is not None:
        values["last"] = hours_text(ns["gast"] + longitude_ndeg * NS_PER_NDEG)
    for transit_ns, gsd in computer.transits(day):
        yield AlmanacRow(date_text(day), JD_2000 + day, hours_text(transit_ns), gsd, **values)
        values = {}


def almanac_year(year: int | str, *, longitude: Amount | None = None) -> AlmanacYear:
    """Every day of a year. With a longitude, also local apparent sidereal time."""
    if not re.fullmatch(r"20[0-9][0-9]", text := text_of(year, "the year")):
        raise InputError(f"the year is one of 2000-2099, in four digits, not {text[:20]!r}")
    ndeg = None if longitude is None else angles.longitude_ndeg(longitude)
    days = range(day_of(int(text), 1, 1), day_of(int(text), 12, 31) + 1)
    rows = [row for day in days for row in _rows(day, ndeg)]
    return AlmanacYear(int(text), None if ndeg is None else ndeg / 1e9, rows)
