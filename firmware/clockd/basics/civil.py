"""The calendar, and instants as text. A day is counted from 2000-01-01, on every port."""

from clockd.basics.text import hms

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
