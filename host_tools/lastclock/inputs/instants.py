"""Instants as people type them and as libraries hold them. Days count from 2000-01-01."""

import copy
import re
import time
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from clockd.astro.sidereal import DAY_NS, DAY_US
from clockd.basics import civil
from clockd.basics.text import hms
from lastclock.errors import InputError, warn
from lastclock.inputs import dates
from lastclock.inputs.spelling import either, text_of

UNIX_2000_S = 946_684_800
JD_2000 = 2451544.5

# Text, a date, a datetime, a Julian date, or the time of numpy, astropy or Skyfield.
Instant = Any

_date_text = lru_cache(civil.date_text)
_MICROSECOND = timedelta(microseconds=1)
_UTC = r"Z|UTC|GMT|UT"
_INSTANT = re.compile(
    rf"(?P<date>{dates.PATTERN})"
    r"(?:(?P<joint>T|,? +|_)(?P<hour>\d\d?)(?:[:H]?(?P<minute>\d\d)(?:[:M]?(?P<second>\d\d))?)?"
    r"(?:[.,](?P<fraction>\d{1,30}))?(?P<mark>[HMS])?(?: *(?P<half>[AP])\.?M\.?)?)?"
    rf" *(?:\((?:{_UTC})\)|(?P<base>{_UTC})?"
    r"(?: ?(?P<sign>[+-])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?)?(?: \(?UTC\)?)?)",
    re.ASCII,
)
_USUAL = re.compile(
    r"(20\d\d-\d\d-\d\d)[T ]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?(?:Z|\+00:00)?",
    re.ASCII,
)
_JULIAN = re.compile(r"(M?JD)?[ =:]*(\d{5}|24\d{5})(?:[.,](\d{0,30}))?(?: *(M?JD))?", re.ASCII)
_DOTTED_TIME = r"(?<=[ T_])(\d\d?)\.(\d\d)\.(\d\d)(?!\d)"
_FITS = re.compile(r"(?:DATE[-_A-Z]* *= *)?' *([^']*?) *'(?: */.*)?")  # a value, or its whole card
_DATE_COMMAND = r"(\w{3} +\w{3} +\d\d?) ([\d:]{8}.*?) (\d{4})"  # as `date -u` prints


def now_us() -> int:
    """This computer's UTC, in microseconds from 2000."""
    return time.time_ns() // 1000 - UNIX_2000_S * 1_000_000


def iso(day: int, us: int) -> str:
    second, us = divmod(us, 1_000_000)
    return f"{_date_text(day)}T{hms(second)}.{us:06d}Z"


def _part_us(digits: str | None, unit_us: int) -> int:
    """The digits after a decimal point, of that unit."""
    return int(int(digits) * unit_us // 10 ** len(digits)) if digits else 0


def _julian_us(match: re.Match[str]) -> int:
    label, days = match[1] or match[4], int(match[2])
    part_us = _part_us(match[3], DAY_US)
    if label == "MJD":
        return (days - 51544) * DAY_US + part_us
    if label or days > 99_999:
        return days * DAY_US + part_us - int(JD_2000 * 2) * DAY_US // 2
    raise either(
        f"a modified Julian date ({date(1858, 11, 17) + timedelta(days)})",
        f"a spreadsheet's day number ({date(1899, 12, 30) + timedelta(days)})",
        "put MJD before it if it is one",
    )


def _check_dot(match: re.Match[str]) -> None:
    """Much of the world writes 21.30 for 21:30, and ISO 8601 writes it for 21:18."""
    digits, minute = match["fraction"], match["minute"]
    if len(digits) != 2 or not "00" < digits < "60" or match["mark"]:
        return
    if match["joint"] == "T":
        warn("a dot after T is ISO 8601's decimal point, so T21.30 is 21:18; 21:30 has a colon")
        return
    whole = match["hour"] + (f":{minute}" if minute else "")
    decimal = hms(int(digits) * (60 if minute else 3600) // 100)[6 if minute else 3 :]
    raise either(f"{whole}:{digits}", f"{whole}:{decimal}", "write it with colons")


def _zone_min(match: re.Match[str]) -> int:
    sign, hours, minutes = match.group("sign", "zone_hours", "zone_minutes")
    if not sign:
        return 0
    if sign == "-" and match.start("sign") == match.end("date"):
        raise ValueError("expected ISO 8601, with T or a space between date and time")
    if match["base"] == "GMT" and len(hours) == 1 and not minutes and hours != "0":
        raise either(
            f"UTC+{hours}",
            f"UTC-{hours}",
            f"POSIX reverses GMT's sign, so give an offset as {sign}0{hours}:00",
        )
    if int(hours) > 23 or int(minutes or 0) > 59:
        raise ValueError("there is no such UTC offset")
    return (int(hours) * 60 + int(minutes or 0)) * (-1 if sign == "-" else 1)


def _calendar(match: re.Match[str]) -> tuple[int, int]:
    hours, minutes, seconds, fraction, mark, half = match.group(
        "hour", "minute", "second", "fraction", "mark", "half"
    )
    hour, minute, second = int(hours or 0), int(minutes or 0), int(seconds or 0)
    if fraction and not seconds:
        _check_dot(match)
    if mark and mark != ("S" if seconds else "M" if minutes else "H"):
        raise ValueError("its hours, minutes and seconds are out of order")
    if half:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM the hour is from 1 to 12")
        hour = hour % 12 + 12 * (half == "P")
    unit_s = 1 if seconds else 60 if minutes else 3600
    us = second * 1_000_000 + _part_us(fraction, unit_s * 1_000_000)
    if minute > 59 or second > 60 or hour > 24 or (hour == 24 and (minute or us)):
        raise ValueError("there is no such time of day")
    days, minute = divmod(hour * 60 + minute - _zone_min(match), 1440)
    if second == 60 and minute != 1439:
        raise ValueError("second 60 is a leap second, which only follows 23:59:59 UTC")
    return dates.day_of(match["date"]) + days, minute * 60_000_000 + us


def _from_text(text: str) -> tuple[int, int]:
    if fits := _FITS.fullmatch(text):
        text = fits[1]
    if match := _JULIAN.fullmatch(text):
        return divmod(_julian_us(match), DAY_US)
    if match := _INSTANT.fullmatch(text):
        return _calendar(match)
    if text == "NOW":
        return divmod(now_us(), DAY_US)
    tidy = re.sub(_DOTTED_TIME, r"\1:\2:\3", re.sub(_DATE_COMMAND, r"\1 \3 \2", text))
    if match := _INSTANT.fullmatch(tidy):
        return _calendar(match)
    if re.search(r"\b(TT|TAI|TDB|TCB|TCG|UT1|GPS|[HB]JD)\)?( |$)", text):
        raise ValueError("that time scale is not read; give UTC")
    if (zone := re.fullmatch(r"(.*\d) *\(?([A-Z/_]{2,})\)?", tidy)) and _INSTANT.fullmatch(zone[1]):
        why = "is not looked up" if "/" in zone[2] else "can mean several"
        raise ValueError(f"a zone's name, like {zone[2]}, {why}; give an offset, as in -05:00")
    raise ValueError("expected ISO 8601, as in 2027-01-31T18:30:00Z, or a Julian date")


def _from_library(value: Instant) -> Instant:
    """Another library's time, or array of times, as ISO text. None of them is imported."""
    if getattr(getattr(value, "dtype", None), "kind", "") == "M":  # numpy, or pandas
        return value.astype(str).tolist()
    if hasattr(value, "utc_iso"):  # Skyfield
        return value.utc_iso(places=6)
    if hasattr(value, "jd1") or hasattr(value, "isot"):  # astropy, which prints milliseconds
        utc = copy.copy(value.utc)
        utc.precision = 6
        return utc.isot
    return value


def each(values: Iterable[Instant]) -> Iterable[Instant]:
    """The instants of a batch. An array is converted in one go, which is far quicker."""
    try:
        found: Iterable[Instant] = _from_library(values)
        if not isinstance(found, str | bytes):
            return iter(found)
    except TypeError:
        pass
    raise InputError(f"instants are a list, an array or an iterator, not {values!r:.60}")


def parse_instant(value: Instant, what: str = "instant") -> tuple[int, int]:
    """The UTC day, and microseconds into it: 86400 s or more for a second 60. None is now."""
    if isinstance(value, str) and (usual := _USUAL.fullmatch(value)):  # a short cut, for batches
        text, hour, minute, second, digits = usual.groups("")
        us = (int(hour) * 3600 + int(minute) * 60) * 1_000_000 + int(
            second + digits[:6].ljust(6, "0")
        )
        try:
            return dates.day_of(text), us
        except ValueError:
            pass  # the long way round says why
    if isinstance(value, datetime) and value == value:  # pandas's NaT is a datetime too
        us = ((value.hour * 60 + value.minute) * 60 + value.second) * 1_000_000 + value.microsecond
        days, us = divmod(us - (value.utcoffset() or timedelta()) // _MICROSECOND, DAY_US)
        day = value.toordinal() - dates.EPOCH.toordinal() + days
        return dates.in_range(day, value), us
    if not isinstance(value, str):
        value = "now" if value is None else _from_library(value)
    text = text_of(str(value) if isinstance(value, date) else value, what)
    try:
        day, us = _from_text(text.upper())
    except ValueError as error:
        raise InputError(f"{what} {text[:60]!r}: {error}") from None
    return dates.in_range(day, "this computer's date" if text == "now" else text), us


def parse_day(value: Instant) -> int:
    """A date. A datetime means the date that it shows; other instants must be at 0h UTC."""
    if value is None:
        raise InputError("a date is needed")
    day, us = parse_instant(
        value.date() if isinstance(value, datetime) and value == value else value, "date"
    )
    if us and str(value).lower() != "now":
        raise InputError(f"date {str(value)[:60]!r} has a time of day; give YYYY-MM-DD alone")
    return day


def hours_text(ns: int, places: int = 4) -> str:
    """HH:MM:SS.ssss, rounded as a whole so that it never shows :60 or 24:."""
    unit_ns = 10 ** (9 - places)
    second, fraction = divmod((ns + unit_ns // 2) % DAY_NS // unit_ns, 10**places)
    return f"{hms(second)}.{str(fraction).zfill(places)}"
