"""Which of an observing log's columns hold the time, and what a row's time is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lastclock.errors import InputError, warn
from lastclock.inputs import dates
from lastclock.inputs.instants import parse_instant

# A usual name is made of these words, with at least one from the first two sets.
_JULIAN_WORDS = {"jd", "mjd", "julian"}
_TIME_WORDS = {"date", "time", "timestamp", "isot", "ut", "utc", "gmt"}
_OTHER_WORDS = {
    "obs", "observation", "observed", "of", "day", "modified", "iso", "start", "beg", "begin",
    "mid", "avg", "end", "stop", "and", "yyyy", "dd", "hh", "mm", "ss",
}  # fmt: skip
_WORD = re.compile(
    "|".join(sorted(_JULIAN_WORDS | _TIME_WORDS | _OTHER_WORDS, key=len, reverse=True)) + r"|\w"
)
_SAYS_UTC = re.compile(r"(utc?|gmt)(?![a-z]| *[+-] *\d)|date.?(obs|beg|avg|end)|jd|julian", re.I)
_OTHER_SCALE = re.compile(r"(?<![a-z])(tt|tai|tdb|ut1|[hb]m?jd|helio|bary)(?![abd-z])", re.I)
_LOCAL = re.compile(
    r"(?<!c)loc|civil|(?<![a-z])(lt|[ecmp][sd]t|ces?t|[bij]st|ae[sd]t)\b|(utc?|gmt) *[+-] *\d", re.I
)
_ZONE_NAME = re.compile(r"timesys|time.?zone|tz|utc.?offset", re.I)

_DATE = re.compile(rf"({dates.PATTERN})(?:[T ]0?0:00(?::00(?:[.,]0+)?)?(?:Z|\+00:00)?)?", re.ASCII)
_YEAR_LAST = re.compile(dates.YEAR_LAST, re.ASCII)
_TIME_OF_DAY = re.compile(r"\d\d? ?[:H.] ?\d\d.*|\d{4}(\d\d)?Z?", re.ASCII)
_ZONED = re.compile(r"\d ?(?:[AP]M)? ?(Z|\(?UTC?\)?|GMT|(?:UTC|GMT)?[+-]\d\d?:?(\d\d)?)$", re.ASCII)
_GROUPED_DAYS = re.compile(r"((?:2[., ']\d{3}|\d\d)[., ']\d{3})([.,]\d+)?", re.ASCII)
_EXPONENT = re.compile(r"\d[.,]\d{1,30}E\+?0?\d", re.ASCII)
HOLDS_TIME = re.compile(rf"{dates.PATTERN}|\d\d?:\d\d|\d{{5}}|\d\d[., ']\d{{3}}[.,]\d", re.ASCII)
_INSTANT = re.compile(rf"{dates.PATTERN}|\d\d?:\d\d|JD", re.ASCII)


def _words(name: str) -> set[str]:
    return set(_WORD.findall(name.lower().replace("_", " ")))


def is_usual(name: str) -> bool:
    words, telling = _words(name), _JULIAN_WORDS | _TIME_WORDS
    return bool(words & telling) and words <= telling | _OTHER_WORDS


def is_called(name: str, wanted: str) -> bool:
    return re.sub(r"[ _-]", "", name.casefold()) == re.sub(r"[ _-]", "", wanted.casefold())


def _julian_label(name: str) -> str:
    words = _words(name)
    return "MJD" if words & {"mjd", "modified"} else "JD" if words & _JULIAN_WORDS else ""


def _plain_days(text: str) -> str:
    """A Julian date as numpy or a spreadsheet wrote it, unless that rounded its time away."""
    if grouped := _GROUPED_DAYS.fullmatch(text):
        return re.sub(r"\D", "", grouped[1]) + (grouped[2] or "")
    if _EXPONENT.fullmatch(text):
        days = f"{Decimal(text.replace(',', '.')):f}"
        if len(days.partition(".")[2]) < 2:
            raise InputError(f"{text} has too few digits for a time of day; save it with them all")
        return days
    return text


def value_of(cell: str) -> str:
    """In capitals, and without the quotes of FITS or those that keep a spreadsheet off it."""
    return cell.lstrip("=").strip("'\" ").upper()


@dataclass(frozen=True)
class Column:
    at: int
    name: str
    example: str  # its first value that looks like a time

    @property
    def holds_times(self) -> bool:
        if _julian_label(self.name):
            return any(map(str.isdigit, self.example))
        return self.is_time_of_day or bool(_INSTANT.search(self.example))

    @property
    def is_date(self) -> bool:
        """A spreadsheet or pandas may have given it a time of 00:00."""
        return not _julian_label(self.name) and bool(_DATE.fullmatch(self.example))

    @property
    def is_time_of_day(self) -> bool:
        dated = _julian_label(self.name) or re.match(dates.PATTERN, self.example)
        return not dated and bool(_TIME_OF_DAY.fullmatch(self.example))


Choice = tuple[Column, ...]  # one column, or a date and a time of day


def choices(columns: Sequence[Column]) -> list[Choice]:
    """Each way in which these columns could give an instant."""
    times = [column for column in columns if column.is_time_of_day]
    found: list[Choice] = []
    for column in columns:
        if column.is_date and times:
            found += [(column, time) for time in times]
        elif column.is_date and ":" not in column.example:
            continue
        elif column.example and not column.is_time_of_day:
            found.append((column,))
    return found


def day_comes_first(values: Iterable[str]) -> bool | None:
    """The order of dates like 01/02/2027, if a day above 12 shows it. It reads no further."""
    for value in values:
        if date := _YEAR_LAST.match(value):
            first, second, _ = map(int, re.split(r"[-/.]", date[0]))
            if (first > 12) != (second > 12):
                return first > 12
    return None


def has_year_last(value: str) -> bool:
    return bool(_YEAR_LAST.match(value))


class Reader:
    """Gives each row's instant. A date alone is refused, since 0h would pass for an answer."""

    def __init__(self, choice: Choice, names: list[str], day_first: bool | None) -> None:
        self._choice, self._day_first = choice, day_first
        self._title = " ".join(column.name for column in choice)
        self._label = _julian_label(choice[0].name)
        self._zone_at = next((at for at, n in enumerate(names) if _ZONE_NAME.fullmatch(n)), None)
        self._local = bool(_LOCAL.search(self._title))
        self._says_utc = bool(_SAYS_UTC.search(self._title))
        self._warned = False
        self.joins_columns = len(choice) == 2
        if _OTHER_SCALE.search(self._title):
            raise InputError(f"the time scale of {self._title!r} is not read; choose one in UTC")
        if choice[0].is_date and not self.joins_columns:
            warn(f"{self._title!r} begins at 00:00; if the time is in another column, name both")

    def instant(self, cells: Sequence[str]) -> tuple[int, int]:
        cell = cells[self._choice[0].at]
        text = value_of(cell)
        if not any(map(str.isdigit, text)):
            raise InputError(f"{self._choice[0].name} {cell[:20]!r} is not a date")
        if self._label:
            text = text if "JD" in text else f"{self._label} {_plain_days(text)}"
        elif date := _DATE.fullmatch(text):
            if self.joins_columns:
                text = f"{date[1]} {value_of(cells[self._choice[1].at])}".rstrip()
            if text == date[1]:
                raise InputError(f"{self._title} {text!r} has no time of day")
        if self._day_first is not None and (date := _YEAR_LAST.match(text)):
            first, second, year = re.split(r"[-/.]", date[0])
            day, month = (first, second) if self._day_first else (second, first)
            text = f"{year}-{month:0>2}-{day:0>2}{text[date.end() :]}"
        return parse_instant(self._with_zone(text, cells), self._title)

    def _with_zone(self, text: str, cells: Sequence[str]) -> str:
        zone = "" if self._zone_at is None else value_of(cells[self._zone_at])
        if zone in ("UTC", "UT", "GMT", "Z", "0"):
            return text
        if _OTHER_SCALE.fullmatch(zone) or zone == "GPS":
            raise InputError(f"the time scale {zone} is not read; give UTC")
        if (self._says_utc and not self._local) or _ZONED.search(text):
            return text
        if zone:
            return f"{text} {'+' * zone[0].isdigit()}{zone}"
        if self._local:
            raise InputError(f"{self._title} {text[:40]!r} is local; add its offset, as in -05:00")
        if not self._warned:
            self._warned = True
            warn(f"{self._title!r} names no time zone, so it was read as UTC")
        return text
