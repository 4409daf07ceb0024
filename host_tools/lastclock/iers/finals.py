"""Reads the IERS file finals2000A, in its fixed columns or as the IERS's CSV."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from lastclock.errors import InputError

MJD_2000 = 51544
_ROW_BYTES = 188

_MJD = re.compile(r"\s*[ \d]{4,6} (\d{5})[.,]00(?= |$)", re.ASCII)
_VALUE = re.compile(r"[+-]?[01]?[.,]\d+", re.ASCII)


class Row(NamedTuple):
    line: int
    day: int
    dut1_s: float
    measured: bool


_Fields = tuple[int, str, str]  # the MJD, the flag, and UT1-UTC


def _fixed_fields(line: str) -> _Fields | None:
    match = _MJD.match(line)
    if not match:
        return None
    shift = match.start(1) - 7  # an editor may have trimmed or added leading blanks
    flag, value = line[57 + shift : 58 + shift].strip(), line[58 + shift : 68 + shift]
    if ((flag or value.strip()) and len(value) < 10) or 16 + shift < len(
        line.rstrip()
    ) < 55 + shift:
        raise ValueError("the row is cut short")
    return int(match[1]), flag, value.strip()


def _csv_reader(header: str) -> Callable[[str], _Fields | None] | None:
    for separator in ";,\t":
        names = [name.strip(' "') for name in header.lower().split(separator)]
        if "mjd" in names and "ut1-utc" in names:
            break
    else:
        return None
    mjd_at, value_at = names.index("mjd"), names.index("ut1-utc")

    def fields(line: str) -> _Fields | None:
        cells = [cell.strip(' "') for cell in line.split(separator)]
        if len(cells) > len(names) and any(cells[len(names) :]):
            raise ValueError("the row has more cells than the header")
        cells += [""] * len(names)
        mjd = re.fullmatch(r"(\d{5})([.,]0*)?", cells[mjd_at], re.ASCII)
        kind = cells[value_at - 1].lower() if names[value_at - 1] == "type" else ""
        flag = "P" if kind.startswith("p") else "I" if cells[value_at] else ""
        return (int(mjd[1]), flag, cells[value_at]) if mjd else None

    return fields


def rows(text: str, name: str) -> Iterator[Row]:
    """The rows from 2000 on that have a value. Rows with a date alone are not zeros."""
    if re.match(r"\s*<", text):
        raise InputError(f"{name} is a web page, not IERS data")
    read: Callable[[str], _Fields | None] = _fixed_fields
    started = False
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(" \t;,\0") or line.startswith("#"):
            continue
        try:
            fields = read(line)
            if fields is None:
                if started or number > 200:
                    raise ValueError(f"{line[:30]!r} is not a finals2000A row")
                read = _csv_reader(line) or read
                continue
            started = True
            mjd, flag, value = fields
            if mjd < MJD_2000 or not (flag or value):
                continue
            if flag.upper() not in ("I", "P") or not _VALUE.fullmatch(value):
                raise ValueError(f"{flag + value!r} is not a UT1-UTC flag and value")
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
        yield Row(number, mjd - MJD_2000, float(value.replace(",", ".")), flag in "Ii")


def last_measured_mjd(data: bytes) -> int:
    """Of a file exactly as the IERS serves it; zero for any other."""
    for end in range(len(data), _ROW_BYTES - 1, -_ROW_BYTES):
        row = data[end - _ROW_BYTES : end]
        if row[57:58] == b"I" and row[7:12].isdigit():
            return int(row[7:12])
    return 0


def two_rows(path: Path, mjd: int) -> str:
    """Where that day and the next would be in a file exactly as the IERS serves it."""
    with path.open("rb") as file:
        first = file.read(12)[7:]
        file.seek(max(0, mjd - int(first)) * _ROW_BYTES if first.isdigit() else 0)
        return file.read(2 * _ROW_BYTES).decode("latin-1")
