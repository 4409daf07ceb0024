"""What is wrong with a clock's UT1, or soon will be."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from clockd.basics.civil import DAYS
from clockd.timebase.leaps import FASTEST_US
from clockd.timebase.ut1 import YEAR_DAYS, predicted_within_us
from lastclock.device.status import Status

Found = tuple[bool, str, str]  # whether it is a fault, the problem and the remedy

_RENEW = "run `lastclock iers --download`, or `lastclock iers` after upgrading astropy-iers-data"
_SOURCES = {
    "none": (False, "the UT1 table is not loaded, so UT1 is predicted", "run `lastclock iers`"),
    "expired": (True, "the UT1 table has expired, so UT1 is predicted", "run `lastclock iers`"),
    "manual": (False, "a manual dut1 overrides the table", "end it with `lastclock set dut1=auto`"),
}
_SERVER = {
    "no wifi": (True, "check `wifi_ssid` and `wifi_password`, and that the network is on 2.4 GHz"),
    "name not found": (True, "check the spelling of `ut1_server`, or give the server's address"),
    "no reply": (True, "check `ut1_server`, and that nothing blocks UDP port 123"),
    "it gives UTC, not UT1": (True, "set `ut1_server` to one that gives UT1; see docs/ut1.md"),
    "too near UTC to tell": (
        False,
        "check that it is a UT1 server; if so, it is used once UT1-UTC is further from zero",
    ),
    "the clock's UTC is too rough": (False, "run `lastclock sync`, or set `ntp` as well"),
}


def _ageing(status: Status, limit_s: float) -> Iterator[Found]:
    """A year ahead; or, under a tight limit, once the data have had half of their life."""
    if status.dut1_within_s is None or status.error_bound_ms is None:
        return
    within_us = round(status.dut1_within_s * 1e6)
    room_us = round(limit_s * 1e6 - status.error_bound_ms * 1e3) + within_us
    if 2 * max(room_us, within_us) < limit_s * 1e6:
        return  # the greater part is the time's own, which new UT1 data would not mend
    if status.dut1_source in ("manual", "server"):
        age_days, left_days = within_us // FASTEST_US, (room_us - within_us) // FASTEST_US
    else:
        age_days = bisect_left(range(DAYS), within_us, key=predicted_within_us)
        left_days = bisect_left(range(DAYS), room_us, key=predicted_within_us) - age_days
    remedy = "run `lastclock set dut1=auto`" if status.dut1_source == "manual" else _RENEW
    if room_us < within_us:
        if 2 * within_us > status.error_bound_ms * 1e3:
            yield True, f"UT1 is known only to {status.dut1_within_s:.3f} s", remedy
    elif left_days <= min(YEAR_DAYS, age_days):
        problem = f"old UT1 data will take the bound past `error_limit` within {left_days + 1} days"
        yield False, problem, remedy


def _server(status: Status, settings: Mapping[str, str]) -> Iterator[Found]:
    if settings.get("ut1_server") and not status.ut1_server and "ntp" not in status.failed:
        yield True, "`ut1_server` is set but not asked", "set `wifi_ssid`, and see `lastclock log`"
    if status.ut1_server and (state := status.ut1_server["state"]) not in ("ok", "starting"):
        otherwise = f"check the clock's UTC and that server; meanwhile {_RENEW}"
        fault, remedy = _SERVER.get(state, (True, otherwise))
        yield fault, f"UT1 server: {state}", remedy


def examine(status: Status, settings: Mapping[str, str]) -> Iterator[Found]:
    if found := _SOURCES.get(status.dut1_source):
        fault, problem, remedy = found
        predicts = status.dut1_within_s is not None  # older firmware does not
        yield fault, problem if predicts else problem.partition(",")[0], remedy
    yield from _ageing(status, float(settings["error_limit"]))
    yield from _server(status, settings)
