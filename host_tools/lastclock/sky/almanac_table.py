"""Reads a CSV of almanac values: the shipped one, or a user's own."""

import csv
import io
import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from lastclock.errors import InputError
from lastclock.inputs import instants
from lastclock.inputs.angles import plain, signed_sexagesimal
from lastclock.inputs.textfile import read_text

LIMIT_BYTES = 4_000_000

# Nanoseconds of time in each column's largest unit. A sidereal date is a plain count.
COLUMNS = {
    "gast": 3600 * 10**9,
    "gmst": 3600 * 10**9,
    "eqeq": 10**9,
    "transit": 3600 * 10**9,
    "gsd": 1,
    "era": 240 * 10**9,
    "eo": 4 * 10**9,
}
_DATE_FORMS = (
    "%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d", "%d.%m.%Y", "%d %b %Y",
    "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y", "%Y %b %d",
)  # fmt: skip
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})")


@dataclass(frozen=True)
class Row:
    line: int
    day: int
    cells: dict[str, str]
    values: dict[str, int]


def parse_value(column: str, text: str) -> int:
    if re.fullmatch(r"[+-]?[0-9][.,]?[0-9]*[Ee][+-]?[0-9]{1,2}", text):  # as spreadsheets write
        text = f"{Decimal(text.replace(',', '.')):f}"
    parts = len(re.findall(r"[0-9]+(?:[.,][0-9]*)?", text))
    wanted = {"eqeq": 1, "gsd": 1, "eo": 2}.get(column, 3)
    if parts != wanted:
        form = ("a plain number", "minutes:seconds", "three parts, as in 06:36:25.2369")[wanted - 1]
        raise ValueError(f"expected {form}")
    # The position decides the unit, so marks of degrees, hours, minutes and seconds can go.
    value = signed_sexagesimal(re.sub(r"[°hms'\"]", " ", plain(text).lower())) * COLUMNS[column]
    if column == "gsd" and value.denominator != 1:
        raise ValueError("expected a whole number")
    if wanted == 3 and not 0 <= value < 86400 * 10**9:
        raise ValueError("it is not within one turn")
    return round(value)


def _day(text: str, day_first: bool | None) -> int:
    text = re.sub(r"[T ]0?0:00(:00([.,]0+)?)?(Z|\+00:00)?$", "", text, flags=re.IGNORECASE)
    if match := _SLASHED.fullmatch(text):
        first, second, year = map(int, match.groups())
        if day_first is None and first != second:
            raise ValueError("day and month could be either way round; write YYYY-MM-DD")
        return instants.parse_day(
            date(year, second, first) if day_first else date(year, first, second)
        )
    for form in _DATE_FORMS:
        try:
            found = datetime.strptime(text, form)
        except ValueError:
            continue
        return instants.parse_day(found.date())
    if not re.match(r"[0-9]{4}[-0-9W]{4}", text):
        raise ValueError("write it as YYYY-MM-DD")
    return instants.parse_day(text)


def _records(text: str, path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header, which may have a title above it, and the numbered rows below."""
    lines = text.split("\n")
    for number, line in enumerate(lines[:50], 1):
        for separator in ",;\t|":
            header = [
                cell.strip().lower() for cell in next(csv.reader([line], delimiter=separator), [])
            ]
            if "date" in header and set(header) & set(COLUMNS):
                below = io.StringIO("\n".join(lines[number:]))
                reader = csv.reader(below, delimiter=separator, skipinitialspace=True)
                return header, [(number + reader.line_num, [c.strip() for c in r]) for r in reader]
    raise InputError(f"{path} has no header with `date` and any of {', '.join(COLUMNS)}")


def load(path: Path) -> tuple[list[Row], list[str]]:
    """The rows, and the names of the columns that cannot be checked."""
    try:
        header, records = _records(read_text(path, LIMIT_BYTES), path)
    except csv.Error as error:
        raise InputError(f"{path} is not CSV: {error}") from None
    for name in ("date", *COLUMNS):
        if header.count(name) > 1:
            raise InputError(f"{path} has two columns called {name}")
    records = [(n, cells) for n, cells in records if any(cells) and not cells[0].startswith("#")]
    slashed = [m for _, cells in records for cell in cells if (m := _SLASHED.match(cell))]
    orders = {at == 1 for match in slashed for at in (1, 2) if int(match[at]) > 12}
    day_first = orders.pop() if len(orders) == 1 else None
    rows = []
    for number, record in records:
        if any(record[len(header) :]):
            raise InputError(
                f"{path}, line {number}: more cells than the header has; "
                "with decimal commas, separate the cells by semicolons"
            )
        named = dict(zip(header, record, strict=False))
        cells = {name: named[name] for name in COLUMNS if named.get(name)}
        name, values = "date", {}
        try:
            day = _day(named.get("date", ""), day_first)
            for name, text in cells.items():
                values[name] = parse_value(name, text)
        except ValueError as error:
            raise InputError(
                f"{path}, line {number}: {name} {named.get(name, '')[:40]!r}: {error}"
            ) from None
        if cells:
            rows.append(Row(number, day, cells, values))
    if not rows:
        raise InputError(f"{path} has no values to check")
    return rows, [name for name in header if name and name != "date" and name not in COLUMNS]
