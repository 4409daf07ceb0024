"""A clock's status, in the units that scripts expect."""

from dataclasses import dataclass, field
from typing import Any

from clockd.basics.instants import parse_hms_us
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
    sources: dict[str, dict[str, Any]] = field(default_factory=dict)
    dispute: dict[str, Any] | None = None
    failed: dict[str, str] = field(default_factory=dict)
    dut1_within_s: float | None = None
    ut1_server: dict[str, str] | None = None


def _scaled(value: int | None, divisor: float) -> float | None:
    return None if value is None else value / divisor


def _source(standing: str, reason: str, fast_us: int, within_us: int, age_s: int) -> dict[str, Any]:
    numbers = {"fast_ms": fast_us / 1e3, "within_ms": within_us / 1e3, "age_s": age_s}
    return {"standing": standing, "reason": reason} | numbers


def from_reply(reply: dict[str, Any]) -> Status:
    last_us = parse_hms_us(reply["last"]) if reply["last"] else None
    gps = reply.get("gps")
    if gps:
        latitude, longitude = gps.pop("position_ndeg") or (None, None)
        gps |= {"latitude_deg": _scaled(latitude, 1e9), "longitude_deg": _scaled(longitude, 1e9)}
    dispute = reply.get("dispute")
    same = ("state", "valid", "utc", "dut1_source", "dut1_ends", "source", "sync_age_s")
    same_too = ("rate_doubted", "edge", "display", "page", "feed", "files")
    return Status(
        last=None if last_us is None else hours_text(last_us * 1000),
        last_s=_scaled(last_us, 1e6),
        error_bound_ms=_scaled(reply["bound_us"], 1e3),
        longitude_deg=_scaled(reply["longitude_ndeg"], 1e9),
        latitude_deg=_scaled(reply["latitude_ndeg"], 1e9),
        dut1_s=reply["dut1_us"] / 1e6,
        dut1_within_s=_scaled(reply.get("dut1_within_us"), 1e6),
        ut1_server=reply.get("ut1_server"),
        temperature_c=reply["celsius"],
        mount=reply.get("mount"),
        gps=gps,
        ntp=reply.get("ntp"),
        sources={name: _source(*row[:5]) for name, row in reply.get("sources", {}).items()},
        dispute=dispute and {"source": dispute[0], "fast_ms": dispute[1] / 1e3},
        failed=reply.get("failed", {}),
        **{key: reply[key] for key in same + same_too},
    )
