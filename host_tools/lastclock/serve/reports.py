"""What the server says of the clock: `/status.json` for scripts, and `/page.json` for the page."""

from dataclasses import asdict, fields
from math import ceil
from zlib import crc32

from clockd.basics.civil import date_text
from clockd.basics.instants import parse_iso
from lastclock.device.doctor import source_name
from lastclock.device.status import Status
from lastclock.iers.earth import announced_leaps
from lastclock.inputs.instants import UNIX_2000_S
from lastclock.serve import twilight
from lastclock.serve.caretaker import Knowledge
from lastclock.serve.journal import Event
from lastclock.serve.sighting import GOOD_FOR_S

_ROUGH_MS = 1000  # the last digit may be wrong, so even the wall clock gives the bound
_SETTERS = {"host?": "an unsynchronised computer", "manual": "hand"}


def _current(knowledge: Knowledge, monotonic_s: float, host_utc_us: int) -> Status | None:
    seen = knowledge.seen
    return seen.at(monotonic_s) if seen and seen.is_fresh(monotonic_s, host_utc_us) else None


def status(knowledge: Knowledge, monotonic_s: float, host_utc_us: int) -> dict[str, object]:
    if now := _current(knowledge, monotonic_s, host_utc_us):
        return asdict(now)
    return {field.name: None for field in fields(Status)} | {"state": "unreachable", "valid": False}


def _span(ms: float) -> str:
    """Rounded up, since most are bounds; and never split from its unit."""
    if ms < 1000:
        return f"{ceil(ms)}\xa0ms"
    return f"{ceil(ms / 100) / 10:.1f}\xa0s" if ms < 100_000 else f"{ceil(ms / 1000)}\xa0s"


def _ago(age_s: int) -> str:
    for unit, size_s in (("days", 86400), ("h", 3600), ("min", 60)):
        if age_s >= 2 * size_s:
            return f"{age_s // size_s} {unit} ago"
    return f"{age_s} s ago"


def _setter(now: Status) -> str | None:
    if now.sync_age_s is None:
        return None
    return f"{_SETTERS.get(now.source) or source_name(now.source)}, {_ago(now.sync_age_s)}"


def _quality(now: Status) -> str:
    if now.last_s is None or now.error_bound_ms is None:
        return "No sidereal time"
    bound = _span(now.error_bound_ms)
    return f"Good to ±{bound}" if now.valid else f"NOT VALID: may be {bound} wrong"


def _rows(now: Status) -> list[tuple[str, str]]:
    """Only what is well: the rest is among the findings, with its remedy."""
    rows = []
    if setter := _setter(now):
        rows.append(("Set by", setter))
    if now.mount and (fast_ms := now.mount["fast_ms"]) is not None:
        way = "slow" if fast_ms < 0 else "fast"
        rows.append(("Mount", f"{_span(abs(fast_ms))} {way}, ±{_span(now.mount['within_ms'])}"))
    for name, source in now.sources.items():
        if name in ("gps", "ntp") and source["standing"] in ("selected", "agrees"):
            heard = f"±{_span(source['within_ms'])}, heard {_ago(source['age_s'])}"
            rows.append((source_name(name), heard))
    for name, value_deg, ways in (
        ("Longitude", now.longitude_deg, ("east", "west")),
        ("Latitude", now.latitude_deg, ("north", "south")),
    ):
        if value_deg is not None:
            rows.append((name, f"{abs(value_deg):.4f}° {ways[value_deg < 0]}"))
    if now.temperature_c is not None:
        rows.append(("Temperature", f"{now.temperature_c} °C"))
    return rows


def _utc(text: str) -> dict[str, object]:
    """Enough for the page to count through midnight, and through a leap second."""
    day, us = parse_iso(text)
    return {
        "dates": [date_text(day), date_text(day + 1)],
        "midnight_unix_s": UNIX_2000_S + day * 86400,
        "second": us / 1e6,
        "day_s": announced_leaps()[0].day_length_s(day),
    }


def _night(now: Status) -> dict[str, object] | None:
    if now.utc is None or now.longitude_deg is None or now.latitude_deg is None:
        return None
    day, us = parse_iso(now.utc)
    night = twilight.night(day * 86400 + us / 1e6, now.longitude_deg, now.latitude_deg)
    return {
        "dark": night.dark,
        "dusk_unix_s": night.dusk_s and night.dusk_s + UNIX_2000_S,
        "dawn_unix_s": night.dawn_s and night.dawn_s + UNIX_2000_S,
        "lowest_deg": night.lowest_deg,
    }


def plot_name(index: int) -> str:
    return f"drift-{index + 1}.svg"


def page(knowledge: Knowledge, monotonic_s: float, host_utc_us: int) -> dict[str, object]:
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
        "plots": [
            {"title": title, "url": f"{plot_name(at)}?{crc32(svg.encode())}"}
            for at, (title, svg) in enumerate(knowledge.plots.items())
        ],
        "quality": _quality(now),
        "rough": (now.error_bound_ms or 0) >= _ROUGH_MS,
        "set_by": _setter(now),
        "target_ra_s": knowledge.target_ra_s,
        "night": _night(now),
        "events": [Event.parse(entry)._asdict() for entry in reversed(knowledge.events)],
    }
