"""Tells which IERS product a file is, and reads its daily UT1-UTC."""

import csv
import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from clockd.timebase.leaps import reach_us
from lastclock.errors import InputError
from lastclock.iers import finals
from lastclock.iers.finals import MJD_2000, Fields
from lastclock.inputs import textfile
from lastclock.inputs.spelling import plain_signs

LINE_LIMIT = 2000
MOST_LINES = 100_000
_HEAD_LINES = 200
_OVERSHOOT_S = 0.05  # a prediction may run past a leap second that is not announced yet
_WANTED = "use finals2000A, Bulletin A, C04, or a CSV with MJD and UT1-UTC"

# What a file's opening says, and what it is then.
_NOT_READ = {
    r"\A\s*<": "a web page or XML",
    r"\A\s*[{\[]": "JSON",
    r"\A(?:.?\x8b|PK\x03|\x1f)": "compressed",
    r"BULLETIN B \d|FINAL VALUES OF +X, Y": "Bulletin B, which has no predictions",
    r"\n *BULLETIN [CD] \d": "Bulletin C or D, which has no daily UT1-UTC",
    r"VALUE OF TAI-UTC|\n#@\s": "a list of leap seconds, which has no UT1-UTC",
    r"BEGIN OBSERVED": "CelesTrak's text layout, of which only the CSV is read",
}
_BULLETIN_A = r"B U L L E T I N +- +A|COMBINED EARTH ORIENTATION PARAMETERS:"
_VALUE = re.compile(r"[+-]?(?:\d{1,9}(?:[.,]\d*)?|[.,]\d+)(?:[Ee][+-]?\d\d?)?", re.ASCII)
_DATED = re.compile(
    r"\s*(\d\d|\d{4})\s+(\d\d?)\s+(\d\d?)\s+(?:0?0\s+)?(\d{5})(?:[.,]0*)?(\s.*|)", re.ASCII
)
_MEASURED = ("i", "o", "final", "observed", "measured", "rapid")
_MARK_COLUMNS = ("ut1flag", "datatype", "type", "flag")

_Reader = Callable[[str], Fields | None]


class Row(NamedTuple):
    line: int
    day: int
    dut1_s: float
    measured: bool  # only if the file says so


def _dated(line: str) -> tuple[int, list[str]] | None:
    """The MJD and the values, of a row that opens with year, month, day and MJD."""
    if not (match := _DATED.fullmatch(line)):
        return None
    mjd = int(match[4])
    day = date.fromordinal(date(2000, 1, 1).toordinal() + mjd - MJD_2000)
    if (day.year % 100, day.month, day.day) != (int(match[1]) % 100, int(match[2]), int(match[3])):
        raise ValueError(f"MJD {mjd} is {day}, not the date beside it")
    return mjd, match[5].split()


def _series_reader(measured: bool) -> _Reader:
    """C04's layout: x, y and UT1-UTC follow the date."""

    def fields(line: str) -> Fields | None:
        if not (row := _dated(line)):
            return None
        if len(row[1]) < 4:
            raise ValueError("the row is cut short")
        return row[0], measured, row[1][2]

    return fields


def _bulletin_a_reader() -> _Reader:
    """Its week of measurements and its year of predictions. The rest is prose and other tables."""
    section = ""

    def fields(line: str) -> Fields | None:
        nonlocal section
        if title := re.search(r"RAPID SERVICE|FINAL VALUES|PREDICTIONS:|POLE OFFSET", line.upper()):
            section = title[0]
        measured = section == "RAPID SERVICE"
        if not (measured or section == "PREDICTIONS:") or not (row := _dated(line)):
            return 0, False, ""
        if len(row[1]) != (6 if measured else 3) or len(row[1][-1]) < 6:
            raise ValueError("the row is cut short")
        return row[0], measured, row[1][4 if measured else 2]

    return fields


def _cells(line: str, separator: str) -> list[str]:
    cells = line.split(separator)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _csv_reader(header: str) -> _Reader | None:
    for separator in ";,\t|":
        names = [
            re.sub(r"[-_ ]|[(\[](s|sec)[)\]]", "", name)
            for name in _cells(header.lower().lstrip("# "), separator)
        ]
        value_names = [name for name in names if name in ("ut1utc", "dut1")]
        if "mjd" in names and value_names:
            break
    else:
        return None
    if names.count("mjd") + len(value_names) > 2:
        raise ValueError("there are two columns of MJD or of UT1-UTC")
    mjd_at, value_at = names.index("mjd"), names.index(value_names[0])
    # The IERS has a Type before each group of columns; others have one mark for the row.
    marks = [names.index(name) for name in _MARK_COLUMNS if names.count(name) == 1]
    if value_at and names[value_at - 1] == "type":
        marks = [value_at - 1]

    def fields(line: str) -> Fields | None:
        cells = _cells(line, separator)
        if any(cells[len(names) :]):
            raise ValueError("the row has more cells than the header")
        if len(cells) == value_at + 1 < len(names) and cells[-1]:
            raise ValueError("the row is cut short")
        cells += [""] * len(names)
        mjd = re.fullmatch(r"(\d\d)[., ]?(\d{3})([.,]0*)?", cells[mjd_at], re.ASCII)
        measured = bool(marks) and cells[marks[0]].lower() in _MEASURED
        return (int(mjd[1] + mjd[2]), measured, cells[value_at]) if mjd else None

    return fields


def _seconds(value: str, day: int) -> float:
    if not _VALUE.fullmatch(value):
        raise ValueError(f"{value[:30]!r} is not a value of UT1-UTC")
    if abs(seconds := float(value.replace(",", "."))) > reach_us(day) / 1e6 + _OVERSHOOT_S:
        raise ValueError(
            f"UT1-UTC cannot be {value[:30]} s by that date. "
            f"Is it in milliseconds, as in Bulletin B? Then {_WANTED} in seconds"
        )
    return seconds


def rows(text: str, name: str, skipped: list[tuple[int, str]]) -> Iterator[Row]:
    """The rows from 2000 on that have a value. Lines of a title are added to `skipped`."""
    opening = text[:12_000].upper()
    is_bulletin_a = re.search(_BULLETIN_A, opening)
    for sign, product in _NOT_READ.items():
        if re.search(sign, opening) and not (is_bulletin_a and product.startswith("Bulletin")):
            raise InputError(f"{name} is {product}; {_WANTED}")
    is_c04 = bool(re.search(r"\bC04\b", opening))
    readers = [_bulletin_a_reader()] if is_bulletin_a else [finals.fields, _series_reader(is_c04)]
    started = False
    for number, line in textfile.lines(text, name, LINE_LIMIT, MOST_LINES):
        line = plain_signs(line)
        comment = line.lstrip().startswith("#")
        try:
            found = None
            for read in () if comment else readers:
                if found := read(line):
                    break
            if found and not started:
                readers, started = [read], True
            if found and found[0] >= MJD_2000 and found[2]:
                day = found[0] - MJD_2000
                yield Row(number, day, _seconds(found[2], day), found[1])
            elif found or (started and comment):
                continue
            elif started:
                raise ValueError(f"{line[:30]!r} is not a row like those before it")
            elif reader := _csv_reader(line):
                readers = [reader]
            elif not comment:
                skipped.append((number, line))
        except (ValueError, csv.Error) as error:
            raise InputError(f"{name}, line {number}: {error}") from None
        if len(skipped) > _HEAD_LINES:
            break
    if not started:
        raise InputError(f"{name} has no run of UT1-UTC values that lastclock can read; {_WANTED}")
