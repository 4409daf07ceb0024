"""The calendar, and instants as text. A day is counted from 2000-01-01, on every port."""

from clockd.text import hms, parse_fixed

DAYS = 36525  # 2000-2099


def day_of(year: int, month: int, day: int) -> int:
    if not 2000 <= year <= 2099:
        raise ValueError("the date is outside 2000-2099")
    since_march = (month + 9) % 12
    years = year - 2000 - since_march // 10
    number = years * 1461 // 4 + (since_march * 153 + 2) // 5 + day + 59
    if date_of(number) != (year, month, day):
        raise ValueError("no such date")
    return number


def date_of(day: int) -> tuple[int, int, int]:
    # Years begin in March here, which puts the leap day last.
    years = (4 * (day - 60) + 3) // 1461
    day -= 60 + years * 1461 // 4
    since_march = (5 * day + 2) // 153
    day -= (since_march * 153 + 2) // 5 - 1
    return 2000 + years + since_march // 10, (since_march + 2) % 12 + 1, day


def date_text(day: int) -> str:
    return "%04d-%02d-%02d" % date_of(day)


def iso(day: int, second: int, us: int = 0) -> str:
    return "%sT%s.%06dZ" % (date_text(day), hms(second), us)


def parse_date(text: str) -> int:
    parts = text.split("-")
    if len(parts) != 3 or not all(part.isdigit() for part in parts):
        raise ValueError("a date is YYYY-MM-DD")
    return day_of(int(parts[0]), int(parts[1]), int(parts[2]))


def parse_hms_us(text: str) -> int:
    """Microseconds into the day. 23:59:60 passes, so the caller must judge a leap second."""
    parts = text.split(":")
    if len(parts) != 3 or not all(part[:2].isdigit() and "." not in part for part in parts[:2]):
        raise ValueError("a time is HH:MM:SS")
    hour, minute = parse_fixed(parts[0], 0), parse_fixed(parts[1], 0)
    us = parse_fixed(parts[2], 6)
    seconds = 61 if (hour, minute) == (23, 59) else 60
    if hour > 23 or minute > 59 or not 0 <= us < seconds * 1_000_000:
        raise ValueError("no such time of day")
    return (hour * 60 + minute) * 60_000_000 + us


def parse_iso(text: str) -> tuple[int, int]:
    """The day, and microseconds into it."""
    parts = text.upper().rstrip("Z").split("T")
    if len(parts) != 2:
        raise ValueError("an instant is YYYY-MM-DDTHH:MM:SS")
    return parse_date(parts[0]), parse_hms_us(parts[1])
