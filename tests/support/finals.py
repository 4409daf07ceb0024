"""Small finals2000A files: slices of the packaged one, and made-up ones."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path

import astropy_iers_data


@cache
def real_lines():
    return Path(astropy_iers_data.IERS_A_FILE).read_text().splitlines()


def real(first_mjd, last_mjd):
    return "".join(f"{x}\n" for x in real_lines() if first_mjd <= int(x[7:12]) <= last_mjd)


def with_leap(sign, days=40):
    """UT1-UTC is -0.5 s times the sign up to a leap second that ends 2027-06-30."""
    lines = []
    for n in range(-days, days):
        day = date(2027, 7, 1) + timedelta(n)
        start = f"{day.year % 100:2}{day.month:2}{day.day:2} {61587 + n}.00 I"
        lines.append(
            f"{start:57}I{sign * (0.5 if n >= 0 else -0.5):10.7f} 0.0000100".ljust(187) + "\n"
        )
    return "".join(lines)


def steady(first_date, first_s, daily_s, days):
    """A CSV in which UT1-UTC changes at one rate, and every day is marked as measured."""
    mjd = (date.fromisoformat(first_date) - date(1858, 11, 17)).days
    rows = (f"{mjd + n},{first_s + daily_s * n:.7f},I\n" for n in range(days))
    return "MJD,UT1-UTC,Flag\n" + "".join(rows)
