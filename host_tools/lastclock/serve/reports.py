"""What the server says of the clock: `/status.json` for scripts, and `/page.json` for the page."""

from dataclasses import asdict, fields
from math import ceil
from typing import Any
from zlib import crc32

from clockd.basics.civil import date_text
from clockd.basics.instants import parse_iso
from lastclock.device.doctor import source_name
from lastclock.device.status import Status
from lastclock.iers.earth import announced_leaps
from lastclock.serve.caretaker import Knowledge
from lastclock.serve.sighting import GOOD_FOR_S

_SETTERS = {"host?": "an unsynchronised computer", "manual": "hand"}


def _current(knowledge: Knowledge, monotonic_s: float, host_utc_us: int) -> Status | None:
    seen = knowledge.seen
    return seen.at(monotonic_s) if seen and seen.is_fresh(monotonic_s, host_utc_us) else None


def status(knowledge: Knowledge, monotonic_s: float, host_utc_us: int) -> dict[str, Any]:
    if now := _current(knowledge, monotonic_s, host_utc_us):
        return asdict(now)
    return {field.name: None for field in fields(Status)} | {"state": "unreachable", "valid": False}


def _span(ms: float) -> str:
    """Rounded up, since most are bounds; and never split from its unit."""
    return f"{ceil(ms)}\xa0ms" if ms < 1000 else f"{ceil(ms / 10) / 100:.2f}\xa0s"


def _ago(age_s: int) -> str:
    for unit, size_s in (("days", 86400), ("h", 3600), ("min", 60)):
        if age_s >= 2 * size_s:
            return f"{age_s // size_s} {unit} ago"
    return f"{age_s} s ago"


def _rows(now: Status) -> list[tuple[str, str]]:
    rows = []
    if now.sync_age_s is not None:
        setter = _SETTERS.get(now.source) or source_name(now.source)
        rows.append(("Set by", f"{setter}, {_ago(now.sync_age_s)}"))
    if now.mount:
        words, fast_ms = str(now.mount["state"]), now.mount["fast_ms"]
        if fast_ms is not None:
            way = "slow" if fast_ms < 0 else "fast"
            words = f"{_span(abs(fast_ms))} {way}, ±{_span(now.mount['within_ms'])}"
        rows.append(("Mount", words))
    rows += [
        (name, str(part["state"])) for name, part in (("GPS", now.gps), ("NTP", now.ntp)) if part
    ]
    if now.longitude_deg is not None:
        rows.append(
            (
                "Longitude",
                f"{abs(now.longitude_deg):.4f}° {'west' if now.longitude_deg < 0 else 'east'}",
            )
        )
    if now.temperature_c is not None:
        rows.append(("Temperature", f"{now.temperature_c} °C"))
    return rows


def _utc(text: str) -> dict[str, Any]:
    """Enough for the page to count through midnight, and through a leap second."""
    day, us = parse_iso(text)
    return {
        "dates": [date_text(day), date_text(day + 1)],
        "second": us / 1e6,
        "day_s": announced_leaps()[0].day_length_s(day),
    }


def page(knowledge: Knowledge, monotonic_s: float, host_utc_us: int) -> dict[str, Any]:
    now = _current(knowledge, monotonic_s, host_utc_us)
    if now is None or knowledge.seen is None:
        return {"absence": knowledge.absence}
    findings = sorted(knowledge.findings, key=lambda finding: not finding.fault)
    return {
        "good_for_s": GOOD_FOR_S - (monotonic_s - knowledge.seen.monotonic_s),
        "valid": now.valid,
        "last_s": now.last_s,
        "utc": now.utc and _utc(now.utc),
        "bound": None if now.error_bound_ms is None else "bound ±" + _span(now.error_bound_ms),
        "rows": _rows(now),
        "findings": [asdict(finding) for finding in findings],
        "drift": knowledge.drift_summary,
        "plot": f"drift.svg?{crc32(knowledge.drift_svg.encode())}",
    }
