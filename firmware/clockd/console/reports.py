"""The replies to `status` and `drift`. Numbers are integers, with their unit in the key."""

from collections import OrderedDict

from clockd import store
from clockd.civil import date_text, iso
from clockd.text import hms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.daemon import Daemon
    from clockd.tasks import Steps
    from clockd.timebase.state import Timebase


def status_report(daemon: "Daemon") -> "Steps[Any]":
    time = daemon.time
    keeper, earth, model = time.keeper, time.earth, time.keeper.model
    time.judge()
    tai_s, us = time.now()
    day, second = time.leaps.utc(tai_s)
    running, known = not keeper.fault, time.known
    last_s, last_us = time.sky.at(tai_s, us) if known else (0, 0)
    out: dict[str, Any] = OrderedDict()
    out["state"] = time.problem or "ok"
    out["valid"] = time.problem is None
    out["last"] = "%s.%06d" % (hms(last_s), last_us) if known else None
    out["bound_us"] = time.bound_us if running else None
    yield None
    out["utc"] = iso(day, second, us) if running else None
    out["longitude_ndeg"] = time.values["longitude"]
    out["latitude_ndeg"] = time.values["latitude"]
    out["dut1_us"] = earth.dut1_us(tai_s) if running else earth.manual_us or 0
    yield None
    out["dut1_source"] = earth.source(day if running else earth.first_day)
    out["dut1_ends"] = date_text(earth.last_day) if earth.last_day >= 0 else None
    out["source"] = model.source
    out["sync_age_s"] = model.bound_s - model.fixed_s if running else None
    out["rate_doubted"] = model.drift.doubt_ppb is not None
    out["edge"] = "sqw" if keeper.edge.wired else "polling" if keeper.edge.locked else "none"
    out["celsius"] = keeper.celsius
    out["display"] = daemon.face.oled is not None
    out["page"] = daemon.face.page
    out["feed"] = time.values["feed"]
    out["files"] = store.problems
    yield None
    if out["feed"] == "mount":
        link: Any = daemon.feed.link
        out["mount"] = {"state": link.state, "fast_ms": link.fast_ms, "within_ms": link.within_ms}
    gps, ntp = daemon.sources.gps, daemon.sources.ntp
    if gps:
        position = gps.receiver.position_ndeg
        out["gps"] = {"state": gps.state, "rolled_over": gps.rolled_over, "position_ndeg": position}
    if ntp:
        out["ntp"] = {"state": ntp.state}
    return out


def drift_report(time: "Timebase") -> "Steps[Any]":
    drift = time.keeper.model.drift
    history = []
    for entry in drift.history:
        history.append([iso(*time.leaps.utc(entry[0]))] + entry[1:])
        yield None
    return {
        "aging": drift.aging,
        "remainder_ppb": drift.rate_ppb,
        "learned": drift.within_ppb > 0,
        "doubted_ppb": drift.doubt_ppb,
        "uncertainty_ppb": drift.uncertainty_ppb(time.clock.tai_s, time.keeper.celsius),
        "history": history,
    }
