"""From a catalogue's position to the apparent place: where a star is seen from the Earth's centre,
on the equator and equinox of the day. Sidereal time less that right ascension is the hour angle.

The star's own motion and parallax are left out. Angles are radians, and `t` is Julian centuries
of TT since J2000.
"""

from math import atan2, cos, degrees, hypot, radians, sin
from typing import NamedTuple

from clockd.astro.nutation import centuries_q40, eqeq_ns
from clockd.astro.sidereal import NS_PER_NDEG
from lastclock.inputs.positions import Position

# Polynomials in t. The Fukushima-Williams angles of frame bias and precession, and the mean
# obliquity: IERS Conventions 2010, eq. 5.40.
_GAMMA_ARCSEC = (-0.052928, 10.556378, 0.4932044, -0.00031238)
_PHI_ARCSEC = (84381.412819, -46.811016, 0.0511268, 0.00053289)
_PSI_ARCSEC = (-0.041775, 5038.481484, 1.5584175, -0.00018522)
_OBLIQUITY_ARCSEC = (84381.406, -46.836769, -0.0001831, 0.0020034)
# Mean longitudes from the equinox of date, after Meeus.
_SUN_DEG = (280.46646, 36000.76983)
_PERIGEE_DEG = (282.93735, 1.71946)  # the Sun's
_MOON_DEG = (218.3165, 481267.8813)
_NODE_DEG = (125.04452, -1934.136261)

_ARCSEC = radians(1 / 3600)
_ECCENTRICITY = 0.01669  # of the Earth's orbit, in 2050
_ABERRATION = 20.49552 * _ARCSEC  # the Earth's mean speed, over that of light
_DEFLECTION = 1.97413e-8  # the Sun's Schwarzschild radius, in astronomical units
_BEHIND_SUN = 1e-6  # 1 - cos(5'), within which the deflection would grow without limit


class _Vector(NamedTuple):
    x: float
    y: float
    z: float

    def about_x(self, angle: float) -> "_Vector":
        """The same direction, in axes that are turned by this angle."""
        c, s = cos(angle), sin(angle)
        return _Vector(self.x, c * self.y + s * self.z, c * self.z - s * self.y)

    def about_z(self, angle: float) -> "_Vector":
        c, s = cos(angle), sin(angle)
        return _Vector(c * self.x + s * self.y, c * self.y - s * self.x, self.z)


def _at(t: float, coefficients: tuple[float, ...]) -> float:
    return sum(coefficient * t**power for power, coefficient in enumerate(coefficients))


def _obliquity_nutation(t: float) -> float:
    """Its four largest terms, which are good to 0.1 arcsecond."""
    node, sun, moon = (radians(_at(t, angle)) for angle in (_NODE_DEG, _SUN_DEG, _MOON_DEG))
    return _ARCSEC * (
        9.205 * cos(node) + 0.573 * cos(2 * sun) + 0.098 * cos(2 * moon) - 0.090 * cos(2 * node)
    )


def _as_seen(star: _Vector, t: float) -> _Vector:
    """Light is bent by the Sun, and meets a moving Earth. The axes are the ecliptic's of date."""
    mean, perigee, e = radians(_at(t, _SUN_DEG)), radians(_at(t, _PERIGEE_DEG)), _ECCENTRICITY
    sun = mean + 2 * e * sin(mean - perigee) + 1.25 * e * e * sin(2 * (mean - perigee))
    closeness = star.x * cos(sun) + star.y * sin(sun)
    bend = _DEFLECTION / max(1 - closeness, _BEHIND_SUN)
    return _Vector(
        star.x - bend * cos(sun) + _ABERRATION * (sin(sun) + e * sin(perigee)),
        star.y - bend * sin(sun) - _ABERRATION * (cos(sun) + e * cos(perigee)),
        star.z,
    )


def apparent_place(catalogue: Position, utc_us: int) -> Position:
    t = centuries_q40(utc_us) / 2**40
    ra, dec = radians(catalogue.ra_deg), radians(catalogue.dec_deg)
    star = _Vector(cos(dec) * cos(ra), cos(dec) * sin(ra), sin(dec))
    star = star.about_z(_at(t, _GAMMA_ARCSEC) * _ARCSEC).about_x(_at(t, _PHI_ARCSEC) * _ARCSEC)
    star = _as_seen(star.about_z(-_at(t, _PSI_ARCSEC) * _ARCSEC), t)
    obliquity = _at(t, _OBLIQUITY_ARCSEC) * _ARCSEC
    # The equation of the equinoxes is the nutation in longitude, cast on the equator.
    nutation = radians(eqeq_ns(utc_us) / NS_PER_NDEG / 1e9) / cos(obliquity)
    x, y, z = star.about_z(-nutation).about_x(-obliquity - _obliquity_nutation(t))
    return Position(degrees(atan2(y, x)) % 360, degrees(atan2(z, hypot(x, y))))
