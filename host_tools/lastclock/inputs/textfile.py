"""Reads and writes users' text files, however their editor saved them."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from lastclock.errors import InputError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTENT = re.compile(r"[^\s,;|\0\ufeff]")  # a spreadsheet saves a blank row as its separators
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_SECRET = re.compile(r"pass|pwd|psk|secret", re.IGNORECASE)


def path_of(value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{value!r:.60} is not the path of a file")
    return Path(value)


def read_stream(stream: BinaryIO, name: str, limit_bytes: int) -> bytes:
    if len(data := stream.read(limit_bytes + 1)) > limit_bytes:
        raise InputError(f"{name} is larger than the limit of {limit_bytes:,} bytes")
    return data


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            return read_stream(file, str(path), limit_bytes)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def _encoding(data: bytes) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:200].rstrip(b"\0")
    if encoding == "utf-8" and head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def _plain_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _lines_with(mark: re.Pattern[str], text: str) -> Iterator[tuple[int, str]]:
    """The search passes over other lines, so a great many of them cost next to nothing."""
    number, end = 1, 0
    while found := mark.search(text, end):
        number += text.count("\n", end, found.start())
        start = text.rfind("\n", 0, found.start()) + 1
        if (end := text.find("\n", found.start())) < 0:
            end = len(text)
        yield number, text[start:end]


def may_hold_secret(line: str) -> bool:
    return bool(_SECRET.search(line))


def quoted(number: int, line: str) -> str:
    """A line for a message. One that could hold a password is only numbered."""
    return f"line {number}" + ("" if may_hold_secret(line) else f" ({line.strip()[:60]!r})")


def decode(data: bytes, name: str, secret: bool = False) -> str:
    """Text with plain line ends. What is not Unicode is taken as Windows-1252, with a warning."""
    encoding = _encoding(data)
    try:
        text = _plain_ends(data.decode(encoding))
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{name} is not valid {encoding} at byte {error.start}") from error
        text = _plain_ends(data.decode("cp1252", errors="replace"))
        shown = ", ".join(quoted(*line) for line in islice(_lines_with(_BEYOND_ASCII, text), 5))
        # A TOML string in triple quotes can put a password on a line that does not name it.
        secret = secret or (may_hold_secret(text) and ('"""' in text or "'''" in text))
        check = "" if secret else f"; check {shown}"
        warn(f"{name} is not UTF-8, so it was read as Windows-1252{check}")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def lines(text: str, name: str, line_limit: int, most_lines: int) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, with its number."""
    for count, (number, line) in enumerate(_lines_with(_CONTENT, text)):
        if len(line) > line_limit and len(line := line.strip()) > line_limit:
            raise too_long(name, number, line_limit)
        if count == most_lines:
            raise InputError(f"{name}, line {number}: the limit is {most_lines:,} filled lines")
        yield number, line


def too_long(name: str, number: int, line_limit: int) -> InputError:
    return InputError(
        f"{name}, line {number}: it is longer than the limit of {line_limit:,} characters"
    )


def skipped_words(name: str, skipped: list[tuple[int, str]], why: str) -> str:
    more = f" and {len(skipped) - 1} more" * (len(skipped) > 1)
    return f"{name}: skipped {quoted(*skipped[0])}{more}, {why}"


def arrivals(stream: io.BufferedIOBase, name: str, line_limit: int) -> Iterator[list[str]]:
    """The whole lines of a pipe, as they come, in constant memory."""
    data = stream.read(4)  # enough to tell the encoding
    characters = codecs.getincrementaldecoder(_encoding(data))(errors="replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    count, rest = 0, ""
    while data:
        *whole, rest = (rest + decoder.decode(data)).split("\n")
        count += len(whole)
        yield whole
        if len(rest) > line_limit:
            raise too_long(name, count + 1, line_limit)
        data = stream.read1(65536)
    yield (rest + decoder.decode(b"", final=True)).rstrip("\0\x1a").split("\n")


def saved_lines(stream: io.BufferedIOBase, name: str, line_limit: int) -> Iterator[str]:
    """Each line as it was saved, with its end and any byte-order mark, in constant memory.

    Bytes that are not UTF-8 are kept as escapes, so `as_saved` restores them in any code page.
    """
    data = stream.read(4)
    encoding = _encoding(data)
    marked = encoding in ("utf-8-sig", "utf-16", "utf-32")  # their decoders drop the mark
    errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    count, rest = 0, "\ufeff" * marked
    while data or rest:
        try:
            found = io.StringIO(rest + decoder.decode(data, not data), newline="").readlines()
        except UnicodeDecodeError:
            raise InputError(f"{name} is not valid {encoding}, after line {count}") from None
        rest = found.pop() if data and found and not found[-1].endswith("\n") else ""
        for line in found:
            if len(line) > line_limit:
                raise too_long(name, count + 1, line_limit)
            count += 1
            yield line
        if len(rest) > line_limit:
            raise too_long(name, count + 1, line_limit)
        data = data and stream.read1(65536)


def as_saved(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def legible(text: str) -> str:
    """Part of a saved line, with what was not UTF-8 taken as Windows-1252."""
    try:
        return text if text.isascii() else as_saved(text).decode()
    except UnicodeDecodeError:
        return as_saved(text).decode("cp1252", errors="replace")


def read_text(path: Path, limit_bytes: int) -> str:
    return decode(read_bytes(path, limit_bytes), str(path))


def write_atomically(path: Path, data: bytes) -> None:
    """A failure leaves the old file whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            path.write_bytes(data)
            return
        partial.write_bytes(data)
        partial.replace(path.resolve())
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from error
