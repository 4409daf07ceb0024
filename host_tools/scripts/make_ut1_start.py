"""Prints firmware/clockd/timebase/ut1_start.py, from the installed IERS data."""

import astropy_iers_data

from clockd.basics.civil import date_text
from clockd.timebase.ut1 import YEAR_DAYS
from lastclock.iers import earth as iers


def module_text() -> str:
    data = iers.load(astropy_iers_data.IERS_A_FILE)
    assert data.marked_day is not None
    index = data.marked_day - data.first_day
    last_s, year_before_s = data.ut1_minus_tai_s[index], data.ut1_minus_tai_s[index - YEAR_DAYS]
    return f'''\
"""Where a clock with no table predicts UT1 from. Written by make_ut1_start.py; do not edit."""

DAY = {data.marked_day}  # {date_text(data.marked_day)}, the last that the IERS had measured
START_US = {round(last_s * 1e6):_}  # UT1-TAI at its beginning
YEAR_US = {round((last_s - year_before_s) * 1e6):_}  # the change in the year before'''


if __name__ == "__main__":
    print(module_text())
