"""What the face says when something is wrong, in lines of 15 characters."""

from clockd.basics.text import fixed, span
from clockd.storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.view import View

_SYNC = "LASTCLOCK SYNC"
_WIRING = "ITS WIRING"
_FAULTS = {
    "starting": ("STARTING", "", ""),
    "no_longitude": ("NO LONGITUDE", "RUN", "LASTCLOCK SETUP"),
    "time_lost": ("RTC LOST POWER", "CHECK CELL. RUN", _SYNC),
    "time_unset": ("TIME NOT SET", "RUN", _SYNC),
    "rtc_invalid": ("RTC TIME BAD", "RUN", _SYNC),
    "rtc_missing": ("NO RTC", "CHECK", _WIRING),
    "bus_stuck": ("I2C BUS STUCK", "CHECK", _WIRING),
    "rtc_stopped": ("RTC STOPPED", "RUN", _SYNC),
}
_UNITS_S = ((1, "s"), (60, "m"), (3600, "h"), (86400, "d"), (31_557_600, "y"))


def brief(us: int, upward: bool = True) -> str:
    """A duration in four characters. A bound is rounded upward, so that it stays a bound."""
    if us <= 99_000:
        return span(us)
    if us <= 9_900_000:
        return fixed((us + (99_999 if upward else 50_000)) // 100_000, 1) + "s"
    for unit_s, letter in _UNITS_S:
        unit_us = unit_s * 1_000_000
        count = (us + (unit_us - 1 if upward else unit_us // 2)) // unit_us
        text = "%d%s" % (count, letter)
        if count < 1000:
            break
    return text


def bound(time: "View") -> str:
    return span(time.bound_us) if time.bound_us < 1_000_000 else brief(time.bound_us)


def dispute(time: "View", verb: bool = True) -> str:
    """Who disagrees, and how far ahead of the clock it is. Empty if nobody does."""
    if not time.dispute:
        return ""
    name, ahead_us = time.dispute
    amount = ("-" if ahead_us < 0 else "+") + brief(abs(ahead_us), False)
    if name == "former":  # the receiver, before it stepped back
        return ("GPS SAID " if verb else "WAS ") + amount
    return name.upper() + (" SAYS " if verb else " ") + amount


def remedy(time: "View") -> str:
    """The command that would shrink the greater part of the bound."""
    if 2 * time.ut1_bound_us > time.bound_us:
        return "IERS"
    if time.dispute and 2 * abs(time.dispute[1]) > time.bound_us - time.ut1_bound_us:
        return "TRUST"
    return "DOCTOR" if time.rate_doubted else "SYNC"


def past_limit(time: "View") -> tuple[str, str]:
    """Why, and what to do."""
    command = remedy(time)
    if command == "DOCTOR":  # too long to follow the program's name
        return dispute(time) or "RTC RATE ODD", "RUN DOCTOR"
    return dispute(time) or "PAST LIMIT. RUN", "LASTCLOCK " + command


def in_one_line(time: "View", label: str) -> list[str]:
    """What the small panel has to say after its digits' label, in turns."""
    turns = ["~" + bound(time)]
    if time.dispute:
        turns.append(dispute(time, False))
    if time.problem:
        command = remedy(time)
        if len(label + command) <= 8:
            turns[0] = "~%s %s" % (brief(time.bound_us), command)
        else:
            turns.append("RUN " + command)
    return turns


def fault(time: "View") -> tuple[str, ...]:
    """Why there is no time, and what to do."""
    if time.problem == "over_limit":
        return ("ERROR TO " + bound(time),) + past_limit(time)
    if time.problem == "no_longitude" and "settings.json" in store.problems:
        return "BAD SETTINGS", "RUN", "LASTCLOCK SETUP"
    return _FAULTS[time.problem or "starting"]
