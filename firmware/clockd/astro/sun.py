"""The Sun's height, to a tenth of a degree: enough to dim a display."""

from clockd.astro.trig import QUARTER_TURN, sine


def sun_altitude_sine_q22(utc_s: int, lst_s: int, latitude_ndeg: int) -> int:
    """The Astronomical Almanac's low-precision Sun (section C), as a dot product."""
    minutes = utc_s // 60 - 720
    anomaly = 16_662_018 + minutes * 3_189_759 // 100_000
    longitude = 13_070_383 + minutes * 3_189_911 // 100_000 + (sine(anomaly) // 47)
    latitude = (latitude_ndeg << 24) // 360_000_000_000
    sidereal = (lst_s << 24) // 86400
    x = sine(longitude + QUARTER_TURN)
    y = sine(longitude) * 9175 // 10000  # cosine of the obliquity
    z = sine(longitude) * 3978 // 10000
    toward_meridian = x * sine(sidereal + QUARTER_TURN) + y * sine(sidereal) >> 22
    return toward_meridian * sine(latitude + QUARTER_TURN) + z * sine(latitude) >> 22
