"""Dates as people write them. Days count from 2000-01-01."""

import re
from datetime import date, timedelta
from functools import lru_cache

from clockd.basics.civil import DAYS
from lastclock.errors import InputError
from lastclock.inputs.spelling import either

EPOCH = date(2000, 1, 1)

_MONTHS = (
    "JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE", "JULY",
    "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER",
)  # fmt: skip
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_NAME = r"[A-Z]{3,9}\.?"
_NTH = r"\d\d?(?:ST|ND|RD|TH)?"
_WEEKDAY = rf"(?:{'|'.join(_WEEKDAYS)})[A-Z]*,? +"
_ISO = r"\d{4}(?:-\d\d-\d\d|\d{4}|-?W\d\d-?\d|-?\d{3})"
_YEAR_FIRST = rf"\d{{4}}(?:-\d\d?-|/\d\d?/|\.\d\d?\.|[-/ ]+{_NAME}[-/ ]+)\d\d?"
YEAR_LAST = r"(?:\d\d?)[-/.](?:\d\d?)[-/.]\d{4}"
_NAMED = rf"(?:{_NTH}\.?[-/ ]*{_NAME}|{_NAME} +{_NTH})[-/, ]+\d{{4}}"
PATTERN = rf"(?:{_WEEKDAY})?(?:{_ISO}|{_YEAR_FIRST}|{YEAR_LAST}|{_NAMED})"  # in capitals


def in_range(day: int, given: object) -> int:
    if not 0 <= day < DAYS:
        raise InputError(f"{given} is outside 2000-2099, the years for which the series holds")
    return day


def _month(name: str) -> int:
    for number, month in enumerate(_MONTHS, 1):
        if month.startswith(name):
            return number
    raise ValueError(f"no month is called {name.title()}")


def _iso(text: str) -> date:
    if not (ordinal := re.fullmatch(r"(\d{4})-?(\d{3})", text)):
        return date.fromisoformat(text)
    found = date(int(ordinal[1]), 1, 1) + timedelta(int(ordinal[2]) - 1)
    if found.year != int(ordinal[1]):
        raise ValueError("that year has no such day")
    return found


def _year_last(first: int, second: int, year: int, day_first: bool | None) -> date:
    if day_first is None and first != second and max(first, second) <= 12:
        raise either(
            str(date(year, second, first)),
            str(date(year, first, second)),
            "day and month could be either way round, so write ISO 8601's YYYY-MM-DD",
        )
    if day_first or (day_first is None and first > 12):
        return date(year, second, first)
    return date(year, first, second)


def _date(text: str, day_first: bool | None) -> date:
    if re.fullmatch(_ISO, text):
        return _iso(text)
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if name := re.search(r"[A-Z]{3,}", re.sub(r"(?<=\d)(ST|ND|RD|TH)", "", text)):
        year, day = numbers if text[:4].isdigit() else reversed(numbers)
        return date(year, _month(name[0]), day)
    first, second, third = numbers
    if text[:4].isdigit():
        return date(first, second, third)
    return _year_last(first, second, third, day_first)


@lru_cache(maxsize=64)  # a batch repeats its dates
def day_of(text: str, day_first: bool | None = None) -> int:
    """Of plain text in capitals. Raises ValueError, also where 01/02 has no known order."""
    if not re.fullmatch(PATTERN, text, re.ASCII):
        raise ValueError("write it as YYYY-MM-DD")
    weekday = re.match(_WEEKDAY, text)
    try:
        found = _date(text[weekday.end() :] if weekday else text, day_first)
    except OverflowError as error:
        raise ValueError(str(error)) from None
    if weekday and weekday[0][:3] != _WEEKDAYS[found.weekday()]:
        raise ValueError(f"{found} is not a {weekday[0].strip(', ').title()}")
    return (found - EPOCH).days
