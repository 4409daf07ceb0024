"""The commands that say how the clock is. Numbers are integers, with their unit in the key."""

from collections import OrderedDict
from time import ticks_us

from clockd import VERSION
from clockd.basics.civil import date_text, iso
from clockd.basics.text import hms
from clockd.console.command import Command
from clockd.drivers.board import SPEC
from clockd.storage import events, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps


PROTOCOL = 1


def do_version(access: "Access", _: "Request") -> "Reply":
    board = SPEC["name"]
    return {"product": "lastclock", "protocol": PROTOCOL, "firmware": VERSION, "board": board}


def do_log(access: "Access", _: "Request") -> "Reply":
    access.keeper.log()
    return {"events": events.entries}


def do_ping(access: "Access", _: "Request") -> "Reply":
    """Both stamps sit next to the wire, so the time taken to answer does not blur them."""
    time, ticks = access.view, access.first_ticks
    utc = None
    if time.running:
        tai_s, us = time.at(ticks)
        day, second = time.utc(tai_s + us // 1_000_000)
        utc = iso(day, second, us % 1_000_000)
    return {"ticks": ticks, "utc": utc, "replied": access.replied_ticks}


def do_status(access: "Access", _: "Request") -> "Steps[Reply]":
    time, parts = access.view, access.parts
    tai_s, us = time.at(ticks_us())
    day, second = time.utc(tai_s)
    running, known = time.running, time.known
    last_s, last_us = time.last_at(tai_s, us) if known else (0, 0)
    out: dict[str, object] = OrderedDict()
    out["state"] = time.problem or "ok"
    out["valid"] = time.problem is None
    out["last"] = "%s.%06d" % (hms(last_s), last_us) if known else None
    out["bound_us"] = time.bound_us if running else None
    yield None
    out["utc"] = iso(day, second, us) if running else None
    out["longitude_ndeg"] = time.values["longitude"]
    out["latitude_ndeg"] = time.values["latitude"]
    out["dut1_us"] = time.dut1_us(tai_s) if running else time.values["dut1"] or 0
    out["dut1_within_us"] = time.dut1_within_us() if running else None
    yield None
    out["dut1_source"] = time.ut1_source
    out["dut1_ends"] = date_text(time.ut1_last_day) if time.ut1_last_day >= 0 else None
    out["source"] = time.source
    out["sync_age_s"] = time.age_s if running else None
    out["rate_doubted"] = time.rate_doubted
    out["edge"] = access.rtc.method()
    out["celsius"] = time.celsius
    out["display"] = access.face.oled is not None
    out["page"] = access.face.page
    out["feed"] = time.values["feed"]
    out["files"] = store.problems
    yield None
    if "feed" in parts.running and out["feed"] == "mount":
        out["mount"] = parts.running["feed"].link.report()
    if "gps" in parts.running:
        out["gps"] = parts.running["gps"].report()
    if "ntp" in parts.running:
        for server in parts.running["ntp"].servers:
            out[server.setting] = {"state": server.state}
    if parts.failures:
        out["failed"] = parts.failures
    yield None
    sources = time.sources
    if sources is not None and running:
        out["sources"], out["dispute"] = sources, time.dispute
    return out


COMMANDS = {
    "version": Command(do_version),
    "status": Command(do_status),
    "ping": Command(do_ping),
    "log": Command(do_log),
}
