"""The independent judge: ERFA."""

from datetime import datetime, timedelta

import erfa
import numpy as np

DAY_US = 86_400_000_000
EPOCH = datetime(2000, 1, 1)


def us_of(iso):
    """Microseconds from 2000-01-01, in days of 86400 s."""
    return (datetime.fromisoformat(iso.removesuffix("Z")) - EPOCH) // timedelta(microseconds=1)


def datetime_of(us):
    return EPOCH + timedelta(microseconds=int(us))


def dates(ut1_us):
    """UT1 and TT as ERFA's two-part dates."""
    days, us = np.divmod(np.asarray(ut1_us, dtype=np.int64), DAY_US)
    return 2451544.5 + days, us / DAY_US, 2451544.5 + days, us / DAY_US + 69.184 / 86400


def seconds(radians):
    return radians * 43200 / np.pi


def last_s(ut1_us, longitude_deg=0.0):
    return (seconds(erfa.gst06a(*dates(ut1_us))) + longitude_deg * 240) % 86400


def lmst_s(ut1_us, longitude_deg=0.0):
    return (seconds(erfa.gmst06(*dates(ut1_us))) + longitude_deg * 240) % 86400


def wrapped(difference_s):
    return (np.asarray(difference_s) + 43200) % 86400 - 43200


def hms_s(text):
    """HH:MM:SS.s or HHMMSS.s as seconds."""
    text = text.replace(":", "").strip("#\r\n")
    return int(text[:2]) * 3600 + int(text[2:4]) * 60 + float(text[4:])
