"""The commands that hand the timebase a time, a table or a verdict, and report its rate."""

import json
from time import ticks_diff, ticks_us

from clockd import events, store
from clockd.civil import iso, parse_iso
from clockd.tasks import FLASH_US, IDLE
from clockd.text import parse_fixed
from clockd.timebase.earth_table import check
from clockd.timebase.records import Sample
from clockd.timebase.verdict import trust

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.console.access import Access
    from clockd.tasks import Steps


_UNMEASURED_US = 2_000_000  # the least that is claimed for a time that nobody measured


def do_time(access: "Access", instant: str, options: dict[str, str]) -> "Steps[None]":
    tai_us = access.view.tai_us(*parse_iso(instant))
    ticks = parse_fixed(options["at"], 0) if "at" in options else access.heard_ticks
    if not (0 <= ticks < 1 << 30 and 0 <= ticks_diff(ticks_us(), ticks) < 20_000_000):
        raise ValueError("at must be the ticks of a ping in the last 20 s")
    within_us = parse_fixed(options.get("within", "2"), 6)
    source = options.get("source", "manual")
    if not 0 <= within_us <= 900_000_000 or source not in ("manual", "host", "host?"):
        raise ValueError("within is 0 to 900 s; source is manual, host or host?")
    if source == "host?" or "at" not in options:
        within_us = max(within_us, _UNMEASURED_US)
    yield from _set(access, Sample(source, tai_us, ticks, within_us, True))


def _set(access: "Access", sample: Sample) -> "Steps[None]":
    yield from access.clerk.set_time(sample, True)
    access.clerk.log()
    events.add("time set by " + sample.source)
    yield from access.settled()
    steering, until_s = access.clerk.timebase.steering, access.view.tai_s + 8
    while steering.unslewed_us > 300 and 0 < until_s - access.view.tai_s <= 8:
        yield IDLE


def do_trust(access: "Access", name: str, _: object) -> "Steps[None]":
    if name not in ("clock", "gps", "ntp", "host"):
        raise ValueError("trust one of: clock gps ntp host")
    timebase = access.clerk.timebase
    sample = trust(timebase.own, timebase.claims, name)
    yield from _set(access, sample) if sample else access.clerk.save()
    timebase.judge()


def do_earth(access: "Access", table: str, _: object) -> "Steps[None]":
    try:
        data = json.loads(table)
    except (ValueError, RuntimeError):
        raise ValueError("not a valid table")
    yield None
    check(data)
    yield FLASH_US
    store.save("earth.json", data)
    events.add("table loaded")
    access.clerk.timebase.adopt_table(data, ticks_us())
    yield from access.settled()


def do_drift(access: "Access", _: object) -> "Steps[Any]":
    chip = access.clerk.timebase.own.chip
    history = []
    for row in chip.history:
        tai_s, found_us, within_us, source, believed = row.split()
        utc, found = iso(*access.view.utc(int(tai_s))), None if found_us == "-" else int(found_us)
        history.append([utc, found, int(within_us), source, believed == "1"])
        yield None
    curve = []
    if chip.curve:
        for celsius in range(-20, 45, 5):
            curve.append([celsius, chip.rate_ppb(4 * celsius), chip.within_ppb(4 * celsius)])
            yield None
    return {
        "aging": chip.aging,
        "remainder_ppb": chip.rate_ppb(chip.quarter_c),
        "learned": chip.curve is not None,
        "doubted_ppb": chip.doubt_ppb,
        "suspected_ppb": chip.suspect_ppb,
        "uncertainty_ppb": chip.within_ppb(chip.quarter_c),
        "history": history,
        "curve": curve,
        "met_quarter_c": chip.curve.values[1:3] if chip.curve else None,
        "daily_ppt": [chip.curve.values[6], chip.curve.values[8]] if chip.curve else None,
    }
