"""Checks on settings that are being changed. What is already stored is never held to them."""

from clockd.basics.servers import gives_ut1
from clockd.basics.text import fixed, parse_fixed
from clockd.timebase import ut1_start
from clockd.timebase.leaps import reach_us


def check_dut1(text: str, day: int | None) -> None:
    """With no date, it must have been possible when this firmware was made."""
    most_us = reach_us(ut1_start.DAY if day is None else day)
    try:
        if text == "auto" or abs(parse_fixed(text, 6)) <= most_us:
            return
    except ValueError:
        pass
    most = fixed(most_us // 100_000, 1)
    when = "until the time is set" if day is None else "on this date"
    raise ValueError("dut1 is auto or a number from -%s to %s %s" % (most, most, when))


def check_ntp(text: str) -> None:
    if gives_ut1(text):
        raise ValueError("that server gives UT1, and ntp needs UTC: set it as ut1_server")


def check(changes: dict[str, str], day: int | None) -> None:
    check_dut1(changes.get("dut1", "auto"), day)
    check_ntp(changes.get("ntp", ""))
