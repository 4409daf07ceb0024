"""How far a mount's sidereal time and site are from the clock's."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lastclock.errors import InputError
from lastclock.inputs import durations

TOLERANCE_S = 4.0  # an arcminute on the sky, which is as finely as many mounts take their site
ARCSEC_PER_S = 15
_WIDEST_S = 43_200


@dataclass(frozen=True)
class MountCheck:
    """Each offset is the mount minus the clock. What either does not tell is None."""

    ok: bool
    fast_ms: int
    within_ms: int
    fast_arcsec: float
    latitude_deg: float | None
    longitude_deg: float | None
    north_arcsec: float | None
    east_arcsec: float | None
    tolerance_s: float
    warnings: list[str]


class Site(NamedTuple):
    """A mount's, with its offsets from the clock's."""

    latitude_deg: float | None = None
    longitude_deg: float | None = None
    north_arcsec: float | None = None
    east_arcsec: float | None = None
    step_arcsec: float = 0  # of the last digit that the mount tells


class Finding(NamedTuple):
    fast_ms: int
    within_ms: int
    site: Site
    warnings: list[str]


def parse_tolerance_s(given: str | float) -> float:
    tolerance_s = float(durations.parse_seconds(given, "tolerance"))
    if not 0 <= tolerance_s <= _WIDEST_S:
        raise InputError(f"the tolerance is from 0 to {_WIDEST_S} s")
    return tolerance_s


def from_reply(reply: dict[str, Any]) -> Finding:
    """Of the firmware's check, whether the board ran it or this computer did."""
    north_mas = reply["north_off_mas"]
    site = Site(
        float(reply["latitude"]),
        float(reply["longitude"]),
        None if north_mas is None else north_mas / 1000,
        reply["east_off_mas"] / 1000,
        reply["site_step_mas"] / 1000,
    )
    return Finding(reply["fast_ms"], reply["within_ms"], site, [])


def judge(found: Finding, tolerance_s: float) -> MountCheck:
    """It fails only on an offset that the coarseness of the reading cannot explain."""
    site = found.site
    site_arcsec = max(abs(site.north_arcsec or 0), abs(site.east_arcsec or 0))
    return MountCheck(
        ok=abs(found.fast_ms) - found.within_ms <= tolerance_s * 1000
        and site_arcsec - site.step_arcsec / 2 <= tolerance_s * ARCSEC_PER_S,
        fast_ms=found.fast_ms,
        within_ms=found.within_ms,
        fast_arcsec=round(found.fast_ms * ARCSEC_PER_S / 1000, 1),
        latitude_deg=site.latitude_deg,
        longitude_deg=site.longitude_deg,
        north_arcsec=site.north_arcsec,
        east_arcsec=site.east_arcsec,
        tolerance_s=tolerance_s,
        warnings=found.warnings,
    )
