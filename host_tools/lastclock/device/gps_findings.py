"""What is wrong with a GPS receiver, and what would settle it."""

from collections.abc import Iterator, Mapping
from typing import Any

_UNUSED = "so the GPS is good to a second only"
_PULSES = {
    "none": (f"no pulses come, {_UNUSED}", "wire its PPS pin"),
    "ambiguous": (
        f"its pulse lasts about half a second and either edge could mark the second, {_UNUSED}",
        "look in its manual, and run `lastclock set gps_edge=rising` or `falling`",
    ),
    "several": (f"it sends several pulses a second, {_UNUSED}", "set it to one pulse a second"),
    "irregular": (
        f"its pulses are not a second apart, {_UNUSED}",
        "set it to one pulse a second, and keep the PPS wire short",
    ),
    "unpaired": (
        f"its sentences start so near a pulse that they could name either, {_UNUSED}",
        "turn off the sentences that it does not need, or change its output delay",
    ),
}


def examine(gps: Mapping[str, Any], sources: Mapping[str, Any]) -> Iterator[tuple[bool, str, str]]:
    """Whether it is a fault, the problem and the remedy. Old firmware reports only the state."""
    state, judged = gps["state"], sources.get("gps", {}).get("standing", "unproven") != "unproven"
    if state == "silent":
        yield True, "nothing is heard from the GPS", "check its wires and its power"
    elif state == "no_rmc" and gps["heard"]:
        heard = ", ".join(sorted(gps["heard"]))
        yield True, f"the GPS sends {heard}, but no RMC", "set it to send RMC too"
    elif state == "no_rmc":
        remedy = "check `gps_baud`; if it speaks a binary protocol, set it to NMEA with RMC"
        yield True, "bytes come from the GPS, but they are not NMEA", remedy
    elif state == "no_fix":
        yield False, "the GPS has no fix", "give its antenna a view of the sky"
    elif state == "no_century":
        problem = "the GPS's year is 80 to 99, which could be in this century or rolled over"
        yield True, problem, "run `lastclock sync` once; the clock's own date then tells which"
    elif not gps.get("steady", True):
        problem = "the GPS's sentences do not arrive in step, with a pause before each fix"
        yield False, problem, "if that lasts, turn off some sentences, or raise both baud rates"
    elif state == "waiting" and not judged:
        minutes = gps.get("wait_s", 780) // 60 + 1
        yield False, "the GPS's whole seconds are not trusted yet", f"wait {minutes} min"
    pulse = _PULSES.get(gps.get("pulse", "none"))
    if pulse and state in ("nmea", "waiting") and gps.get("steady", True):
        yield False, "GPS: " + pulse[0], pulse[1]
    if gps["rolled_over"]:
        yield False, "the GPS's date is 1024 weeks early", "none: the clock corrects it"
