"""Instants, dates and durations as people type them. Days count from 2000-01-01."""

import re
import time
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

from clockd import civil
from clockd.astro.sidereal import DAY_NS, DAY_US
from clockd.text import hms
from lastclock.errors import InputError
from lastclock.inputs.angles import plain, sexagesimal

UNIX_2000_S = 946_684_800

_EPOCH = date(2000, 1, 1)
_DATE = r"\d{4}(?:-\d\d-\d\d|\d{4}|-?W\d\d-?\d|-?\d{3})"
_INSTANT = re.compile(
    rf"({_DATE})(?:(?:T| +|_)(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?(?:[.,](\d{{1,30}}))?)?"
    r" *(?:Z|(?:UTC|GMT|UT)?(?:(?<!^\d{4}-\d\d-\d\d)([+-])(\d\d)(?::?(\d\d))?)?)",
    re.ASCII,
)


def now_us() -> int:
    """This computer's UTC, in microseconds from 2000."""
    return time.time_ns() // 1000 - UNIX_2000_S * 1_000_000


def iso(day: int, us: int) -> str:
    return civil.iso(day, *divmod(us, 1_000_000))


def _in_range(day: int, text: str) -> int:
    if not 0 <= day < civil.DAYS:
        raise InputError(f"{text} is outside 2000-2099, the years for which the series holds")
    return day


def _date(text: str) -> date:
    if ordinal := re.fullmatch(r"(\d{4})-?(\d{3})", text):
        found = date(int(ordinal[1]), 1, 1) + timedelta(int(ordinal[2]) - 1)
        if found.year != int(ordinal[1]):
            raise ValueError("that year has no such day")
        return found
    return date.fromisoformat(text)


def parse_day(value: str | date) -> int:
    try:
        found = _date(plain(value).upper()) if isinstance(value, str) else value
    except (ValueError, OverflowError) as error:
        raise InputError(f"date {str(value)[:40]!r} is not a YYYY-MM-DD date: {error}") from None
    return _in_range(found.toordinal() - _EPOCH.toordinal(), str(value))


def parse_instant(value: str | datetime | None) -> tuple[int, int]:
    """The UTC day, and microseconds into it: 86400 s or more for a second 60. None is now."""
    if isinstance(value, datetime):
        value = (value.astimezone(UTC) if value.tzinfo else value).isoformat()
    if value is None or value.strip().lower() == "now":
        day, us = divmod(now_us(), DAY_US)
        return _in_range(day, "this computer's date"), us
    match = _INSTANT.fullmatch(plain(value).upper())
    try:
        if not match:
            raise ValueError("expected ISO 8601, as in 2027-01-31T18:30:00Z")
        day = (_date(match[1]) - _EPOCH).days
        hour, minute, second, zone_hours, zone_minutes = (
            int(match[group] or 0) for group in (2, 3, 4, 7, 8)
        )
        unit_s = 1 if match[4] else 60 if match[3] else 3600
        us = second * 1_000_000 + int(Fraction(f"0.{match[5] or 0}") * unit_s * 1_000_000)
        if minute > 59 or second > 60 or hour > 24 or (hour == 24 and (minute or us)):
            raise ValueError("there is no such time of day")
        if zone_hours > 23 or zone_minutes > 59:
            raise ValueError("there is no such UTC offset")
        zone_min = (zone_hours * 60 + zone_minutes) * (-1 if match[6] == "-" else 1)
        days, minute = divmod(hour * 60 + minute - zone_min, 1440)
        if second == 60 and minute != 1439:
            raise ValueError("second 60 is a leap second, which only follows 23:59:59 UTC")
    except (ValueError, OverflowError) as error:
        raise InputError(f"instant {value[:60]!r}: {error}") from None
    return _in_range(day + days, value), minute * 60_000_000 + us


def parse_hours_ns(text: str, what: str) -> int:
    """A sidereal time or right ascension."""
    try:
        hours, mark = sexagesimal(plain(text))
        hours /= 15 if mark in ("°", "d") else 1
        if hours >= 24:
            raise ValueError("it is not below 24 hours")
    except ValueError as error:
        raise InputError(f"{what} {text[:60]!r}: {error}") from None
    return round(hours * 3600 * 10**9) % DAY_NS


def parse_seconds(value: str | float, what: str) -> Fraction:
    """Seconds, or milliseconds if it says ms."""
    text = plain(value).lower() if isinstance(value, str) else repr(value)
    match = re.fullmatch(
        r"([+-]?(?:\d{1,20}[.,]?\d{0,30}|[.,]\d{1,30})(?:e[+-]?\d\d?)?) *(ms|s)?", text, re.ASCII
    )
    if not match:
        raise InputError(f"{what} {text[:60]!r} is not a number of seconds, as in 0.25 or 250ms")
    return Fraction(match[1].replace(",", ".")) / (1000 if match[2] == "ms" else 1)


def parse_dut1_s(value: str | float) -> Fraction:
    seconds = parse_seconds(value, "dut1")
    if abs(seconds) > Fraction(9, 10):
        hint = f"; did you mean {value}ms?" if abs(seconds) <= 900 and "s" not in str(value) else ""
        raise InputError(f"dut1 {value} is impossible: UT1-UTC stays within 0.9 s{hint}")
    return seconds


def hours_text(ns: int, places: int = 4) -> str:
    """HH:MM:SS.ssss, rounded as a whole so that it never shows :60 or 24:."""
    unit_ns = 10 ** (9 - places)
    second, fraction = divmod((ns + unit_ns // 2) % DAY_NS // unit_ns, 10**places)
    return f"{hms(second)}.{fraction:0{places}d}"
