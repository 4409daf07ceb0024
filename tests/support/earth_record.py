"""The Earth's rotation as the IERS measured it since 1973, read apart from our own code."""

from functools import cache

import erfa
import numpy as np

from support import finals

MJD_2000 = 51544
FIRST_DAY, DAY_1974, DAY_2010 = -9860, -9496, 3653


@cache
def _columns():
    """UT1-UTC and TAI-UTC, for each day."""
    rows = [line for line in finals.real_lines() if line[57:58] == "I"]
    assert int(rows[0][7:12]) - MJD_2000 == FIRST_DAY
    year, month, _, _ = erfa.jd2cal(2400000.5, [int(row[7:12]) for row in rows])
    leaps = erfa.leap_seconds.get()
    at = np.searchsorted(leaps["year"] * 12 + leaps["month"], year * 12 + month, side="right") - 1
    return np.array([float(row[58:68]) for row in rows]), leaps["tai_utc"][at]


def last_day():
    return FIRST_DAY + len(_columns()[0]) - 1


def dut1_s(days):
    return _columns()[0][np.asarray(days) - FIRST_DAY]


def ut1_minus_tai_s(days):
    return dut1_s(days) - _columns()[1][np.asarray(days) - FIRST_DAY]
