"""Reads a CSV of almanac values: the shipped one, or a user's own."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from clockd.astro.sidereal import DAY_NS, NS_PER_NDEG
from clockd.basics.civil import date_text
from lastclock.errors import InputError, warn
from lastclock.inputs import angles, dates, textfile
from lastclock.inputs.instants import JD_2000
from lastclock.inputs.spelling import VALUE_LIMIT, plain, text_of

LIMIT_BYTES = 4_000_000
LINE_LIMIT = 100_000
MOST_LINES = 50_000  # the century has 36,625 rows

# Nanoseconds of time in each column's largest unit. A sidereal date is a plain count.
COLUMNS = {
    "gast": 3600 * 10**9,
    "gmst": 3600 * 10**9,
    "eqeq": 10**9,
    "transit": 3600 * 10**9,
    "gsd": 1,
    "era": 240 * 10**9,
    "eo": 4 * 10**9,
    "last": 3600 * 10**9,  # only beside a longitude
}
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00([.,]0+)?)?(Z|\+00:00)?$")

_Record = tuple[int, dict[str, str]]  # a line's number, and its cells that we can use


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    day: int
    cells: dict[str, str]
    values: dict[str, int]  # `last` is brought to Greenwich


def parse_value(column: str, text: str) -> int:
    text = text_of(text, "it")
    if re.fullmatch(r"[+-]?[0-9][.,]?[0-9]*[Ee][+-]?[0-9]{1,2}", text):  # as spreadsheets write
        text = f"{Decimal(text.replace(',', '.')):f}"
    if column == "gsd" and re.fullmatch(r"2([., ][0-9]{3}){2}", text):  # it has no fraction
        text = re.sub(r"[., ]", "", text)
    parts = len(re.findall(r"[0-9]+(?:[.,][0-9]*)?", text))
    wanted = {"eqeq": 1, "gsd": 1, "eo": 2}.get(column, 3)
    if parts != wanted:
        form = ("a plain number", "minutes:seconds", "three parts, as in 06:36:25.2369")[wanted - 1]
        raise ValueError(f"expected {form}")
    # The position decides the unit, so marks of degrees, hours, minutes and seconds can go.
    value = angles.signed_sexagesimal(re.sub(r"[°hms'\"]", " ", text.lower())) * COLUMNS[column]
    if column == "gsd" and value.denominator != 1:
        raise ValueError("expected a whole number")
    if wanted == 3 and not 0 <= value < 86400 * 10**9:
        raise ValueError("it is not within one turn")
    return round(value)


def _header(lines: Iterator[tuple[int, str]], path: Path) -> tuple[list[str], str]:
    """The columns' names and their separator. A title may stand above."""
    skipped: list[tuple[int, str]] = []
    for number, line in lines:
        for separator in ",;\t|":
            names = [plain(n).lower() for n in next(csv.reader([line], delimiter=separator))]
            if "date" in names and set(names) & set(COLUMNS):
                if skipped:
                    warn(textfile.skipped_words(str(path), skipped, "above the header"))
                return names, separator
        if not line.startswith("#"):
            skipped.append((number, line))
        if len(skipped) == 50:
            break
    raise InputError(f"{path} has no header with `date` and any of {', '.join(COLUMNS)}")


def _records(path: Path) -> tuple[list[_Record], list[str]]:
    """The rows, and the names of the columns that are left out of them."""
    text = textfile.read_text(path, LIMIT_BYTES)
    lines = textfile.lines(text, str(path), LINE_LIMIT, MOST_LINES)
    header, separator = _header(lines, path)
    known = {"date", "jd", *COLUMNS, "longitude"}
    if not {"last", "longitude"} <= set(header):
        known -= {"last", "longitude"}
    if twice := [name for name in sorted(known) if header.count(name) > 1]:
        raise InputError(f"{path} has two columns called {twice[0]}")
    ignored = {name: None for name in header if name and name not in known}
    taken: list[tuple[int, str]] = []  # the lines of the row being read
    joined: list[tuple[int, str]] = []
    records = []

    def take() -> Iterator[str]:
        for number, line in lines:
            if not line.lstrip(' "').startswith("#"):
                taken.append((number, line))
                yield line + "\n"

    for cells in csv.reader(take(), delimiter=separator, skipinitialspace=True):
        number = taken[0][0]
        joined += taken[1:]
        taken.clear()
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"{path}, line {number}: more cells than the header has; "
                "with decimal commas, separate the cells by semicolons"
            )
        filled = [(at, cell) for at, raw in enumerate(cells) if raw and (cell := plain(raw))]
        ignored |= {f"column {at + 1}": None for at, _ in filled if not header[at]}
        if filled:
            records.append((number, {header[at]: c for at, c in filled if header[at] in known}))
    if joined:
        warn(textfile.skipped_words(str(path), joined, "as part of a cell in quotes"))
    return records, list(ignored)


def _day_first(texts: list[str], path: Path) -> bool | None:
    """The order of dates like 01/02/2016, if a day above 12 shows it."""
    pairs = [re.split(r"[-/.]", text)[:2] for text in texts if re.fullmatch(dates.YEAR_LAST, text)]
    orders = {at == 0 for pair in pairs for at in (0, 1) if int(pair[at]) > 12}
    if len(orders) == 1:
        return orders.pop()
    if not orders and any(a != b for a, b in pairs) and all("." in text for text in texts):
        warn(f"{path}: dates like {texts[0]} were read with the day first")
        return True
    return None


def _row(record: _Record, date: str, day_first: bool | None, path: Path) -> Row:
    number, named = record
    cells = {name: named[name] for name in COLUMNS if name in named}
    name, values = "date", {}
    try:
        day = dates.in_range(dates.day_of(date, day_first), "it")
        for name, text in cells.items():
            values[name] = parse_value(name, text)
            if name == "last":
                east_ns = angles.longitude_ndeg(named.get("longitude", "")) * NS_PER_NDEG
                values[name] = (values[name] - east_ns) % DAY_NS
    except ValueError as error:
        raise InputError(
            f"{path}, line {number}: {name} {named.get(name, '')[:40]!r}: {error}"
        ) from None
    return Row(number, day, cells, values)


def load(path: Path) -> tuple[list[Row], list[str]]:
    """The rows, and the names of the columns that cannot be checked."""
    try:
        records, ignored = _records(path)
    except csv.Error as error:
        raise InputError(f"{path} is not CSV: {error}") from None
    texts = [_MIDNIGHT.sub("", named.get("date", "")[:VALUE_LIMIT].upper()) for _, named in records]
    day_first = _day_first(texts, path)
    rows = [_row(r, text, day_first, path) for r, text in zip(records, texts, strict=True)]
    if any(
        named.get("jd", "").replace(",", ".").rstrip("0") not in ("", str(JD_2000 + row.day))
        for row, (_, named) in zip(rows, records, strict=True)
    ):
        ignored.append("jd")  # it is not that of 0h on the date, so the date alone is used
    if not any(row.cells for row in rows):
        raise InputError(f"{path} has no values to check")
    if empty := [(row.line, date_text(row.day)) for row in rows if not row.cells]:
        warn(textfile.skipped_words(str(path), empty, "with no value to check"))
    return [row for row in rows if row.cells], ignored
