"""The TOML site file of `config export` and `config apply`."""

import difflib
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from clockd.settings.kinds import Text
from clockd.settings.rules import RULES
from lastclock.errors import InputError, warn
from lastclock.inputs import textfile, values
from lastclock.inputs.spelling import plain

FORMAT = 1
LIMIT_BYTES = 64_000
LINE_LIMIT = 2000
NESTING_LIMIT = 2  # a setting may stand within one table

_SITE = ("longitude", "latitude", "elevation")
_ASSIGNMENT = re.compile(r"([\w -]+)=(.*)")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")


class _Decimal(str):
    """A TOML float as it was written, since 2.400 and 2.4 are not equally clear."""


def dumps(settings: Mapping[str, str]) -> str:
    lines = ["# A lastclock site file. East and north are positive.", f"format = {FORMAT}"]
    for name, text in settings.items():
        # A JSON string is a TOML string too, once DEL is escaped.
        quoted = json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
        words = values.describe(name, text)
        lines.append(f"{name} = {quoted}" + (f"  # {words}" if words != text else ""))
    return "\n".join(lines) + "\n"


def _toml(line: str) -> dict[str, Any]:
    bare = _STRING_OR_COMMENT.sub("", line)
    if bare.count("[") + bare.count("{") > NESTING_LIMIT:
        raise ValueError("it is nested too deeply; a setting may stand within one table")
    return tomllib.loads(
        line, parse_float=lambda text: float(text) if re.search("[_eEn]", text) else _Decimal(text)
    )


def _statement(line: str) -> dict[str, Any]:
    """Also a value that a person left bare, or that an editor put in curly quotes."""
    try:
        return _toml(line)
    except tomllib.TOMLDecodeError as error:
        cause = re.sub(r" \(at .*", "", str(error))
    key, equals, value = line.partition("=")
    if not equals or not (match := _ASSIGNMENT.fullmatch(f"{plain(key)}={value.strip()}")):
        raise ValueError("it is not TOML; write NAME = VALUE")
    key, value = match.groups()
    if " " in key and values.name_of(key) not in RULES:  # it may be half of a password
        raise ValueError("it is not TOML; what stands before = is no setting's name")
    is_text = isinstance(RULES.get(values.name_of(key)), Text)
    inside = '[^"“”]*?' if is_text else ".*?"
    if quoted := re.fullmatch(rf"""[“„‘"']({inside})[”“’"'][ ;]*(#.*)?""", value):
        return {key: quoted[1]}
    if key.lower().startswith("wifi") and value != "-":
        raise ValueError(f"it is not TOML; {key} is text, so put it in quotes")
    if value[:1] in ("", '"', "'", "[", "{"):
        raise ValueError(f"it is not TOML ({cause})")
    return {key: value.partition("#")[0].rstrip(" ;")}


def _is_title(line: str) -> bool:
    """Not if it could be a setting that lost its equals sign, or a site with no name."""
    words = values.name_of(line)
    if re.search(r"[=\[]", line) or re.match(rf"({'|'.join(RULES)}|password)(?![a-z])", words):
        return False
    if not re.search(r"\d", line):
        return True
    first = re.split(r"[^a-z]", words)[0]
    stems = [name.partition("_")[0] for name in (*RULES, "format", "lng", "altitude")]
    abbreviates = len(first) > 2 and any(stem.startswith(first) for stem in stems)
    is_numbers = not re.search(r"[^\W\d_]{2}", line) and not line.isdigit()
    return not (abbreviates or is_numbers or difflib.get_close_matches(first, stems, 1, 0.8))


def _statements(text: str, name: str) -> Iterator[tuple[int, str]]:
    """TOML has one a line, but for a string in triple quotes."""
    lines = textfile.lines(text, name, LIMIT_BYTES, LIMIT_BYTES)
    opening = True
    for number, line in lines:
        if (line := line.strip().lstrip("\ufeff\u200b\u200e\u200f")).startswith("#"):
            continue
        if triple := re.match(r"[^=]*=\s*(\"{3}|'{3})", line):
            while (
                line.count(triple[1]) < 2
                and len(line) <= LINE_LIMIT
                and (more := next(lines, None))
            ):
                line += "\n" + more[1]
        if len(line) > LINE_LIMIT:
            raise textfile.too_long(name, number, LINE_LIMIT)
        if opening and _is_title(line):
            warn(textfile.skipped_words(name, [(number, line)], "as a title"))
        else:
            yield number, line
        opening = False


def _entries(table: tuple[str, ...], found: dict[str, Any]) -> Iterator[tuple[str, str, object]]:
    """Each value, with its table and key."""
    if len(table) >= NESTING_LIMIT:
        raise ValueError("it is nested too deeply; a setting may stand within one table")
    for key, value in found.items():
        if isinstance(value, dict):
            yield from _entries((*table, key), value)
        elif isinstance(value, list):
            raise ValueError(f"{key[:40]} takes one value, not a list")
        elif isinstance(RULES.get(values.name_of(key)), Text):
            yield "".join(table), key, None if isinstance(value, _Decimal) else value
        else:
            yield "".join(table), key, value


def _check_format(value: object) -> None:
    if not (match := re.fullmatch(r"(\d{1,9})(?:[.,]0*)?", str(value))) or int(match[1]) < FORMAT:
        raise ValueError(f"format is {FORMAT}")
    if int(match[1]) > FORMAT:
        raise ValueError(f"format {match[1]} needs a newer lastclock")


def loads(text: str, name: str, ask_password: values.Ask | None = None) -> dict[str, str]:
    found: dict[str, str] = {}
    tables: dict[str, str] = {}  # where each setting stood
    table: tuple[str, ...] = ()
    for number, line in _statements(text, name):
        try:
            if line.startswith("["):
                header = _toml(line.rstrip(" ;,"))
                list(_entries((), header))
                table = tuple(header)
                continue
            for within, key, value in _entries(table, _statement(line)):
                if key.lower() == "format":
                    _check_format(value)
                    continue
                for setting, taken in values.normalise({key: value}, ask_password).items():
                    # What stands above every table belongs to whichever site follows.
                    others = {tables.get(part) for part in _SITE} - {None, "", within}
                    if setting in _SITE and within and others:
                        raise ValueError("a second table has part of a site; a file holds one site")
                    if setting in found:
                        raise ValueError(f"{setting} is given twice")
                    found[setting], tables[setting] = taken, within
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
    if not found:
        raise InputError(f"{name} has no settings")
    if len(merged := sorted(set(tables.values()) - {""})) > 1:
        warn(f"{name}: the tables {', '.join(map(repr, merged))} were all applied, as one site")
    return found


def load(path: Path, ask_password: values.Ask | None = None) -> dict[str, str]:
    return loads(textfile.read_text(path, LIMIT_BYTES), str(path), ask_password)
