"""What each page says. A line has room for 15 characters, and none may hang below the line."""

from clockd import store
from clockd.civil import date_text
from clockd.text import fixed, hms, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from clockd.timebase.view import View

ORDER = ("last", "utc", "target", "health")

_SYNC = "LASTCLOCK SYNC"
_WIRING = "ITS WIRING"
_ADVICE = {
    "starting": ("STARTING", "", ""),
    "no_longitude": ("NO LONGITUDE", "RUN", "LASTCLOCK SETUP"),
    "time_lost": ("RTC LOST POWER", "CHECK CELL. RUN", _SYNC),
    "time_unset": ("TIME NOT SET", "RUN", _SYNC),
    "rtc_invalid": ("RTC TIME BAD", "RUN", _SYNC),
    "rtc_missing": ("NO RTC", "CHECK", _WIRING),
    "bus_stuck": ("I2C BUS STUCK", "CHECK", _WIRING),
    "rtc_stopped": ("RTC STOPPED", "RUN", _SYNC),
}


def _spread(left: str, right: str) -> str:
    return left + " " * (15 - len(left) - len(right)) + right


def _advice(time: "View") -> tuple[str, ...]:
    """Why there is no time, and what to do."""
    if time.problem == "over_limit":
        stale_table = 2 * time.ut1_bound_us > time.bound_us
        remedy = "LASTCLOCK IERS" if stale_table else _SYNC
        return "ERROR TO " + span(time.bound_us), "PAST LIMIT. RUN", remedy
    if time.problem == "no_longitude" and "settings.json" in store.problems:
        return "BAD SETTINGS", "RUN", "LASTCLOCK SETUP"
    return _ADVICE[time.problem or "starting"]


def _hour_angle_s(time: "View", last_s: int) -> int:
    """Negative while the target is east of the meridian."""
    ra_s = (int(time.values["target_ra"]) * 36 + 5000) // 10_000
    return (last_s - ra_s + 43200) % 86400 - 43200


def _age(time: "View") -> str:
    age_s = time.age_s
    if age_s < 86400:
        return "%s %dh" % (time.source.upper(), age_s // 3600)
    return "%s %dd" % (time.source.upper(), age_s // 86400)


def _state(time: "View", polling: bool) -> str:
    """The most pressing of the things that do not stop the clock."""
    source = time.ut1_source
    if store.problems and any(problem != "set_aside" for problem in store.problems.values()):
        return "FILE FAULT"
    if time.rate_doubted:
        return "RTC RATE ODD"
    if source == "expired":
        return "dUT1 EXPIRED"
    if polling:
        return _spread(_age(time), "POLL")
    return _spread(_age(time), "noUT1" if source == "none" else "")


def _heading(time: "View", page: str, last_s: int) -> str:
    if page == "target":
        name = "HA EAST" if _hour_angle_s(time, last_s) < 0 else "HA WEST"
    elif page == "utc":
        name = "UTC"
    else:
        name = "MEAN" if time.values["sidereal"] == "mean" else "LAST"
    return _spread(name, "~" + span(time.bound_us))


def utc_line(time: "View") -> str:
    return hms(time.second, "UTC    %02d:%02d:%02d")


def _footer(time: "View", page: str, last_s: int) -> tuple[str, str]:
    if page == "utc":
        civil = hms(time.local(time.tai_s, time.offset_min())[1], "CIVIL  %02d:%02d:%02d")
        julian = 245_154_450_000 + time.day * 100_000 + min(time.second, 86399) * 125 // 108
        return civil, "JD" + fixed(julian, 5)
    wait_s = -_hour_angle_s(time, last_s) % 86400
    return "MERIDIAN IN", hms(wait_s - (wait_s + 183) // 366, "       %02d:%02d:%02d")


def _health(time: "View", about: "Callable[[str], Any]") -> tuple[str, ...]:
    source = time.ut1_source
    fast_ms = (about("mount") or {}).get("fast_ms")
    if fast_ms is None:
        mount = "MOUNT SILENT" if time.values["feed"] == "mount" else ""
    else:
        mount = _spread("MOUNT", span(abs(fast_ms) * 1000) + (" SLOW" if fast_ms < 0 else " FAST"))
    return (
        _spread(_age(time), "" if time.celsius is None else "%dC" % time.celsius),
        _advice(time)[0] if time.problem else _spread("BOUND", span(time.bound_us)),
        _spread("dUT1", date_text(time.ut1_last_day) if source == "table" else source.upper()),
        mount,
    )


def has_digits(time: "View", page: str, tall: bool) -> bool:
    """Whether there are large digits, or dashes in their place."""
    if time.problem or page == "health":
        return tall and page != "health"
    if page == "target":
        return time.values["target_ra"] is not None
    return tall or page == "last"


def digits_s(time: "View", page: str, last_s: int, ahead_s: int) -> int:
    if page == "utc":
        return time.utc(time.tai_s + ahead_s)[1]
    if page == "target":
        return abs(_hour_angle_s(time, last_s + ahead_s))
    return (last_s + ahead_s) % 86400


def text(
    time: "View", page: str, last_s: int, tall: bool, about: "Callable[[str], Any]"
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """The rows of the panel to write on, and the lines to write there."""
    rows = (0, 6, 7) if tall else (0, 1, 2, 3)
    if page == "health":
        return (0, 2, 4, 6) if tall else rows, _health(time, about)
    if time.problem:
        return rows, _advice(time)
    if page == "target" and time.values["target_ra"] is None:
        return rows, ("NO TARGET", "SET", "TARGET RA")
    heading = _heading(time, page, last_s)
    if tall and page == "last":
        return rows, (heading, utc_line(time), _state(time, about("edge") == "polling"))
    if tall:
        return rows, (heading,) + _footer(time, page, last_s)
    if page == "utc":
        return rows, (heading, hms(time.second)) + _footer(time, page, last_s)
    if page == "target" and time.second & 4:
        return rows, ("MERID" + _footer(time, page, last_s)[1][5:],)
    return rows, (heading,)
