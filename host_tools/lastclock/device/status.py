"""A clock's status, in the units that scripts expect."""

from dataclasses import dataclass
from typing import Any

from clockd.civil import parse_hms_us
from lastclock.inputs.instants import hours_text


@dataclass(frozen=True)
class Status:
    """See docs/commands.md for each field. What the clock does not know is None."""

    state: str
    valid: bool
    utc: str | None
    last: str | None
    last_s: float | None
    error_bound_ms: float | None
    longitude_deg: float | None
    latitude_deg: float | None
    dut1_s: float
    dut1_source: str
    dut1_ends: str | None
    source: str
    sync_age_s: int | None
    rate_doubted: bool
    edge: str
    temperature_c: int | None
    display: bool
    page: str
    feed: str
    files: dict[str, str]
    mount: dict[str, Any] | None
    gps: dict[str, Any] | None
    ntp: dict[str, Any] | None


def _scaled(value: int | None, divisor: float) -> float | None:
    return None if value is None else value / divisor


def from_reply(reply: dict[str, Any]) -> Status:
    last_us = parse_hms_us(reply["last"]) if reply["last"] else None
    gps = reply.get("gps")
    if gps:
        latitude, longitude = gps.pop("position_ndeg") or (None, None)
        gps |= {"latitude_deg": _scaled(latitude, 1e9), "longitude_deg": _scaled(longitude, 1e9)}
    same = ("state", "valid", "utc", "dut1_source", "dut1_ends", "source", "sync_age_s")
    same_too = ("rate_doubted", "edge", "display", "page", "feed", "files")
    return Status(
        last=None if last_us is None else hours_text(last_us * 1000),
        last_s=_scaled(last_us, 1e6),
        error_bound_ms=_scaled(reply["bound_us"], 1e3),
        longitude_deg=_scaled(reply["longitude_ndeg"], 1e9),
        latitude_deg=_scaled(reply["latitude_ndeg"], 1e9),
        dut1_s=reply["dut1_us"] / 1e6,
        temperature_c=reply["celsius"],
        mount=reply.get("mount"),
        gps=gps,
        ntp=reply.get("ntp"),
        **{key: reply[key] for key in same + same_too},
    )
