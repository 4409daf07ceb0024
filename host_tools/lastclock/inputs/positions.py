"""A place on the sky, as catalogues and planetarium programs write it."""

import re
from fractions import Fraction
from typing import NamedTuple

from lastclock.errors import InputError
from lastclock.inputs.angles import parse_deg, sexagesimal
from lastclock.inputs.spelling import either, text_of

_EXAMPLE = 'give its right ascension and declination from a catalogue, as in "05:35:17.3 -05:23:28"'
_LABELS = re.compile(r"\(?\b(J?2000\.0|J2000|ICRS|FK5)\b\)?:?|\b(R\.?A|DECL?|DE)\b\.? *[=:]?", re.I)
_OTHER_EQUINOX = re.compile(r"\b([BJ]?19\d\d|J20\d\d|FK4|JNOW|DATE|APPARENT)\b", re.I)
_RUN_TOGETHER = re.compile(r"J?(\d\d)(\d\d)(\d\d(?:\.\d+)?) *([+-]\d\d)(\d\d)(\d\d(?:\.\d+)?)")
_GAP = " ,;/"


class Position(NamedTuple):
    ra_deg: float
    dec_deg: float


def _is_one_angle(text: str) -> bool:
    """Whether it reads as a single angle that begins with its hours or degrees."""
    try:
        return sexagesimal(text)[1] not in ("'", '"', "m", "s")
    except ValueError:
        return False


def _halves(text: str) -> tuple[str, str]:
    if signed := re.fullmatch(r"([^+-]+)([+-].*)", text):
        return signed[1].strip(_GAP), signed[2]
    gaps = re.finditer(r" *[;/] *|,? +|,(?=.*\.)", text)
    splits = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    splits = [(ra, dec) for ra, dec in splits if _is_one_angle(ra)]
    splits = [(ra, dec) for ra, dec in splits if _is_one_angle(dec.strip("NS "))]
    if len(splits) != 1 or _is_one_angle(text):
        raise ValueError(f"{_EXAMPLE}, with + or - before the declination")
    return splits[0]


def _ra_deg(text: str) -> Fraction:
    value, mark = sexagesimal(text)
    bare = re.fullmatch(r"[0-9]*[.,]?[0-9]*", text)
    if bare and 0 < value < 24:
        raise either(f"{text} hours", f"{text} degrees", "put h or d after the right ascension")
    degrees = value if bare or mark in ("°", "d") else value * 15
    if degrees >= 360 or not _is_one_angle(text):
        raise ValueError("a right ascension is from 0 to 24 hours, or to 360°")
    return degrees


def parse_position(value: object) -> Position:
    """Right ascension, then declination, for the equinox J2000."""
    typed = text_of(value, "position")
    text = _LABELS.sub(" ", typed).strip(_GAP + "()")
    try:
        if _OTHER_EQUINOX.search(re.sub(r"\.\d+", "", text)):
            raise ValueError(
                "only J2000 is read. A right ascension of today goes in `lastclock set target_ra=`"
            )
        if packed := _RUN_TOGETHER.fullmatch(text):
            text = " ".join(packed.groups())
        if not text[:1].isdigit():
            raise ValueError(f"names are not looked up; {_EXAMPLE}")
        ra, dec = _halves(text)
        return Position(float(_ra_deg(ra)), float(parse_deg(dec, "ns")))
    except ValueError as error:
        raise InputError(f"position {typed[:60]!r}: {error}") from None
