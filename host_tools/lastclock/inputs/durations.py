"""Seconds and offsets from UTC as people type them."""

import re
from fractions import Fraction

from clockd.astro.sidereal import DAY_US
from clockd.basics.civil import date_text
from clockd.timebase.leaps import reach_us
from lastclock.errors import InputError
from lastclock.inputs.angles import signed_sexagesimal
from lastclock.inputs.instants import now_us
from lastclock.inputs.spelling import either, refuse_thousands, text_of

_SECONDS = re.compile(
    r"([+-]?(?:\d{1,20}[.,]?\d{0,30}|[.,]\d{1,30})(?:e[+-]?\d\d?)?) *(ms|s|sec)?", re.ASCII
)


def parse_seconds(value: object, what: str, most_s: float = 900) -> Fraction:
    """Seconds, or milliseconds if it says ms. A reading beyond `most_s` is not a rival."""
    text = text_of(value, what, "s").lower()
    if not (match := _SECONDS.fullmatch(text)):
        raise InputError(f"{what} {text[:60]!r} is not a number of seconds, as in 0.25 or 250ms")
    per_second = 1000 if match[2] == "ms" else 1
    try:
        refuse_thousands(match[1], f" {match[2] or 's'}", most_s * per_second)
    except ValueError as error:
        raise InputError(f"{what} {text!r}: {error}") from None
    return Fraction(match[1].replace(",", ".")) / per_second


def parse_dut1_s(value: object, day: int | None = None) -> Fraction:
    """It must be possible on that day, which by default is today."""
    day = now_us() // DAY_US if day is None else day
    most_s = Fraction(reach_us(day), 10**6)
    seconds = parse_seconds(value, "dut1", float(most_s))
    if abs(seconds) > most_s:
        could_be_ms = abs(seconds) <= 1000 * most_s and "s" not in str(value)
        raise InputError(
            f"dut1 {value} is impossible: on {date_text(day)} UT1-UTC is within "
            f"{float(most_s):g} s" + f"; did you mean {value}ms?" * could_be_ms
        )
    return seconds


def utc_offset_hours(text: str) -> Fraction:
    """Of plain text in lower case. Raises ValueError."""
    if posix := re.fullmatch(r"gmt *([+-])([1-9]\d?)", text):
        remedy = f"POSIX reverses GMT's sign, so give an offset alone, as in {posix[1]}{posix[2]}"
        raise either(f"UTC+{posix[2]}", f"UTC-{posix[2]}", remedy)
    offset = re.sub(r"^(utc|gmt|ut|z) *", "", text) or (text and "0")
    if re.match(r"[a-z]+/[a-z]", offset):
        raise ValueError(
            "the clock knows no places and no summer time, only a fixed offset; "
            "give the one in force there, as in -5 or +5:30"
        )
    if re.match(r"[a-z]", offset):
        raise ValueError("a zone's name can mean several; give an offset, as in -5 or +5:30")
    if dot := re.fullmatch(r"([+-]?\d\d?)[.,](15|30|45)", offset):
        raise either(f"{dot[1]}:{dot[2]}", f"{offset} hours", "write it with a colon")
    return signed_sexagesimal(re.sub(r"^([+-]?\d\d?)(\d\d)$", r"\1:\2", offset))
