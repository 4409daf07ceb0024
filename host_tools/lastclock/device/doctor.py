"""Names what is wrong with a clock, and the remedy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lastclock.device import gps_findings, ut1_findings, versions
from lastclock.device.status import Status

_SYNC = "run `lastclock sync`"
_RATE = "see `lastclock drift`, and sync again tomorrow; if it is still wrong, replace the module"
_WIRING = "check its power, SDA and SCL wires against docs/wiring.md"

STATES = {
    "starting": ("the clock is still finding the RTC's second", "wait a few seconds"),
    "no_longitude": ("no longitude is set", "run `lastclock set longitude=...`"),
    "time_lost": (
        "the RTC lost power, and the time with it",
        f"{_SYNC}; unless the clock is new, check its coin cell too",
    ),
    "time_unset": ("the RTC's time was not set by this clock", _SYNC),
    "rtc_invalid": ("the RTC holds an impossible time", _SYNC),
    "rtc_missing": ("the RTC does not answer", _WIRING),
    "rtc_stopped": ("the RTC is not counting", f"{_SYNC}; if that fails, replace the module"),
    "bus_stuck": ("something holds the I2C bus low", "unplug each part in turn to find which"),
    "over_limit": (
        "the error bound is past `error_limit`",
        "run `lastclock sync` and `lastclock iers`, or raise the limit",
    ),
}  # fmt: skip
_REWRITE = {
    "settings.json": "run `lastclock config apply` or `lastclock set`",
    "time.json": _SYNC,
    "earth.json": "run `lastclock iers`",
}
_NTP = {
    "it gives UT1: set it as ut1_server": "do that, and set `ntp` to an ordinary server",
    "no wifi": "check `wifi_ssid` and `wifi_password`, and that the network is on 2.4 GHz",
    "name not found": "check the spelling of `ntp`, or give the server's address",
    "no reply": "check `ntp`, and that nothing blocks UDP port 123",
}


@dataclass(frozen=True)
class Finding:
    fault: bool  # False for mere advice
    problem: str
    remedy: str


def _files(status: Status) -> Iterator[Finding]:
    for name, problem in status.files.items():
        if problem == "newer":
            yield Finding(
                True, f"{name} is from a newer firmware", "upgrade with `lastclock flash`"
            )
        elif problem == "unsaved":
            yield Finding(
                True, f"{name} could not be saved", "free some flash: see docs/troubleshooting.md"
            )
        elif problem == "corrupt":
            yield Finding(
                True, f"{name} is corrupt", _REWRITE.get(name, "none: it will be started afresh")
            )
        else:
            yield Finding(
                False,
                f"{name} was corrupt, and is kept as {name}.bad",
                "check `lastclock config export`",
            )


def source_name(name: str) -> str:
    names = {"host": "the computer", "former": "the time that GPS gave earlier"}
    return names.get(name, name.upper())


def source_words(name: str, source: Mapping[str, Any]) -> str:
    size_s = abs(source["fast_ms"]) / 1000
    way = "behind" if source["fast_ms"] < 0 else "ahead of"
    where = f"{source_name(name)} is {size_s:.3f} s {way} the clock"
    return f"{where} ({source['standing']}: {source['reason']})"


def _sources(status: Status) -> Iterator[Finding]:
    for name, source in status.sources.items():
        words = source_words(name, source)
        if source["standing"] == "disputed" and abs(source["fast_ms"]) >= 10:
            theirs = "" if name == "former" else f" or `lastclock trust {name}`"
            remedy = (
                f"find out which is right, then run `lastclock trust clock`{theirs}; a third "
                "source would settle it by itself. Meanwhile the bound covers both"
            )
            yield Finding(abs(source["fast_ms"]) >= 100, words, remedy)
        elif source["standing"] in ("outvoted", "rejected"):
            yield Finding(False, words, "mend it; it is used again once it agrees")
        elif source["standing"] == "cold":
            yield Finding(False, words, "none: it should learn its leap count within 13 minutes")
    for name, reason in status.failed.items():
        remedy = f"the clock tries it again by itself; check that part, or turn `{name}` off"
        if "brown-out" in reason:
            remedy = "use a shorter or thicker USB cable, or a supply that gives 1 A"
        yield Finding(True, f"the clock runs without {name} ({reason})", remedy)


def aftermath(status: Status) -> list[str]:
    """What someone who has just changed the clock must be told."""
    warnings = [f"{f.problem}; {f.remedy}" for f in _sources(status) if f.fault]
    if status.state == "over_limit":
        warnings.append(
            f"the time is not valid, and the feeds are stopped: its bound of "
            f"{(status.error_bound_ms or 0) / 1000:.3f} s is past `error_limit`"
        )
    return warnings


def _options(status: Status, settings: Mapping[str, str]) -> Iterator[Finding]:
    if status.gps:
        yield from (Finding(*found) for found in gps_findings.examine(status.gps, status.sources))
    if settings["ntp"] and not status.ntp and "ntp" not in status.failed:
        yield Finding(
            True, "NTP is set but not running", "set `wifi_ssid`, and see `lastclock log`"
        )
    if status.ntp and status.ntp["state"] not in ("ok", "starting", "disagrees with the clock"):
        state = status.ntp["state"]
        remedy = _NTP.get(state, "the network is fine; mend that server, or set `ntp` to another")
        yield Finding(True, f"NTP: {state}", remedy)
    if status.mount and status.mount["state"] not in ("ok", "starting"):
        problem, _, advice = status.mount["state"].partition(": check ")
        remedy = f"check its power; check {advice or 'its cable and `feed_baud`'}"
        if problem.startswith("no make"):
            remedy = "run `lastclock set mount=...`"
        yield Finding(True, f"mount: {problem}", remedy)
    # Whole arcminutes of longitude cost 2 s, and mean for apparent time 1.2 s.
    if status.mount and abs(status.mount["fast_ms"] or 0) > status.mount["within_ms"] + 3200:
        yield Finding(
            True, "the mount's sidereal time is off", "park it, then run `lastclock mount sync`"
        )
    if status.feed == "nmea" and status.latitude_deg is None:
        yield Finding(
            True, "with no latitude, NMEA reports no fix", "run `lastclock set latitude=...`"
        )


def has_leds(settings: Mapping[str, str]) -> bool:
    """Then a missing OLED is no fault, for they may be all that is fitted."""
    return settings.get("leds", "off") != "off"


def of_firmware(version: str) -> list[Finding]:
    """Older firmware has faults that it cannot report."""
    outdated = versions.outdated(version)
    return [Finding(True, outdated, versions.REMEDY)] if outdated else []


def examine(status: Status, settings: Mapping[str, str], events: list[str]) -> list[Finding]:
    found = [Finding(True, *STATES[status.state])] if status.state in STATES else []
    if status.longitude_deg is None and status.state != "no_longitude":
        found.append(Finding(True, *STATES["no_longitude"]))
    if not status.display:
        found.append(Finding(not has_leds(settings), "the display does not answer", _WIRING))
    elif "0" in (settings["brightness"], settings["night_brightness"]):
        remedy = "press the button, or run `lastclock set brightness=auto night_brightness=1`"
        found.append(Finding(False, "the face is set to be dark", remedy))
    elif settings["brightness"] == "auto" and (status.last is None or status.latitude_deg is None):
        needs = {
            "a time": status.utc,
            "a longitude": status.longitude_deg,
            "a latitude": status.latitude_deg,
        }
        *others, last = [name for name in needs if needs[name] is None] or ["LAST"]
        lacking = " and ".join(filter(None, [", ".join(others), last]))
        problem = f"without {lacking} the face stays at its night level, which is faint"
        remedy = "to see it in a lit room, run `lastclock set brightness=100`; `auto` undoes that"
        found.append(Finding(False, problem, remedy))
    found += (Finding(*one) for one in ut1_findings.examine(status, settings))
    if status.rate_doubted:
        found.append(Finding(True, "the RTC's rate looks wrong", _RATE))
    if status.source == "host?":
        found.append(
            Finding(
                False,
                "the time came from an unsynchronised computer",
                f"turn on network time, then {_SYNC}",
            )
        )
    if status.edge == "polling":
        found.append(
            Finding(
                False,
                "no edges come from SQW, so the RTC is polled",
                "none is needed; wire SQW if the module has it",
            )
        )
    if crashes := [event for event in events if " crash: " in event]:
        found.append(
            Finding(
                False,
                f"the firmware restarted itself ({crashes[-1]})",
                "report it, with `lastclock log`",
            )
        )
    return [*found, *_sources(status), *_files(status), *_options(status, settings)]
