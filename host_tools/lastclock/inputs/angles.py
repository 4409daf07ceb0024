"""Angles as people type them. Results are in nanodegrees, east and north positive."""

import re
from collections.abc import Iterator
from datetime import time
from fractions import Fraction

from clockd.astro.sidereal import DAY_NS
from clockd.basics.text import hms
from lastclock.errors import InputError, warn
from lastclock.inputs.spelling import VALUE_LIMIT, AmbiguousError, either, plain, text_of

_COMPASS = r"(north|south|east|west|[nsew])"
_PART = re.compile(
    r"\s*([0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)\s*(degrees|deg|min|sec|[°*dhms:'\"]|(?=\s)|$|(?<=\s))"
)
_PACKED = re.compile(r"(\d{2,3})([0-5]\d)??([0-5]\d(?:\.\d+)?)", re.ASCII)
_NMEA_END = re.compile(r", ?[NSEW]$", re.IGNORECASE)
_COMMA_AFTER_MARK = re.compile(r"(?<=[^0-9]) *, *(?=[0-9])")
_SIXTIETHS = re.compile(r" *[0-9.,]+ *(['\"m]|sec)", re.IGNORECASE)  # minutes or seconds come first
_PLACES = {"°": 0, "*": 0, "d": 0, "h": 0, "'": 1, "m": 1, '"': 2, "s": 2}


def sexagesimal(text: str) -> tuple[Fraction, str]:
    """An unsigned value in its largest unit, and that unit's mark. Raises ValueError."""
    text = text.strip().lower()
    total, first_mark = Fraction(0), ""
    place, at, fractional = -1, 0, False
    if not 0 < len(text) <= VALUE_LIMIT or text.endswith(":"):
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


def _packed_deg(body: str, compass: str, letters: str, nmea_comma: bool) -> Fraction | None:
    """NMEA runs degrees and minutes together, as dddmm.mmm; ISO 6709 may add the seconds.

    Degrees that are padded with zeros look the same, but for NMEA's comma before the letter.
    """
    if not (match := _PACKED.fullmatch(body := body.replace(",", "."))):
        return None
    degrees, *sixtieths = filter(None, match.groups())
    packed, decimal = sexagesimal(" ".join([degrees, *sixtieths]))[0], Fraction(body)
    has_rival = decimal <= 360 and decimal != packed
    if compass and len(degrees) == (3 if letters == "ew" else 2) and len(sixtieths) == 1:
        if packed > 180:
            raise ValueError("in NMEA's form it is beyond 180°")
        if not has_rival or (letters == "ns" and decimal > 90):
            return packed
        if nmea_comma:
            warn(f"{body} was read as NMEA's degrees and minutes, {float(packed):g}°")
            return packed
    if not has_rival:
        return None
    raise either(
        f"{float(decimal):g}°",
        f"{float(packed):g}° with its parts run together, as in NMEA",
        "drop the zeros in front, or put a space after the degrees",
    )


def _without_commas(body: str, sign: str, compass: str) -> str:
    """A comma may part degrees from minutes, but also a latitude from a longitude."""
    first, _, second = body.partition(",")
    spaced = _COMMA_AFTER_MARK.sub(" ", body)
    parted = spaced != body or re.fullmatch(r"[0-9]+, +[0-9.]+", body)
    if parted and not (compass or "," in second or _SIXTIETHS.match(second)):
        degrees, minutes = divmod(sexagesimal(spaced)[0] * 60, 60)
        raise either(
            f"{sign}{degrees}° {float(minutes):g}'",
            f"latitude {sign}{first.strip()} and longitude {second.strip()}",
            "add N, S, E or W",
        )
    return spaced


def parse_deg(text: str, letters: str) -> Fraction:
    """Of plain text. `letters` is "ns" or "ew". Raises ValueError."""
    body, compass = _split_compass(text)
    body = body.strip(", ") if compass else body
    sign = body[:1] if body[:1] in ("+", "-") else ""
    if compass and compass not in letters:
        raise ValueError(f"its direction must be {' or '.join(letters.upper())}")
    if compass and sign and (sign, compass) != ("+", letters[0]):
        raise ValueError("it has both a sign and a direction; give one of them")
    body = body.removeprefix(sign).strip()
    body = _without_commas(body, sign, compass)
    packed = _packed_deg(body, compass, letters, bool(_NMEA_END.search(text)))
    value, mark = sexagesimal(body) if packed is None else (packed, "")
    if letters == "ew" and mark == "*" and not compass:
        raise ValueError("that LX200 notation counts west as positive; add E or W")
    if mark == "h" and letters == "ns":
        raise ValueError("a latitude is not measured in hours")
    value *= 15 if mark == "h" else 1
    limit = 90 if letters == "ns" else 180 if sign == "-" else 360
    if value > limit:
        raise ValueError(f"it is beyond {limit}°")
    return -value if sign == "-" or compass == letters[1] else value


def _is_pair(halves: list[str], gap: str, compass: list[str]) -> bool:
    """A space or a comma also parts degrees from minutes, so a slip must not pass for a pair."""
    if gap == "," and halves[0][-1:].isdigit() and not all("." in half for half in halves):
        return False
    if any(compass):
        return all(compass)
    if _SIXTIETHS.match(halves[1]):
        return False
    if gap.isspace():
        return all(re.fullmatch(r"[+-]?\d+[.,]\d+°?", half) for half in halves)
    return not any(", " in half for half in halves)


def _pair_readings(text: str) -> Iterator[tuple[Fraction, Fraction, bool]]:
    """Latitude, longitude, and whether letters say which is which."""
    for gap in re.finditer(r"[,;/ ]+", text):
        halves = [text[: gap.start()], text[gap.end() :]]
        try:
            compass = [_split_compass(half)[1] for half in halves]
            if _is_pair(halves, gap[0], compass):
                latitude, longitude = reversed(halves) if compass[0] in ("e", "w") else halves
                yield parse_deg(latitude, "ns"), parse_deg(longitude, "ew"), any(compass)
        except AmbiguousError:
            if all(compass):  # the letters leave no doubt that it is a pair
                raise
        except ValueError:
            continue


def _read(value: object, what: str) -> dict[str, Fraction]:
    text = text_of(value, what, "deg")
    try:
        try:
            return {what: parse_deg(text, "ew" if what == "longitude" else "ns")}
        except AmbiguousError:
            raise
        except ValueError:
            if len(pairs := set(_pair_readings(text.strip("()@")))) != 1:
                raise
    except ValueError as error:
        raise InputError(f"{what} {text[:60]!r}: {error}") from None
    latitude, longitude, lettered = pairs.pop()
    if not lettered:
        warn(
            "the pair was read as maps write it, latitude first: "
            f"{latitude_words(float(latitude))}, {longitude_words(float(longitude))}"
        )
    return {"longitude": longitude, "latitude": latitude}


def site_ndeg(value: object, what: str) -> dict[str, int]:
    """The longitude or latitude that was asked for; or both, from a pair."""
    found = {name: round(degrees * 10**9) for name, degrees in _read(value, what).items()}
    if abs(found.get("longitude", 0)) > 180 * 10**9:
        found["longitude"] = (found["longitude"] + 180 * 10**9) % (360 * 10**9) - 180 * 10**9
    return found


def longitude_ndeg(value: object) -> int:
    return site_ndeg(value, "longitude")["longitude"]


def latitude_ndeg(value: object) -> int:
    return site_ndeg(value, "latitude")["latitude"]


def parse_hours_ns(value: object, what: str) -> int:
    """A sidereal time or right ascension. A number is hours."""
    text = text_of(str(value) if isinstance(value, time) else value, what, "hourangle")
    try:
        if not re.match(r"[0-9.,]", text):
            catalogue = '; for a catalogue\'s position, run `lastclock target "RA DEC"`'
            raise ValueError("expected hours, as in 5:35:17" + catalogue * (what == "target_ra"))
        hours, mark = sexagesimal(text)
        hours /= 15 if mark in ("°", "d") else 1
        if hours >= 24:
            raise ValueError("it is not below 24 hours")
    except ValueError as error:
        raise InputError(f"{what} {text[:60]!r}: {error}") from None
    return round(hours * 3600 * 10**9) % DAY_NS


def parse_sidereal_ns(value: object) -> int:
    ns = parse_hours_ns(value, "sidereal time")
    if isinstance(value, str) and re.fullmatch(r"\d\d?[.,](0[1-9]|[1-5]\d)", plain(value)):
        warn(f"{value} was read as decimal hours, {hms(ns // 10**9)}; minutes follow a colon")
    return ns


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
