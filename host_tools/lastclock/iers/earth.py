"""The Earth's rotation from the IERS: for this computer's sums, and as a table for the clock."""

import base64
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import astropy_iers_data

from clockd.civil import DAYS, date_text, day_of
from clockd.timebase.earth import STEP_US
from clockd.timebase.leaps import Leaps
from lastclock.errors import InputError
from lastclock.iers import finals
from lastclock.inputs.textfile import decode, read_bytes, read_text, write_atomically

LIMIT_BYTES = 16_000_000
TABLE_DAYS = 732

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


@dataclass(frozen=True)
class EarthData:
    source: str
    first_day: int
    ut1_minus_tai_s: list[float]  # at 0h UTC each day
    measured_day: int
    leaps: Leaps
    leaps_day: int

    @property
    def last_day(self) -> int:
        return self.first_day + len(self.ut1_minus_tai_s) - 1

    def dut1_s(self, day: int, us: int) -> float | None:
        """None outside the data. UT1-TAI is what is interpolated, since it has no leaps."""
        if not self.first_day <= day <= self.last_day:
            return None
        pair = self.ut1_minus_tai_s[day - self.first_day :][:2]
        fraction = us / 1e6 / self.leaps.day_length_s(day)
        return pair[0] + (pair[-1] - pair[0]) * fraction + self.leaps.offset_s(day)

    def table(self, today: int) -> tuple[dict[str, Any], TableReport]:
        """Up to two years from last week on; or, if the data end sooner, their last 400 days."""
        first = max(self.first_day, min(today - 7, self.last_day - 400))
        days = self.ut1_minus_tai_s[first - self.first_day :][: TABLE_DAYS + 1]
        last = first + len(days) - 1
        # Rounding the values, not their differences, keeps the error from adding up.
        levels = [round(seconds * 1e6 / STEP_US) for seconds in days]
        table = {
            "first_day": first,
            "first_us": levels[0] * STEP_US,
            "steps": base64.b64encode(bytes(b - a + 128 for a, b in pairwise(levels))).decode(),
            "measured_day": self.measured_day,
            "leaps": [list(leap) for leap in self.leaps.table],
            "leaps_day": self.leaps_day,
        }
        warnings = []
        if not first <= today <= last:
            warnings.append(f"the table does not cover {date_text(today)}, so it counts as expired")
        elif today - self.measured_day > 60:
            warnings.append(
                "the data are over two months old; `lastclock iers --download` renews them"
            )
        return table, TableReport(
            self.source,
            date_text(first),
            date_text(last),
            date_text(self.measured_day),
            today - self.measured_day,
            last - today,
            date_text(self.leaps_day),
            warnings,
        )


@cache
def announced_leaps() -> tuple[Leaps, int]:
    """From the package's Leap_Second.dat, with the day on which that expires."""
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text()
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    table = [(int(float(row[0])) - finals.MJD_2000, int(row[4])) for row in rows]
    expiry = re.search(r"expires on (\d+) (\w{3})\w* (\d{4})", text)
    assert expiry
    month = _MONTHS.index(expiry[2].lower()) // 3 + 1
    leaps = Leaps([(0, 32), *(leap for leap in table if leap[0] > 0)])
    return leaps, day_of(int(expiry[3]), month, int(expiry[1]))


def parse(text: str, name: str) -> EarthData:
    """Within the file's span its own jumps are the leap seconds, so it may be newer than ours."""
    rows = list(finals.rows(text, name))
    if len(rows) < 2 or rows[-1].day >= DAYS:
        raise InputError(f"{name} has no run of UT1-UTC values in 2000-2099; is it finals2000A?")
    announced, leaps_day = announced_leaps()
    table = [tuple(leap) for leap in announced.table if leap[0] <= rows[0].day]
    values = [rows[0].dut1_s - table[-1][1]]
    for before, row in pairwise(rows):
        change_s = row.dut1_s - before.dut1_s
        leap = round(change_s)
        fault = ""
        if row.day != before.day + 1:
            fault = f"{date_text(row.day)} does not follow {date_text(before.day)}"
        elif abs(change_s - leap) > 0.006 or abs(row.dut1_s) > 0.95 or abs(leap) > 1:
            fault = f"UT1-UTC cannot go from {before.dut1_s} to {row.dut1_s} in a day"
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
    measured_day = max((row.day for row in rows if row.measured), default=rows[0].day)
    # Bulletin C gives five months' notice, and the predictions include what it announces.
    leaps_day = min(max(leaps_day, measured_day + 150), DAYS - 1)
    return EarthData(name, rows[0].day, values, measured_day, Leaps(table), leaps_day)


def _downloaded_path() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "lastclock" / "finals2000A.all"


def _freshest() -> tuple[Path, str]:
    """The installed package's file, or the last download if that was measured further."""
    packaged = Path(astropy_iers_data.IERS_A_FILE)
    cached = _downloaded_path()
    if os.path.isfile(cached) and finals.last_measured_mjd(read_bytes(cached, LIMIT_BYTES)) > (
        finals.last_measured_mjd(packaged.read_bytes())
    ):
        return cached, "the last download"
    return packaged, f"astropy-iers-data {astropy_iers_data.__version__}"


def load(path: Path | str | None = None) -> EarthData:
    """That file, or else the freshest one that this computer has."""
    found, name = _freshest() if path is None else (Path(path), str(path))
    return parse(read_text(found, LIMIT_BYTES), name)


def load_around(day: int) -> EarthData:
    """The freshest file's rows for that day and the next, which is far quicker than all of it.
    If it lacks them, all of it."""
    path, name = _freshest()
    rows = finals.two_rows(path, day + finals.MJD_2000)
    with suppress(InputError):
        data = parse(rows, name)
        if data.first_day == day:
            return data
    return load()


def download(url: str | None = None) -> EarthData:
    """Kept for later commands, but only once it has been read without fault."""
    from lastclock.iers.download import fetch

    url = url or astropy_iers_data.IERS_A_URL
    raw = fetch(url, LIMIT_BYTES)
    data = parse(decode(raw, url), url)
    if data.measured_day > load().measured_day:
        _downloaded_path().parent.mkdir(parents=True, exist_ok=True)
        write_atomically(_downloaded_path(), raw)
    return data
