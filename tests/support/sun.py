"""The Sun by ERFA, with no code of ours. Times are seconds since 2000-01-01, in UTC and UT1."""

import erfa
import numpy as np

_JD_2000 = 2451544.5
_TT_AHEAD_S = 69.184


def altitude_deg(at_s, longitude_deg, latitude_deg):
    """Of its centre, from the Earth's centre and with no refraction, as twilight is defined."""
    at_s = np.atleast_1d(at_s)
    knots_s = np.arange(at_s.min() - 3600, at_s.max() + 7200, 3600)  # the slow part, hourly
    tt = (knots_s + _TT_AHEAD_S) / 86400
    helio, bary = erfa.epv00(_JD_2000, tt)
    distance, direction = erfa.pn(-helio["p"])
    speed = bary["v"] / erfa.DC
    seen = erfa.ab(direction, speed, distance, np.sqrt(1 - erfa.pm(speed) ** 2))
    ra, dec = erfa.c2s(erfa.rxp(erfa.c2i06a(_JD_2000, tt), seen))
    ra, dec = np.interp(at_s, knots_s, np.unwrap(ra)), np.interp(at_s, knots_s, dec)
    hour_angle = erfa.era00(_JD_2000, at_s / 86400) + np.radians(longitude_deg) - ra
    return np.degrees(erfa.hd2ae(hour_angle, dec, np.radians(latitude_deg))[1])


def edges_s(from_s, longitude_deg, latitude_deg, days=1):
    """Each time that it passes 18° below the horizon."""
    at_s = from_s + np.arange(0, days * 86400, 10)
    above = altitude_deg(at_s, longitude_deg, latitude_deg) + 18
    before = np.flatnonzero(np.diff(above < 0))
    return (at_s[before] + 10 * above[before] / (above[before] - above[before + 1])).tolist()
