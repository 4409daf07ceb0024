"""Turns settings as people type them into the plain forms that the clock takes."""

import difflib
from collections.abc import Callable, Mapping
from datetime import time

from clockd.basics.text import fixed
from clockd.keeping.vetting import check_ntp
from clockd.settings.kinds import Choice, Number, Text
from clockd.settings.rules import RULES, parse
from lastclock.errors import InputError
from lastclock.inputs import angles, durations, instants
from lastclock.inputs.spelling import plain, refuse_thousands, text_of

Value = str | float | bool | None
Ask = Callable[[], str]

_UNITS = {  # as astropy names them
    "longitude": "deg",
    "latitude": "deg",
    "elevation": "m",
    "utc_offset": "h",
    "dut1": "s",
    "error_limit": "s",
    "target_ra": "hourangle",
}
_SWITCH = {"true": "on", "yes": "on", "1": "on", "false": "off", "no": "off", "0": "off"}


def _decimal(value: int, places: int) -> str:
    return fixed(value, places).rstrip("0").rstrip(".")


def _number(rule: Number, value: object, text: str, day: int | None) -> str:
    name = rule.name
    if name == "dut1":
        return _decimal(round(durations.parse_dut1_s(value, day) * 10**6), 6)
    if name == "error_limit":
        return _decimal(round(durations.parse_seconds(value, name) * 10**6), 6)
    if name == "target_ra":
        return _decimal(round(angles.parse_hours_ns(value, name) / 3_600_000), 6)
    if name.endswith("brightness") and text in ("off", "dark"):
        return "0"
    digits = text.removesuffix("m").strip() if name == "elevation" else text
    try:
        if name == "utc_offset":
            return _decimal(round(durations.utc_offset_hours(text) * 100), 2)
        refuse_thousands(digits, "", float(rule.highest))
    except ValueError as error:
        raise InputError(f"{name} {text!r}: {error}") from None
    if not isinstance(value, str) and "." in digits:
        digits = digits.rstrip("0")
        return digits + "0" * (digits[-4:-3] == ".")  # or an export of it would read as thousands
    return digits.replace(",", ".")


def _text(name: str, value: object, ask_password: Ask | None) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} is text, so put it in quotes")
    if (name, value) == ("wifi_password", "-"):
        if not ask_password:
            raise InputError("wifi_password is `-`, which asks for it, but only a command can ask")
        value = ask_password()
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{name} has bytes that are not text in this terminal's encoding")
    if name in ("ntp", "ut1_server"):
        return "" if plain(value).lower() in ("off", "none") else plain(value)
    return value


def _canonical(
    name: str, value: object, ask_password: Ask | None, day: int | None
) -> dict[str, str]:
    rule = RULES[name]
    if isinstance(rule, Text):
        return {name: _text(name, value, ask_password)}
    given = str(value) if isinstance(value, bool | time | None) else value  # None is "none"
    text = text_of(given, name, _UNITS.get(name, "")).lower()
    if isinstance(rule, Choice):
        if rule.words == ["off", "on"]:
            return {name: _SWITCH.get(text, text)}
        spellings = {choice.replace("-", ""): choice for choice in rule.words}
        return {name: spellings.get(text.replace("-", "").replace("_", "").replace(" ", ""), text)}
    if text == rule.default:
        return {name: text}
    if name in ("longitude", "latitude"):
        return {one: _decimal(ndeg, 9) for one, ndeg in angles.site_ndeg(value, name).items()}
    assert isinstance(rule, Number)
    return {name: _number(rule, value, text, day)}


def name_of(key: str) -> str:
    return plain(key).lower().replace("-", "_").replace(" ", "_")


def normalise(
    changes: Mapping[str, object], ask_password: Ask | None = None, day: int | None = None
) -> dict[str, str]:
    """Checked by the firmware's own rules, so that a mistake is caught before the port opens.

    A pair given for the longitude or the latitude sets both. `day` is the clock's date, on which
    a dut1 must be possible; by default it is this computer's.
    """
    texts: dict[str, str] = {}
    for key, value in changes.items():
        if (asked := name_of(key)) not in RULES:
            near = [name for name in RULES if len(asked) > 2 and name.startswith(asked)]
            near += difflib.get_close_matches(asked[:40], RULES, 1)
            hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(RULES)}"
            raise InputError(f"no setting is called {key[:40]!r}; {hint}")
        for name, text in _canonical(asked, value, ask_password, day).items():
            if name in texts:
                raise InputError(f"{name} is given twice")
            try:
                parse(name, text)
                if name == "ntp":
                    check_ntp(text)
            except ValueError as error:
                raise InputError(str(error)) from None
            texts[name] = text
    return texts


def describe(name: str, text: str) -> str:
    """A setting for a person to check."""
    if name == "wifi_password":
        return "(set)" if text else "(cleared)"
    if text != "none" and name in ("longitude", "latitude"):
        return (angles.longitude_words if name == "longitude" else angles.latitude_words)(
            float(text)
        )
    if text != "none" and name == "target_ra":
        return instants.hours_text(round(float(text) * 3600e9), 1)
    return text
