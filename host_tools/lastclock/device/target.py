"""Points a clock's hour angle at a catalogue position."""

from dataclasses import dataclass

from clockd.astro.sidereal import DAY_US
from lastclock.device.clock import Clock
from lastclock.inputs import instants
from lastclock.inputs.positions import Position
from lastclock.sky.apparent import apparent_place

_DAY_S = 86400
_SIDEREAL_RATE = 1.00273790935
_TESTED_DEC_DEG = 80


@dataclass(frozen=True)
class Target:
    """The apparent place. The rest is None if the clock has no sidereal time."""

    ra_hours: float
    dec_deg: float
    hour_angle_s: float | None  # negative while it is east of the meridian
    transit_utc: str | None
    transit_in_s: float | None
    warnings: list[str]


def aim(clock: Clock, catalogue: Position) -> Target:
    now, warnings = clock.status(), []
    day, us = instants.parse_instant(now.utc)
    place = apparent_place(catalogue, utc_us := day * DAY_US + us)
    ra_hours = float(clock.set(target_ra=round(place.ra_deg / 15, 6) % 24)["target_ra"])
    dec_deg = round(place.dec_deg, 5)
    if abs(catalogue.dec_deg) > _TESTED_DEC_DEG:
        warnings.append("so near the pole, right ascension is less exact and changes by the night")
    if now.utc is None:
        warnings.append(
            "the clock has no time, so this computer's date was used; run `lastclock sync`"
        )
    elif now.last_s is None:
        warnings.append("an hour angle needs the site; run `lastclock set longitude=...`")
    elif not now.valid:
        warnings.append("the clock's time is past its limit; run `lastclock doctor`")
    if now.utc is None or now.last_s is None:
        return Target(ra_hours, dec_deg, None, None, None, warnings)
    angle_s = (now.last_s - ra_hours * 3600 + _DAY_S / 2) % _DAY_S - _DAY_S / 2
    wait_s = -angle_s % _DAY_S / _SIDEREAL_RATE
    transit = instants.iso(*divmod(utc_us + round(wait_s * 1e6), DAY_US))
    return Target(ra_hours, dec_deg, round(angle_s, 3), transit, round(wait_s, 3), warnings)
