"""The TOML site file of `config export` and `config apply`."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from clockd.settings.rules import RULES
from lastclock.errors import InputError
from lastclock.inputs import values
from lastclock.inputs.textfile import read_text

FORMAT = 1
LIMIT_BYTES = 64_000

_ASSIGNMENT = re.compile(r"\s*([\w-]+)\s*=\s*(.*?)\s*$")


def dumps(settings: Mapping[str, str]) -> str:
    lines = ["# A lastclock site file. East and north are positive.", f"format = {FORMAT}"]
    for name, text in settings.items():
        # A JSON string is a TOML string too, once DEL is escaped.
        quoted = json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
        words = values.describe(name, text)
        lines.append(f"{name} = {quoted}" + (f"  # {words}" if words != text else ""))
    return "\n".join(lines) + "\n"


def _mend(line: str) -> str:
    """Quote a value that a person left bare, or that an editor put in curly quotes."""
    match = _ASSIGNMENT.match(line)
    if not match:
        return "" if not line.strip(" ;,\t") else line
    try:
        tomllib.loads(line)
    except tomllib.TOMLDecodeError:
        value = match[2]
        if quoted := re.fullmatch(r"""[“„‘"'](.*)[”“’"'][ ;]*(#.*)?""", value):
            value = quoted[1]
        elif value[:1] in ("", '"', "'", "[") or match[1].lower().startswith("wifi"):
            return line
        else:
            value = value.partition("#")[0].rstrip(" ;")
        return f"{match[1]} = {json.dumps(value, ensure_ascii=False)}"
    return line


def load(path: Path) -> dict[str, str]:
    lines = read_text(path, LIMIT_BYTES).split("\n")
    first = next((n for n, line in enumerate(lines) if line.strip()), 0)
    # A title may stand first, but not a setting that lost its equals sign.
    title = re.split(r"[\s:;,]", lines[first].strip().lower())[0]
    if not re.search(r"[=\[]", lines[first]) and title not in RULES:
        lines[first] = ""
    try:
        table = tomllib.loads("\n".join(map(_mend, lines)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not TOML: {error}") from None
    pairs = [
        pair
        for key, value in table.items()
        for pair in (value.items() if isinstance(value, dict) else [(key, value)])
    ]
    found: dict[str, str] = {}
    for key, value in pairs:
        try:
            if key.lower() == "format":
                if str(value) != str(FORMAT):
                    raise InputError(f"format {value} needs a newer lastclock")
                continue
            ((name, text),) = values.normalise(
                {key: value if isinstance(value, int | float) else str(value)}
            ).items()
            if name in found:
                raise InputError(f"{name} is given twice")
            found[name] = text
        except InputError as error:
            numbers = [
                n
                for n, line in enumerate(lines, 1)
                if re.match(rf"\s*\"?{re.escape(key)}\"?\s*=", line)
            ]
            raise InputError(
                f"{path}{f', line {numbers[-1]}' if numbers else ''}: {error}"
            ) from None
    if not found:
        raise InputError(f"{path} has no settings")
    return found
