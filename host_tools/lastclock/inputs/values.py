"""Turns settings as people type them into the plain forms that the clock takes."""

import difflib
from collections.abc import Mapping

from clockd.settings.kinds import Choice, Text
from clockd.settings.rules import RULES, parse
from clockd.text import fixed
from lastclock.errors import InputError
from lastclock.inputs import angles, instants

Value = str | float | bool

_SWITCH = {"true": "on", "yes": "on", "1": "on", "false": "off", "no": "off", "0": "off"}


def _decimal(value: int, places: int) -> str:
    return fixed(value, places).rstrip("0").rstrip(".")


def _number(name: str, value: Value, text: str) -> str:
    if name == "longitude":
        return _decimal(angles.longitude_ndeg(value), 9)
    if name == "latitude":
        return _decimal(angles.latitude_ndeg(value), 9)
    if name == "dut1":
        return _decimal(round(instants.parse_dut1_s(value) * 10**6), 6)
    if name == "error_limit":
        return _decimal(round(instants.parse_seconds(value, name) * 10**6), 6)
    if name == "target_ra":
        return _decimal(round(instants.parse_hours_ns(text, name) / 3_600_000), 6)
    if name == "utc_offset":
        try:
            return _decimal(round(angles.signed_sexagesimal(text.removeprefix("utc")) * 100), 2)
        except ValueError as error:
            raise InputError(f"utc_offset {text!r}: {error}") from None
    if name.endswith("brightness") and text in ("off", "dark"):
        return "0"
    digits = text.removesuffix("m").strip() if name == "elevation" else text
    if len(digits.replace(",", ".").partition(".")[2]) == 3:
        raise InputError(f"{name} {text!r} could be thousands or a fraction; give a whole number")
    return digits.replace(",", ".")


def _canonical(name: str, value: Value) -> str:
    rule = RULES[name]
    if isinstance(rule, Text):
        if not isinstance(value, str):
            raise InputError(f"{name} is text, so put it in quotes")
        return "" if name == "ntp" and value.strip().lower() in ("off", "none") else value
    text = angles.plain(str(value)).lower()
    if isinstance(rule, Choice):
        if rule.words == ["off", "on"]:
            return _SWITCH.get(text, text)
        spellings = {choice.replace("-", ""): choice for choice in rule.words}
        return spellings.get(text.replace("-", "").replace("_", "").replace(" ", ""), text)
    if text == rule.default:
        return text
    return _number(name, text if isinstance(value, bool) else value, text)


def normalise(changes: Mapping[str, Value]) -> dict[str, str]:
    """Checked by the firmware's own rules, so that a mistake is caught before the port opens."""
    texts: dict[str, str] = {}
    for key, value in changes.items():
        name = key.strip().lower().replace("-", "_")
        if name not in RULES:
            near = difflib.get_close_matches(name, RULES, 1)
            hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(RULES)}"
            raise InputError(f"no setting is called {key[:40]!r}; {hint}")
        if name in texts:
            raise InputError(f"{name} is given twice")
        texts[name] = _canonical(name, value)
        try:
            parse(name, texts[name])
        except ValueError as error:
            raise InputError(str(error)) from None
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
