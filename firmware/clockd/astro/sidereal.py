"""Sidereal time and its inverse. Every angle is in nanoseconds of time, so a turn is DAY_NS."""

from clockd.astro.nutation import centuries_q40

DAY_US = 86_400_000_000
DAY_NS = 86_400_000_000_000
NS_PER_NDEG = 240  # longitudes are in nanodegrees


def _era_unwrapped_ns(ut1_us: int) -> int:
    # A day's grace at each end lets UT1 differ from a UTC that is in range.
    if not -DAY_US <= ut1_us <= 36526 * DAY_US:
        raise ValueError("the date is outside 2000-2099")
    # IERS Conventions 2010, eq. 5.15
    since_j2000_us = ut1_us - 43_200_000_000
    return 67_310_548_410_010 + since_j2000_us * 100_273_781_191_135_448 // 100_000_000_000_000


def _gmst_unwrapped_ns(ut1_us: int) -> int:
    # IERS Conventions 2010, eq. 5.32, in microarcseconds
    t = centuries_q40(ut1_us)
    uas = 0
    for coefficient in (-30, 0, 1_391_582, 4_612_156_534, 14_506):
        uas = (uas * t >> 40) + coefficient
    return _era_unwrapped_ns(ut1_us) + uas * 200 // 3


def gmst_ns(ut1_us: int) -> int:
    return _gmst_unwrapped_ns(ut1_us) % DAY_NS


def quantities_ns(ut1_us: int, longitude_ndeg: int, eqeq_ns: int) -> dict[str, int]:
    """Every quantity at an instant, given the equation of the equinoxes there."""
    era = _era_unwrapped_ns(ut1_us)
    gmst = _gmst_unwrapped_ns(ut1_us)
    lmst = gmst + longitude_ndeg * NS_PER_NDEG
    return {
        "gmst": gmst % DAY_NS,
        "gast": (gmst + eqeq_ns) % DAY_NS,
        "lmst": lmst % DAY_NS,
        "last": (lmst + eqeq_ns) % DAY_NS,
        "eqeq": eqeq_ns,
        "era": era % DAY_NS,
        "eo": era - gmst - eqeq_ns,
    }


def signed_ns(angle_ns: int) -> int:
    """The same angle, within half a turn of zero."""
    return (angle_ns + DAY_NS // 2) % DAY_NS - DAY_NS // 2


def _solar_us(sidereal_ns: int) -> int:
    return (sidereal_ns * 9_972_695_663 + 5_000_000_000_000) // 10_000_000_000_000


def mean_crossings_ut1_us(lmst_ns: int, longitude_ndeg: int, start_ut1_us: int) -> list[int]:
    """When local mean time has this value, from 3 s before a day's start to 3 s past its end.

    The margin covers the equation of the equinoxes and a leap second; callers trim it.
    """
    target_ns = lmst_ns - longitude_ndeg * NS_PER_NDEG
    at_us = start_ut1_us - 3_000_000
    at_us += _solar_us((target_ns - gmst_ns(at_us)) % DAY_NS)
    found = []
    while at_us < start_ut1_us + DAY_US + 3_000_000:
        at_us += _solar_us(signed_ns(target_ns - gmst_ns(at_us)))
        found.append(at_us)
        at_us += _solar_us(DAY_NS)
    return found


def apparent_crossing_ut1_us(mean_crossing_ut1_us: int, eqeq_ns: int) -> int:
    """When apparent time reaches the value that mean time has at the crossing."""
    return mean_crossing_ut1_us - _solar_us(eqeq_ns)


def sidereal_date(transit_ut1_us: int) -> int:
    """The Greenwich sidereal date that begins at a transit of the mean equinox."""
    return 2_458_257 + (_gmst_unwrapped_ns(transit_ut1_us) + DAY_NS // 2) // DAY_NS
