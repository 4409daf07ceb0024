"""The firmware's predictor, started on every tenth day since 1974 and held against the record."""

import base64
from functools import cache

import numpy as np

from clockd.timebase import ut1
from clockd.timebase.earth import Earth
from support import earth_record as record

YEAR = 365
# Close enough together to catch the fortnightly tides at first, and the seasons later.
SPANS_DAYS = (*range(1, 21), *range(25, YEAR, 20), *(years * 1461 // 4 for years in range(1, 21)))


def earth_measured_until(last_day, days=YEAR):
    """With a table that ends on that day. It counts in TAI, so no leap second matters."""
    levels = np.round(record.ut1_minus_tai_s(range(last_day - days, last_day + 1)) / 50e-6)
    earth = Earth()
    earth.adopt(
        {
            "first_day": last_day - days,
            "first_us": int(levels[0]) * 50,
            "steps": base64.b64encode(bytes(int(step) + 128 for step in np.diff(levels))),
            "measured_day": last_day,
            "leaps": earth.leaps.table,
        }
    )
    return earth


def starts(span_days):
    return np.arange(record.DAY_1974 + 1, record.last_day() - span_days + 1, 10)


_earth = cache(earth_measured_until)


@cache
def trial(span_days):
    """For each start, the error at the end of that many days; and the bound."""
    found = [ut1.forecast(_earth(day), day + span_days - 1) for day in starts(span_days).tolist()]
    ends_s = np.array([day.start_us + day.change_us for day in found]) / 1e6
    errors_s = abs(ends_s - record.ut1_minus_tai_s(starts(span_days) + span_days))
    return errors_s, min(day.within_us for day in found) / 1e6


def held_errors_s(span_days):
    days = starts(span_days)
    return abs(record.ut1_minus_tai_s(days + span_days) - record.ut1_minus_tai_s(days))
