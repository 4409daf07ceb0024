"""Reads dates and times of day. Only commands and the GPS need it, so it is not kept in RAM."""

from clockd.basics.civil import day_of
from clockd.basics.text import parse_fixed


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
