"""The fixed columns of the IERS file finals2000A."""

import re

MJD_2000 = 51544
_ROW_BYTES = 188

_MJD = re.compile(r"[ \d]{0,80}? (\d{5})[.,]00(?= |$)", re.ASCII)

Fields = tuple[int, bool, str]  # the MJD, whether it is marked as measured, and UT1-UTC or ""


def fields(line: str) -> Fields | None:
    """None if it is not such a row. A row with a date alone has no value; it is not a zero."""
    match = _MJD.match(line.expandtabs())
    if not match or not 3 <= len(match[0][:-9].strip()) <= 6:
        return None
    line = match.string
    shift = match.start(1) - 7  # an editor may have trimmed or added leading blanks
    flag, value = line[57 + shift : 58 + shift].strip(), line[58 + shift : 68 + shift]
    length = len(line.rstrip()) - shift
    if ((flag or value.strip()) and len(value) < 10) or 16 < length < 55:
        raise ValueError("the row is cut short")
    if flag.upper() not in (("I", "P") if value.strip() else ("",)):
        raise ValueError(f"{flag + value!r} is not a UT1-UTC flag and value")
    return int(match[1]), flag.upper() == "I", value.strip()


def last_measured_mjd(data: bytes) -> int:
    """Of a file exactly as the IERS serves it; zero for any other."""
    for end in range(len(data), _ROW_BYTES - 1, -_ROW_BYTES):
        row = data[end - _ROW_BYTES : end]
        if row[57:58] == b"I" and row[7:12].isdigit():
            return int(row[7:12])
    return 0


def two_rows(data: bytes, mjd: int) -> str:
    """Where that day and the next would be in a file exactly as the IERS serves it."""
    first = data[7:12]
    at = max(0, mjd - int(first)) * _ROW_BYTES if first.isdigit() else 0
    return data[at : at + 2 * _ROW_BYTES].decode("latin-1")
