"""Numbers as text and back, without floats."""


def parse_fixed(text: str, places: int) -> int:
    """A decimal number times 10**places. Further digits are rounded."""
    parts = (text[1:] if text[:1] in "+-" else text).split(".")
    digits = "".join(parts)
    if len(parts) > 2 or not digits.isdigit() or len(digits) > 30:
        raise ValueError("not a decimal number")
    extra = len(digits) - len(parts[0])
    value: int = (int(digits) * 10 ** (places + 1) // 10**extra + 5) // 10
    return -value if text[0] == "-" else value


def fixed(value: int, places: int) -> str:
    """The inverse of parse_fixed."""
    digits = str(abs(value))
    digits = "0" * (places + 1 - len(digits)) + digits
    return "%s%s.%s" % ("-" if value < 0 else "", digits[:-places], digits[-places:])


def hms(second: int, form: str = "%02d:%02d:%02d") -> str:
    """A second of the day. Second 86400 is a leap second."""
    if second == 86400:
        return form % (23, 59, 60)
    return form % (second // 3600, second // 60 % 60, second % 60)


def span(us: int) -> str:
    """A duration in a few characters, rounded up so that a bound stays a bound."""
    if us <= 999_000:
        return "%dms" % ((us + 999) // 1000)
    if us <= 9_900_000:
        return fixed((us + 99_999) // 100_000, 1) + "s"
    return "%ds" % ((us + 999_999) // 1_000_000)
