"""Angles as people type them. Results are in nanodegrees, east and north positive."""

import re
from fractions import Fraction

from lastclock.errors import InputError

_PLAIN = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣－", "-")
    | dict.fromkeys("′’‘´`ʹʼ", "'")
    | dict.fromkeys("″”“ʺ", '"')
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("\u00a0\u2009\u202f\t", " ")
    | {"ʰ": "h", "ᵐ": "m", "ˢ": "s", "＋": "+"}
)
_COMPASS = r"(north|south|east|west|[nsew])"
_PART = re.compile(
    r"\s*([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)\s*(degrees|deg|min|sec|[°*dhms:'\"]|(?=\s)|$|(?<=\s))"
)
_PLACES = {"°": 0, "*": 0, "d": 0, "h": 0, "'": 1, "m": 1, '"': 2, "s": 2}


def plain(text: str) -> str:
    """Typographic minus signs, quotes and spaces as their ASCII equivalents."""
    return text.translate(_PLAIN).strip().replace("''", '"')


def sexagesimal(text: str) -> tuple[Fraction, str]:
    """An unsigned value in its largest unit, and that unit's mark. Raises ValueError."""
    text = text.strip().lower()
    total, first_mark = Fraction(0), ""
    place, at, fractional = -1, 0, False
    if not 0 < len(text) <= 80 or text.endswith(":"):
        raise ValueError("expected a number, or up to three separated by colons or spaces")
    while at < len(text):
        match = _PART.match(text, at)
        if not match:
            raise ValueError(f"cannot read {text[at:].strip()!r}")
        number, mark = match[1].replace(",", ".").rstrip("."), match[2][:1]
        if fractional:
            raise ValueError("only the last part may have a fraction")
        previous, place = place, _PLACES.get(mark, place + 1)
        if not previous < place <= 2:
            raise ValueError("its parts are out of order, or too many")
        value = Fraction(number)
        if previous < 0:
            first_mark = mark
        elif value >= 60:
            raise ValueError(f"{number} {'minutes' if place == 1 else 'seconds'} is not below 60")
        total += value / 60**place
        fractional, at = "." in number, match.end()
    return total, first_mark


def signed_sexagesimal(text: str) -> Fraction:
    text = plain(text)
    value = sexagesimal(text[1:] if text[:1] in ("+", "-") else text)[0]
    return -value if text.startswith("-") else value


def _split_compass(text: str) -> tuple[str, str]:
    lower = text.lower()
    before = re.match(_COMPASS + r"(?![a-z])", lower)
    after = re.search(rf"(?:(?<![a-z])|(?<=[0-9][dhms])|(?<=deg)){_COMPASS}$", lower)
    if after and re.search(r"m\s*[0-9.,]+s$", lower):  # that "s" is the seconds' mark
        if text[-1] == "S" and "m" in text and not (before or text[0] in "+-"):
            raise ValueError("the last S could be seconds or south; add N, or write south")
        after = None
    if before and after:
        raise ValueError("it names two directions")
    if before:
        return lower[before.end() :].strip(), before[1][0]
    return (lower[: after.start()].strip(), after[1][0]) if after else (lower, "")


def _parse_deg(text: str, letters: str) -> Fraction:
    body, compass = _split_compass(plain(text))
    sign = body[:1] if body[:1] in ("+", "-") else ""
    if compass and compass not in letters:
        raise ValueError(f"its direction must be {' or '.join(letters.upper())}")
    if compass and sign and (sign, compass) != ("+", letters[0]):
        raise ValueError("it has both a sign and a direction; give one of them")
    value, mark = sexagesimal(body.removeprefix(sign))
    if letters == "ew" and mark == "*" and not compass:
        raise ValueError("that LX200 notation counts west as positive; add E or W")
    if mark == "h" and letters == "ns":
        raise ValueError("a latitude is not measured in hours")
    value *= 15 if mark == "h" else 1
    limit = 90 if letters == "ns" else 180 if sign == "-" else 360
    if value > limit:
        raise ValueError(f"it is beyond {limit}°")
    return -value if sign == "-" or compass == letters[1] else value


def _ndeg(value: str | float, what: str, letters: str) -> int:
    text = value if isinstance(value, str) else f"{value:.12f}"
    try:
        return round(_parse_deg(text, letters) * 10**9)
    except ValueError as error:
        raise InputError(f"{what} {text[:60]!r}: {error}") from None


def longitude_ndeg(value: str | float) -> int:
    ndeg = _ndeg(value, "longitude", "ew")
    return ndeg if abs(ndeg) <= 180 * 10**9 else (ndeg + 180 * 10**9) % (360 * 10**9) - 180 * 10**9


def latitude_ndeg(value: str | float) -> int:
    return _ndeg(value, "latitude", "ns")


def _in_words(degrees: float, positive: str, negative: str) -> str:
    minutes, centi_arcsec = divmod(round(abs(degrees) * 360_000), 6000)
    direction = negative if degrees < 0 else positive
    return (
        f"{abs(degrees):.6f}° {direction} "
        f"({minutes // 60}° {minutes % 60:02d}' {centi_arcsec / 100:05.2f}\")"
    )


def longitude_words(degrees: float) -> str:
    return _in_words(degrees, "east", "west")


def latitude_words(degrees: float) -> str:
    return _in_words(degrees, "north", "south")
