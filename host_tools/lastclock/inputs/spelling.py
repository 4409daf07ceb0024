"""What every typed value goes through before it is read."""

import re
from datetime import timedelta
from decimal import Decimal
from numbers import Real

from lastclock.errors import InputError

VALUE_LIMIT = 100  # characters

_SIGNS = str.maketrans(dict.fromkeys("−‐‑‒–—﹣－", "-") | dict.fromkeys("\u00a0\u2009\u202f", " "))
# Maps and web pages put these beside numbers. The soft hyphen is left, since it may be a minus.
_UNSEEN = "\ufeff\u061c\u200b\u200c\u200d\u200e\u200f\u2060"
_DIRECTIONAL = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_PLAIN = _SIGNS | str.maketrans(
    dict.fromkeys("′’‘´`ʹʼ", "'")
    | dict.fromkeys("″”“ʺ", '"')
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys(_UNSEEN + _DIRECTIONAL, "")
    | {"ʰ": "h", "ᵐ": "m", "ˢ": "s", "＋": "+"}
)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2})[.,](\d{3})", re.ASCII)


def plain_signs(text: str) -> str:
    """Typographic minus signs and spaces as ASCII, with every column left in its place."""
    return text if text.isascii() else text.translate(_SIGNS)


def plain(text: str) -> str:
    """Typographic signs, quotes and spaces as ASCII, and nothing that cannot be seen."""
    text = text.replace("`", "'") if text.isascii() else text.translate(_PLAIN)
    return text.replace("\t", " ").strip().replace("''", '"')


def text_of(value: object, what: str, unit: str = "") -> str:
    """Plain text, from text, a number of any type, or an astropy quantity taken in `unit`."""
    try:
        if unit and hasattr(value, "to_value"):
            value = float(value.to_value(unit))
        if unit == "s" and isinstance(value, timedelta):
            value = value.total_seconds()
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            # Never three decimals, which typed text could mean as thousands.
            value = f"{float(value):.12f}".removesuffix(".000000000000")
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{what}: {error}") from None
    if not isinstance(value, str):
        raise InputError(f"{what} is text or a number, not {type(value).__name__}")
    if len(text := plain(value)) > VALUE_LIMIT:
        raise InputError(f"{what} {text[:20]!r}... is longer than {VALUE_LIMIT} characters")
    return text


class AmbiguousError(ValueError):
    """A text has two readings."""


def either(one: str, other: str, remedy: str) -> AmbiguousError:
    return AmbiguousError(f"it is ambiguous: it could be {one} or {other}; {remedy}")


def refuse_thousands(number: str, unit: str, most: float) -> None:
    """1,000 and 2.400 are fractions to some and thousands to others, unless those are too many."""
    if (match := _GROUPED.fullmatch(number)) and abs(whole := int(match[1] + match[2])) <= most:
        raise either(
            f"{whole / 1000:g}{unit}", f"{whole}{unit}", "write it with no mark for thousands"
        )
