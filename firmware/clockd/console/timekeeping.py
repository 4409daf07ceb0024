"""The commands that hand the timebase a time, a table or a verdict, and report its rate."""

import json
from time import ticks_diff, ticks_us

from clockd.basics.instants import parse_iso
from clockd.basics.text import parse_fixed
from clockd.console.command import Command
from clockd.keeping import requests
from clockd.timebase.records import UNMEASURED_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps


def do_time(access: "Access", request: "Request") -> "Steps[None]":
    instant, options = request.arguments[0], request.options
    tai_us = access.view.tai_us(*parse_iso(instant))
    ticks = parse_fixed(options["at"], 0) if "at" in options else access.heard_ticks
    if not (0 <= ticks < 1 << 30 and 0 <= ticks_diff(ticks_us(), ticks) < 20_000_000):
        raise ValueError("at must be the ticks of a ping in the last 20 s")
    within_us = parse_fixed(options.get("within", "2"), 6)
    source = options.get("source", "manual")
    if not 0 <= within_us <= 900_000_000 or source not in ("manual", "host", "host?"):
        raise ValueError("within is 0 to 900 s; source is manual, host or host?")
    if source == "host?" or "at" not in options:
        within_us = max(within_us, UNMEASURED_US)
    yield from requests.set_time(access.keeper, source, tai_us, ticks, within_us)


def do_trust(access: "Access", request: "Request") -> "Steps[None]":
    name = request.arguments[0]
    if name not in ("clock", "gps", "ntp", "host"):
        raise ValueError("trust one of: clock gps ntp host")
    return requests.trust(access.keeper, name)


def do_earth(access: "Access", request: "Request") -> "Steps[None]":
    table = request.arguments[0]
    try:
        data = json.loads(table)
    except (ValueError, RuntimeError):
        raise ValueError("not a valid table")
    return requests.adopt_table(access.keeper, data)


def do_drift(access: "Access", _: "Request") -> "Steps[Reply]":
    return requests.drift(access.keeper)


COMMANDS = {
    "time": Command(do_time, 1, "at within source"),
    "trust": Command(do_trust, 1),
    "earth": Command(do_earth, 1),
    "drift": Command(do_drift),
}
