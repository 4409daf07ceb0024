"""Streams an observing log in CSV, keeping each row's text so that it can be given back."""

import csv
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from lastclock.errors import InputError, warn
from lastclock.inputs import log_columns, textfile
from lastclock.inputs.log_columns import Choice, Column, value_of
from lastclock.inputs.spelling import VALUE_LIMIT, plain

ROW_LIMIT = 100_000  # characters
_HEADER_LINES = 200
_AHEAD_ROWS = 1000  # how far it looks for a column's first value, or for the order of the dates
_AHEAD_CHARACTERS = 1_000_000
_TRIED_VALUES = 20
_MOST_TIME_COLUMNS = 50
_SEPARATORS = ",;\t|"
_USUAL = "DATE-OBS, UTC, JD, MJD, or a date beside a time"


class Row(NamedTuple):
    line: int
    text: str  # as it was saved, with its end
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not any(self.cells)

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#")


def _tidy(cells: list[str]) -> list[str]:
    return [plain(textfile.legible(cell)).strip("\0\x1a") for cell in cells]


def _split(line: str, separator: str) -> list[str]:
    return _tidy(next(csv.reader([line.lstrip("\ufeff")], delimiter=separator)))


class Log:
    """`above` are the lines before the `header`. `rows()` follow it, and can be read once."""

    def __init__(self, lines: Iterator[str], name: str, wanted: Sequence[str] = ()) -> None:
        self.name, self._wanted = name, wanted
        self.above: list[str] = []
        self.separator, rest = self._find_header(lines)
        self._unread = self._parse(rest)
        self._held: deque[Row] = deque()  # those that were looked at ahead
        self.header = next(self._unread)
        self.names = [name.lstrip("# ").strip("'") for name in self.header.cells]

    def _header_separator(self, line: str) -> str | None:
        """None unless that line names the time's column, and holds no time itself."""
        splits = {separator: _split(line, separator) for separator in _SEPARATORS}
        for separator, cells in sorted(splits.items(), key=lambda split: -len(split[1])):
            names = [cell.lstrip("# ").strip("'") for cell in cells if len(cell) < VALUE_LIMIT]
            named = any(map(self._is_wanted if self._wanted else log_columns.is_usual, names))
            if named and not any(log_columns.HOLDS_TIME.match(n.upper()) for n in names):
                return separator
        return None

    def _is_wanted(self, name: str) -> bool:
        return any(log_columns.is_called(name, wanted) for wanted in self._wanted)

    def _find_header(self, lines: Iterator[str]) -> tuple[str, Iterator[str]]:
        """The last line that could be one before the first time, so a title may name a date."""
        seen: list[str] = []
        at, separator, commented = 0, None, True
        for line in islice(lines, _HEADER_LINES):
            seen.append(line)
            comment = line.lstrip('\ufeff "').startswith("#")
            if (found := self._header_separator(line)) and (commented or not comment):
                at, separator, commented = len(seen) - 1, found, comment
            elif separator and not comment and log_columns.HOLDS_TIME.search(line.upper()):
                break
        if separator:
            self.above = seen[:at]
            return separator, chain(seen[at:], lines)
        first = next((line for line in seen if line.strip("\ufeff \r\n")), None)
        if first is None:
            raise InputError(f"{self.name} is empty")
        if first.startswith(("PK\3\4", "SIMPLE  =", "\udcd0\udccf")):
            raise InputError(f"{self.name} is a workbook or a FITS file; save it as CSV")
        which = repr(self._wanted[0]) if self._wanted else f"{_USUAL}; name yours with --column"
        raise InputError(
            f"{self.name} has no header with a column called {which}. "
            f"It begins with {textfile.legible(first).strip()[:80]!r}"
        )

    def _parse(self, lines: Iterator[str]) -> Iterator[Row]:
        number, taken = len(self.above) + 1, list[str]()

        def unclosed() -> InputError:
            return InputError(
                f"{self.name}, line {number}: a quote opens there, and does not close within "
                f"the limit of {ROW_LIMIT:,} characters or before the end"
            )

        def take() -> Iterator[str]:
            size = 0
            for line in lines:
                if (size := len(line) + size * bool(taken)) > ROW_LIMIT:
                    raise unclosed()
                taken.append(line)
                # A quote in a comment must not swallow the rows below it.
                yield line.replace('"', "") if line[0] == "#" and line.count('"') % 2 else line
            if taken:
                raise unclosed()

        unmarked = (line.lstrip("\ufeff") for line in take())
        for cells in csv.reader(unmarked, delimiter=self.separator, skipinitialspace=True):
            if any(self._could_be_row(line, len(cells)) for line in taken[1:]):
                warn(f"{self.name}, line {number}: its quotes take in the next rows, as one cell")
            yield Row(number, "".join(taken), _tidy(cells) or [""])
            number += len(taken)
            taken.clear()

    def _could_be_row(self, line: str, cells: int) -> bool:
        """Ditto marks, taken for quotes, join rows."""
        return line.count(self.separator) >= cells - 1 and bool(log_columns.HOLDS_TIME.search(line))

    def _ahead(self) -> Iterator[list[str]]:
        """The cells of the coming rows, which stay to be read."""
        size = 0
        for at in range(_AHEAD_ROWS):
            if at == len(self._held):
                self._held.extend(islice(self._unread, 1))
            if at == len(self._held) or size > _AHEAD_CHARACTERS:
                return
            size += len(self._held[at].text)
            yield self._held[at].cells

    def _values_ahead(self, at: int) -> Iterator[str]:
        return (value_of(cells[at]) for cells in self._ahead() if at < len(cells) and cells[at])

    def rows(self) -> Iterator[Row]:
        while self._held:
            yield self._held.popleft()
        yield from self._unread

    def _column(self, at: int) -> Column:
        """One that holds other things, such as an exposure's time, has no example."""
        for value in islice(self._values_ahead(at), _TRIED_VALUES):
            if (column := Column(at, self.names[at], value)).holds_times:
                return column
        return Column(at, self.names[at], "")

    def _choice(self) -> Choice:
        for wanted in self._wanted:
            if not any(log_columns.is_called(name, wanted) for name in self.names):
                raise InputError(f"{self.name} has no column called {wanted!r}")
        asked = {at for at, name in enumerate(self.names) if self._is_wanted(name)}
        usual = {at for at, name in enumerate(self.names) if log_columns.is_usual(name)}
        if len(places := sorted(asked | usual)) > _MOST_TIME_COLUMNS:
            raise InputError(f"{self.name} has too many columns that are named like a time")
        columns = [self._column(at) for at in places]
        found = [c for c in log_columns.choices(columns) if asked <= {column.at for column in c}]
        if len(found) > 1:
            ways = [" ".join(f"--column {column.name!r}" for column in c) for c in found[:6]]
            raise InputError(
                f"{self.name}: which is the time? Give {' or '.join(dict.fromkeys(ways))}"
                + "; two have the same name, so rename one" * (len(set(ways)) < len(ways))
            )
        if found:
            return found[0]
        named = [column for column in columns if column.at in (asked or usual)]
        if not any(column.is_date or column.is_time_of_day for column in named):
            return (named[0],)  # its rows will say what is wrong
        names = " and ".join(
            f"{c.name!r} (as in {next(self._values_ahead(c.at), '')[:30]!r})" for c in named[:6]
        )
        raise InputError(
            f"{self.name}: both a date and a time of day are needed, and {names} cannot give "
            "them; write dates as YYYY-MM-DD, or name other columns with --column"
        )

    def reader(self, day_first: bool | None = None) -> log_columns.Reader:
        """To be made before the rows are read."""
        choice = self._choice()
        at, example = choice[0].at, choice[0].example
        if day_first is None and log_columns.has_year_last(example):
            day_first = log_columns.day_comes_first(self._values_ahead(at))
            if day_first is None:
                raise InputError(
                    f"{self.name}: in dates like {example[:30]}, day and month could be either "
                    "way round; give --day-first or --month-first"
                )
        try:
            return log_columns.Reader(choice, self.names, day_first)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def filled_cells(self, row: Row) -> list[str]:
        """As many as the header has."""
        if any(row.cells[len(self.names) :]):
            raise InputError("it has more cells than the header; is a separator inside one?")
        return row.cells + [""] * (len(self.names) - len(row.cells))

    def with_cell(self, row: Row, cell: str) -> str:
        """The row as it was saved, with one more cell, in the column after the header's last."""
        body = row.text.rstrip("\r\n\0\x1a")
        end, count = row.text[len(body) :].rstrip("\0\x1a"), len(row.cells)
        while count > len(self.names) and body.rstrip(" ").endswith(self.separator):
            body, count = body.rstrip(" ")[:-1], count - 1
        padding = self.separator * max(0, len(self.names) - count)
        return f"{body}{padding}{self.separator}{cell}{end}"
