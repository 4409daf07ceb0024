"""Reads a scenario: JSON Lines, a header and then events. It is data; nothing in it is run."""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypedDict, get_args, get_origin, get_type_hints

from clockd.astro.sidereal import DAY_US
from clockd.basics.civil import DAYS
from clockd.settings.rules import parse
from lastclock.errors import InputError
from lastclock.iers import earth as iers
from lastclock.inputs import instants, textfile, values
from lastclock.install import boards
from lastclock.sim.conditions import PARTS

LIMIT_BYTES = 64_000_000
LINE_LIMIT = 100_000
MOST_EVENTS = 1_000_000


class _Header(TypedDict, total=False):
    start: str
    board: str
    panel: str
    fast: bool


class _Sync(TypedDict, total=False):
    error_s: Annotated[float, -4e8, 4e8]
    within_s: Annotated[float, 0, 800]
    synchronised: bool


_FORMS: dict[str, Any] = PARTS | {
    "sync": _Sync,
    "gps": str,
    "pps": Literal[0, 1],
    "power": bool,
    "press": Annotated[float, 0, 60],
    "trust": Literal["clock", "gps", "ntp", "host"],
    "iers": Literal[True] | str,
    "look": Literal[True],
    "set": dict,
}
_FAST = ("set", "sync", "trust", "rtc", "cpu", "power", "iers", "look")
_BARE = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,15})?|true|false")
_NAMES = {bool: "true or false", str: "text", dict: "an object"}
_HINTS = {form: get_type_hints(form, include_extras=True) for form in (*PARTS.values(), _Sync)}
_HINTS[_Header] = get_type_hints(_Header)


@dataclass(frozen=True, slots=True)
class Event:
    line: int
    at_us: int  # true time
    kind: str
    value: Any


@dataclass(frozen=True)
class Scenario:
    start_us: int
    board: boards.Board
    panel: str
    fast: bool
    events: list[Event]


def _check_unquoted(name: str, value: object) -> None:
    """For where a number, true or false belongs."""
    if isinstance(value, str) and _BARE.fullmatch(value):
        raise ValueError(f'{name} is given as the text "{value}"; write {value} without quotes')


def _check(name: str, value: object, form: Any) -> None:
    if form is bool or any(isinstance(one, int) for one in get_args(form)):
        _check_unquoted(name, value)
    if form in _HINTS:
        _check(name, value, dict)
        assert isinstance(value, dict)
        for key, item in value.items():
            if key not in _HINTS[form]:
                raise ValueError(f"{name} has no {key[:30]!r}; it has {', '.join(_HINTS[form])}")
            _check(key, item, _HINTS[form][key])
    elif get_origin(form) is Annotated:
        kind, lowest, highest = get_args(form)
        if not (isinstance(value, int | float) and type(value) in (int, kind)) or not (
            lowest <= value <= highest
        ):
            whole = "whole " * (kind is int)
            raise ValueError(f"{name} is a {whole}number from {lowest:g} to {highest:g}")
    elif get_origin(form) is Literal:
        if not any(type(value) is type(one) and value == one for one in get_args(form)):
            raise ValueError(f"{name} is {' or '.join(map(json.dumps, get_args(form)))}")
    elif type(value) is not form:
        raise ValueError(f"{name} is {_NAMES[form]}")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")
    return found


def _object(line: str) -> dict[str, Any]:
    try:
        found = json.loads(line, object_pairs_hook=_no_repeats, parse_int=_short_int)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not JSON ({error.msg}, at column {error.colno})") from None
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    _check("a line", found, dict)
    return dict(found)


def _short_int(text: str) -> int:
    if len(text) > 30:
        raise ValueError("a number has more than 30 digits")
    return int(text)


def _header(found: dict[str, Any]) -> Scenario:
    _check("the header", found, _Header)
    if "start" not in found:
        raise ValueError('the header needs a "start"')
    day, us = instants.parse_instant(found["start"])
    name = found.get("board", "pico-w")
    if name not in boards.names():  # never a path
        raise ValueError(f"board is one of {', '.join(boards.names())}")
    panel = str(parse("panel", found.get("panel", "ssd1306")))
    return Scenario(day * DAY_US + us, boards.load(name), panel, found.get("fast", False), [])


def _at_us(found: dict[str, Any], start_us: int) -> int:
    if "at" not in found:
        raise ValueError('an event needs "at": the seconds since the start')
    at_s = found.pop("at")
    _check_unquoted('"at"', at_s)
    if type(at_s) not in (int, float) or not at_s >= 0:
        raise ValueError('"at" is the seconds since the start, as a number from 0 up')
    if at_s > (DAYS * DAY_US - start_us) // 1_000_000:
        raise ValueError('"at" is too late: a scenario ends before 2100')
    return start_us + round(float(at_s) * 1e6)


def _iers_file(name: str, folder: Path) -> Path:
    """It is read now, so that a bad one is named before the scenario plays."""
    if not name or "\0" in name or Path(name).anchor or ".." in Path(name).parts:
        raise ValueError("iers is true, or the name of a file in the scenario's folder")
    try:
        iers.load(folder / name)
    except InputError as error:
        raise ValueError(str(error)) from None
    return folder / name


def _events(
    number: int, found: dict[str, Any], scenario: Scenario, folder: Path
) -> Iterator[Event]:
    at_us = _at_us(found, scenario.start_us)
    if scenario.events and at_us < scenario.events[-1].at_us:
        raise ValueError(f"it is earlier than line {scenario.events[-1].line}")
    if not found:
        raise ValueError("it has no event")
    for kind, value in found.items():
        if kind not in _FORMS:
            raise ValueError(f"no event is called {kind[:30]!r}; there are {', '.join(_FORMS)}")
        if scenario.fast and kind not in _FAST:
            raise ValueError(f"a fast scenario has no {kind}; it has {', '.join(_FAST)}")
        if kind == "iers":
            name = value if isinstance(value, str) else ""
            value = None if value is True else _iers_file(name, folder)
        else:
            _check(kind, value, _FORMS[kind])
        if kind == "set":
            if not value or not all(isinstance(one, str | int | float) for one in value.values()):
                raise ValueError("set takes settings, each as text or a number")
            value = values.normalise(value, day=at_us // DAY_US)
        elif kind == "gps":
            if max(value, default="") > "\xff":
                raise ValueError("gps takes Latin-1 characters only")
            value = value.encode("latin-1")
        yield Event(number, at_us, sys.intern(kind), value)


def load(path: Path) -> Scenario:
    scenario = None
    text = textfile.read_text(path, LIMIT_BYTES)
    for number, line in textfile.lines(text, str(path), LINE_LIMIT, MOST_EVENTS):
        try:
            if scenario is None:
                scenario = _header(_object(line))
            else:
                scenario.events.extend(_events(number, _object(line), scenario, path.parent))
                if len(scenario.events) > MOST_EVENTS:
                    raise ValueError(f"the limit is {MOST_EVENTS:,} events")
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if scenario is None:
        raise InputError(f"{path}, line 1: it is empty; a scenario starts with a header")
    return scenario
