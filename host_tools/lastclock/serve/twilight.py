"""When the sky is dark: astronomical twilight ends as the Sun's centre sinks 18° below the horizon.

Times are seconds of UTC since 2000-01-01. Taking UTC for UT1 and for TT costs under 0.005°.
"""

from functools import cache, lru_cache
from math import asin, atan2, cos, degrees, radians, sin
from typing import NamedTuple

DARK_DEG = -18.0
_DAY_S = 86400
_STEP_S = 60
_DAY_STEPS = _DAY_S // _STEP_S


class Night(NamedTuple):
    """The night that has begun, or else the next. An edge over a day away is None."""

    dark: bool
    dusk_s: float | None
    dawn_s: float | None
    lowest_deg: float  # the Sun, in the next day


def sun_altitude_deg(utc_s: float, longitude_deg: float, latitude_deg: float) -> float:
    """By the Astronomical Almanac's low-precision Sun (section C), which is good to about 0.01°.

    The firmware's, in integers, is ten times coarser: near a white night that is many minutes.
    """
    days = utc_s / _DAY_S - 0.5
    mean_longitude = radians(280.460 + 0.9856474 * days)
    anomaly = radians(357.528 + 0.9856003 * days)
    ecliptic = mean_longitude + radians(1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly))
    obliquity = radians(23.439 - 0.0000004 * days)
    right_ascension = atan2(cos(obliquity) * sin(ecliptic), cos(ecliptic))
    declination = asin(sin(obliquity) * sin(ecliptic))
    hour_angle = radians(360 * days + longitude_deg) + mean_longitude - right_ascension
    latitude = radians(latitude_deg)
    height = sin(latitude) * sin(declination) + cos(latitude) * cos(declination) * cos(hour_angle)
    return degrees(asin(max(-1.0, min(1.0, height))))


@lru_cache(maxsize=2)
def _night(step: int, longitude_deg: float, latitude_deg: float) -> Night:
    @cache
    def above_deg(at: int) -> float:
        return sun_altitude_deg(at * _STEP_S, longitude_deg, latitude_deg) - DARK_DEG

    def edge_s(start: int, way: int) -> float | None:
        for at in range(start, start + way * _DAY_STEPS, way):
            here, there = above_deg(at), above_deg(at + way)
            if (here < 0) != (there < 0):
                return (at + way * here / (here - there)) * _STEP_S
        return None

    dark = above_deg(step) < 0
    dusk_s = edge_s(step, -1 if dark else 1)
    if dark:
        dawn_s = edge_s(step, 1)
    else:
        dawn_s = None if dusk_s is None else edge_s(int(dusk_s // _STEP_S) + 1, 1)
    lowest_deg = min(map(above_deg, range(step, step + _DAY_STEPS))) + DARK_DEG
    return Night(dark, dusk_s, dawn_s, lowest_deg)


def night(utc_s: float, longitude_deg: float, latitude_deg: float) -> Night:
    """As at the start of that minute. A night that lasts under a minute may be missed."""
    return _night(int(utc_s // _STEP_S), longitude_deg, latitude_deg)
