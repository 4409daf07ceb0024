"""The Earth's rotation from the IERS: for this computer's sums, and as a table for the clock."""

import base64
import math
import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import astropy_iers_data

from clockd.astro.sidereal import DAY_US
from clockd.basics.civil import DAYS, date_text, day_of
from clockd.timebase import ut1
from clockd.timebase.earth import Earth
from clockd.timebase.leaps import Leaps
from lastclock.errors import InputError
from lastclock.iers import finals, products
from lastclock.inputs import instants
from lastclock.inputs.textfile import (
    decode,
    path_of,
    read_bytes,
    skipped_words,
    write_atomically,
)

LIMIT_BYTES = 16_000_000
TABLE_DAYS = 732
_LEAST_DAYS = 400  # enough to show the trend, from which the clock predicts
_PREDICTED_DAYS = 373  # the furthest that the IERS predicts from its last measurement
_NOTICE_DAYS = 150  # Bulletin C announces a leap second five months ahead

_MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec"


@dataclass(frozen=True)
class TableReport:
    """What was loaded into a clock. Dates are YYYY-MM-DD."""

    source: str
    starts: str
    ends: str
    measured_until: str
    age_days: int
    days_left: int
    leap_seconds_known_until: str
    warnings: list[str]


class Dut1(NamedTuple):
    """UT1-UTC through one day."""

    day: int
    start_s: float
    s_per_us: float
    within_s: float | None  # None for a value that was given
    warning: str | None


@dataclass(frozen=True)
class EarthData:
    source: str
    first_day: int
    ut1_minus_tai_s: list[float]  # at 0h UTC each day
    marked_day: int | None  # up to which the file says that every day was measured
    leaps: Leaps
    warnings: list[str]

    @property
    def last_day(self) -> int:
        return self.first_day + len(self.ut1_minus_tai_s) - 1

    def line(self, day: int) -> tuple[float, float] | None:
        """UT1-UTC at that day's start, and its change each microsecond. None outside the data."""
        if not self.first_day <= day <= self.last_day:
            return None
        # UT1-TAI is what is interpolated, since it has no leaps.
        pair = self.ut1_minus_tai_s[day - self.first_day : day - self.first_day + 2]
        length_us = self.leaps.day_length_s(day) * 1e6
        return pair[0] + self.leaps.offset_s(day), (pair[-1] - pair[0]) / length_us

    def dut1_s(self, day: int, us: int) -> float | None:
        line = self.line(day)
        return None if line is None else line[0] + line[1] * us

    def _measured(self, table_day: int, today: int) -> tuple[int, list[str]]:
        """The day from which the clock's bound grows, and why if that is not as the file says."""
        if self.marked_day is None:
            day = min(table_day - 1, min(today, self.last_day) - _PREDICTED_DAYS)
            return max(0, day), [
                "the data do not say which days were measured, so all count as predictions "
                "a year old; finals2000A gives a tighter bound"
            ]
        if self.marked_day < today:
            return self.marked_day, []
        return max(0, today - 1), [
            f"the data are marked as measured until {date_text(self.marked_day)}, but it is "
            f"{date_text(today)} for the clock, so they count as predictions from today"
        ]

    def _packed(self, first: int, measured_day: int) -> dict[str, Any]:
        """As the clock stores it: up to two years from that day on."""
        days = self.ut1_minus_tai_s[first - self.first_day :][: TABLE_DAYS + 1]
        # Rounding the values, not their differences, keeps the error from adding up.
        levels = [round(seconds * 1e6 / ut1.STEP_US) for seconds in days]
        return {
            "first_day": first,
            "first_us": levels[0] * ut1.STEP_US,
            "steps": base64.b64encode(bytes(b - a + 128 for a, b in pairwise(levels))).decode(),
            "measured_day": measured_day,
            "leaps": [list(leap) for leap in self.leaps.table],
        }

    @property
    def _tail_day(self) -> int:
        return max(self.first_day, self.last_day - _LEAST_DAYS)

    def dut1_on(self, day: int) -> Dut1:
        """Outside the data, it is what a clock that was given them would predict."""
        measured_day = self._measured(self._tail_day, instants.now_us() // DAY_US)[0]
        if day < self.last_day and (line := self.line(day)):
            return Dut1(day, *line, ut1.predicted_within_us(day + 1 - measured_day) / 1e6, None)
        earth = Earth()
        first = self.first_day if day < self.first_day else self._tail_day
        earth.adopt(self._packed(first, measured_day))
        found = ut1.forecast(earth, day)
        within_s = found.within_us / 1e6
        warning = (
            f"{date_text(day)} is outside the IERS data ({date_text(self.first_day)} to "
            f"{date_text(self.last_day)}), so UT1-UTC is predicted and may be "
            f"{math.ceil(within_s * 100) / 100} s wrong"
        )
        start_s = found.start_us / 1e6 + self.leaps.offset_s(day)
        s_per_us = found.change_us / 1e6 / DAY_US
        if line := self.line(day):  # the last day, whose start is known
            return Dut1(day, line[0], s_per_us, within_s, None)
        return Dut1(day, start_s, s_per_us, within_s, warning)

    def table(self, today: int) -> tuple[dict[str, Any], TableReport]:
        """Up to two years from last week on; or, if the data end sooner, their last 400 days."""
        first = max(self.first_day, min(today - 7, self._tail_day))
        last = min(first + TABLE_DAYS, self.last_day)
        measured_day, doubt = self._measured(first, today)
        # A leap second that was announced shows only in a file that runs that far.
        leaps_day = max(announced_leaps()[1], min(measured_day + _NOTICE_DAYS, self.last_day))
        table = self._packed(first, measured_day) | {"leaps_day": leaps_day}
        warnings = []
        if not first <= today <= last:
            warnings.append(f"the table does not cover {date_text(today)}, so it counts as expired")
        elif not doubt and today - measured_day > 60:
            warnings.append(
                "the data are over two months old; `lastclock iers --download` renews them"
            )
        return table, TableReport(
            self.source,
            date_text(first),
            date_text(last),
            date_text(measured_day),
            today - measured_day,
            last - today,
            date_text(leaps_day),
            warnings + doubt + self.warnings,
        )


@cache
def announced_leaps() -> tuple[Leaps, int]:
    """From the package's Leap_Second.dat, with the day on which that expires."""
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text()
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    table = [(int(float(row[0])) - finals.MJD_2000, int(row[4])) for row in rows]
    expiry = re.search(r"expires on (\d+) (\w{3})\w* (\d{4})", text)
    leaps = Leaps([(0, 32), *(leap for leap in table if leap[0] > 0)])
    if not expiry:  # with no more to come, it need not name one
        return leaps, DAYS - 1
    month = _MONTHS.index(expiry[2].lower()) // 3 + 1
    return leaps, day_of(int(expiry[3]), month, int(expiry[1]))


def parse(text: str, name: str) -> EarthData:
    """Within the file's span its own jumps are the leap seconds, so it may be newer than ours."""
    skipped: list[tuple[int, str]] = []
    rows = list(products.rows(text, name, skipped))
    if len(rows) < 2 or max(row.day for row in rows) >= DAYS:
        raise InputError(f"{name} has no run of UT1-UTC values in 2000-2099; is it finals2000A?")
    announced = announced_leaps()[0]
    table = [tuple(leap) for leap in announced.table if leap[0] <= rows[0].day]
    values = [rows[0].dut1_s - table[-1][1]]
    for before, row in pairwise(rows):
        change_s = row.dut1_s - before.dut1_s
        leap = round(change_s)
        fault = ""
        if row.day != before.day + 1:
            fault = f"{date_text(row.day)} does not follow {date_text(before.day)}"
        elif abs(change_s - leap) > 0.006 or abs(leap) > 1:
            fault = f"UT1-UTC cannot go from {before.dut1_s} to {row.dut1_s} in a day"
            fault += "; is it in milliseconds, as in Bulletin B?" * (len(values) == 1)
        elif leap and not date_text(row.day).endswith("-01"):
            fault = "UT1-UTC jumps by a second, but not at the end of a month"
        if fault:
            raise InputError(f"{name}, line {row.line}: {fault}")
        if leap:
            table.append((row.day, table[-1][1] + leap))
        values.append(row.dut1_s - table[-1][1])
    for before_leap, (day, offset_s) in pairwise(announced.table):
        if day > rows[-1].day:
            table.append((day, table[-1][1] + offset_s - before_leap[1]))
    marked = [row.day for row in takewhile(lambda row: row.measured, rows)]
    warnings = [skipped_words(name, skipped, "above the data")] if skipped else []
    return EarthData(name, rows[0].day, values, max(marked, default=None), Leaps(table), warnings)


class File:
    """A file's bytes, read once, and parsed only as far as they are needed."""

    def __init__(self, raw: bytes, name: str, fetched_day: int = DAYS) -> None:
        self._raw, self._name = raw, name
        self._fetched_day = fetched_day  # what was not measured by then never will have been
        self._slice: EarthData | None = None

    @cached_property
    def whole(self) -> EarthData:
        data = parse(decode(self._raw, self._name), self._name)
        if data.marked_day is not None and data.marked_day >= self._fetched_day:
            return replace(data, marked_day=self._fetched_day - 1)
        return data

    @cached_property
    def freshness(self) -> int:
        """Its last measured day. Negative unless it is finals2000A as the IERS serves it."""
        return min(finals.last_measured_mjd(self._raw) - finals.MJD_2000, self._fetched_day - 1)

    def around(self, day: int) -> EarthData:
        """That day and the next, which is far quicker than all. If it lacks them, all."""
        if "whole" in vars(self) or self.freshness < 0:
            return self.whole
        if not self._slice or self._slice.first_day != day:
            with suppress(InputError):
                rows = parse(finals.two_rows(self._raw, day + finals.MJD_2000), self._name)
                self._slice = replace(rows, marked_day=self.freshness)
        return self._slice if self._slice and self._slice.first_day == day else self.whole


@lru_cache(maxsize=4)
def _read(path: Path, name: str, fetched_day: int, _version: object) -> File:
    return File(read_bytes(path, LIMIT_BYTES), name, fetched_day)


def _open(path: Path, name: str, downloaded: bool = False) -> File:
    """It is read again only once it has changed."""
    if not os.path.isfile(path):
        return File(read_bytes(path, LIMIT_BYTES), name)  # a pipe; or else this says what is wrong
    info = path.stat()
    fetched_day = int(info.st_mtime - instants.UNIX_2000_S) // 86400 if downloaded else DAYS
    return _read(
        path, name, fetched_day, (info.st_ino, info.st_size, info.st_mtime_ns, info.st_ctime_ns)
    )


def _downloaded_path() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "lastclock" / "finals2000A.all"


def freshest() -> File:
    """The installed package's file, or the last download if that was measured further."""
    name = f"astropy-iers-data {astropy_iers_data.__version__}"
    files = [_open(Path(astropy_iers_data.IERS_A_FILE), name)]
    if os.path.isfile(cached := _downloaded_path()):
        files.append(_open(cached, "the last download", downloaded=True))
    return max(files, key=lambda file: file.freshness)


def load(path: Path | str | None = None) -> EarthData:
    """That file, or else the freshest one that this computer has."""
    return (freshest() if path is None else _open(path_of(path), str(path))).whole


def download(url: str | None = None) -> EarthData:
    """Kept for later commands, but only once it has been read without fault."""
    from lastclock.iers.download import fetch

    url = url or astropy_iers_data.IERS_A_URL
    raw = fetch(url, LIMIT_BYTES)
    data = parse(decode(raw, url), url)
    if File(raw, url, instants.now_us() // DAY_US).freshness > freshest().freshness:
        _downloaded_path().parent.mkdir(parents=True, exist_ok=True)
        write_atomically(_downloaded_path(), raw)
    return data
