"""Judges what a board has measured of itself."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lastclock.device import gps_findings
from lastclock.device.status import Status

_REPORT = "turn off what you do not use, and report it with this output"
_BUS = "shorten the SDA and SCL wires, and check their joints and pull-ups"


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    measured: float | str | None  # None if it could not be measured
    unit: str
    limit: str
    remedy: str  # for a failure; or, with nothing measured, the reason


@dataclass(frozen=True)
class SelfTest:
    """It holds no password and no position, so it can be posted."""

    passed: bool
    board: str
    firmware: str
    checks: list[Check]


def _at_most(name: str, value: float | None, most: float, unit: str, remedy: str) -> Check:
    ok = value is not None and abs(value) <= most
    return Check(name, ok, value, unit, f"at most {most:g}", remedy)


def _at_least(name: str, value: int, least: int, remedy: str) -> Check:
    return Check(name, value >= least, value, "bytes", f"at least {least}", remedy)


def _thousandths(value: int | None) -> float | None:
    return None if value is None else round(value / 1000, 2)


def _board(found: Mapping[str, Any], status: Status, leds: bool) -> Iterator[Check]:
    if found["digit_us"] is None:
        remedy = "no digits turn yet; run `lastclock setup` for the time and the longitude"
        yield Check("digit_lateness", True, None, "ms", "at most 2", remedy)
    else:
        yield _at_most("digit_lateness", _thousandths(found["digit_us"]), 2, "ms", _REPORT)
    yield _at_most("longest_step", _thousandths(found["step_us"]), 20, "ms", _REPORT)
    yield _at_most("collection", _thousandths(found["collect_us"]), 60, "ms", _REPORT)
    yield _at_least("free_memory", found["free_bytes"], 12_000, _REPORT)
    yield _at_least("largest_block", found["block_bytes"], 8000, "restart the board; " + _REPORT)
    yield _at_most("i2c_errors", found["i2c_errors"], 0, "in 200 reads", _BUS)
    yield _at_most("i2c_read", _thousandths(found["i2c_us"]), 1.5, "ms", _BUS)
    answers = "answers" if status.display else "silent"
    seen = status.display or leds  # the LEDs may be all that is fitted, and they cannot answer
    yield Check("display", seen, answers, "", "answers", "check its power, SDA and SCL")


def _rtc(found: Mapping[str, Any], setting: str) -> Iterator[Check]:
    remedy = "check the RTC's wires; if they are sound, replace it, or else the board"
    yield _at_most("rtc_against_cpu", _thousandths(found["rtc_ppb"]), 150, "ppm", remedy)
    unwired = "no edges come from SQW. The clock polls instead; wire it if the module has it"
    remedy = "the clock copes, but a DS3231's second begins as SQW falls; it may be a clone"
    sqw = found["sqw"]
    yield Check("sqw_edge", sqw != "rising", sqw, "", "falling", remedy if sqw else unwired)
    chip = None if found["mems"] is None else "ds3231m" if found["mems"] else "ds3231"
    remedy = f"run `lastclock set rtc={chip}`" if chip else "wire SQW, which tells the kind"
    # A DS3231 that is taken for the coarser M only has a wider bound than it needs.
    yield Check("rtc_kind", chip in (None, "ds3231", setting), chip, "", setting, remedy)


def _gps(status: Status) -> Iterator[Check]:
    gps = status.gps
    if "gps" in status.failed:
        yield Check("gps_burst", False, None, "ms", "20 to 999", status.failed["gps"])
    if not gps:
        return
    found = [f"{problem}; {remedy}" for _, problem, remedy in gps_findings.examine(gps, {})]
    fixed = gps["state"] in ("waiting", "nmea", "pps")
    ok = gps["steady"] and gps["pulse"] != "unpaired" if fixed else gps["state"] == "no_fix"
    remedy = found[-1 if gps["steady"] else 0] if found else "wait for the receiver's fix"
    yield Check("gps_burst", ok, gps["delay_ms"], "ms after the pulse", "20 to 999", remedy)
    pulse = gps["pulse"].replace("unpaired", "ok") if gps["steady"] else None
    yield Check("gps_pulse", pulse in (None, "ok"), pulse, "", "ok", remedy)


def judge(found: Mapping[str, Any], status: Status, settings: Mapping[str, str]) -> list[Check]:
    leds = settings.get("leds", "off") != "off"
    return [*_board(found, status, leds), *_rtc(found, settings["rtc"]), *_gps(status)]
