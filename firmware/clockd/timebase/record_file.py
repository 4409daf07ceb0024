"""What the timebase keeps through a reboot, as the data of time.json."""

from clockd.timebase import claims_file, history
from clockd.timebase.chip import ROOM_QUARTER_C, Curve, Point

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.timebase.core import Timebase

FORMAT = 3
_FORMAT_1_WANDER_PPB = 100
_FORMAT_1_GROWTH_PPT = 3000
# The names are part of the format.
_CHIP = (
    "set_s source fixed_s count_s ahead_ns bound_ns grown_ns quarter_c history aging doubt_ppb"
    " suspect_ppb suspected_s crystal_ppm intervals origin span_s blind_s quarter_sum square_sum"
)


def dump(timebase: "Timebase") -> "dict[str, Any]":
    chip, claims = timebase.own.chip, timebase.claims
    data = {name: getattr(chip, name) for name in _CHIP.split()}
    data["origin"] = list(chip.origin or ())
    data["curve"] = list(chip.curve) if chip.curve else None
    data["uncommitted_us"] = timebase.own.moved_us - timebase.committed_us
    data["ut1_reading"] = timebase.earth.reading  # the fields of a `ut1.Reading`
    data.update(claims_file.dump(claims))
    return data


def restore(timebase: "Timebase", data: "dict[str, Any]", version: int) -> None:
    if version == 1:
        data = _from_format_1(data)
    own, claims = timebase.own, timebase.claims
    fields = {name: data[name] for name in _CHIP.split()}
    fields["origin"] = Point(*data["origin"]) if data["origin"] else None
    fields["curve"] = Curve(*data["curve"]) if data["curve"] else None
    own.chip.restore(fields)
    timebase.committed_us = own.moved_us - data["uncommitted_us"]
    timebase.earth.keep(data["ut1_reading"] if version >= 3 else None)
    claims_file.restore(claims, data)


def _from_format_1(old: "dict[str, Any]") -> "dict[str, Any]":
    """Its one rate becomes a flat curve, and an interval that would have taught that rate."""
    data: dict[str, Any] = dict.fromkeys(_CHIP.split(), 0)
    data.update({"uncommitted_us": 0, "cold_s": 0, "witnesses": {}, "curve": None})
    for name in ("set_s", "source", "fixed_s", "bound_ns", "aging", "doubt_ppb"):
        data[name] = old[name]
    rate_ppb, last = old["rate_ppb"], Point(*old["last"]) if old["last"] else None
    quarter_c = old["learned_c"] * 4 if old["within_ppb"] else ROOM_QUARTER_C
    warmth = quarter_c - ROOM_QUARTER_C
    data["count_s"], data["quarter_c"] = old["bound_s"], quarter_c
    data["ahead_ns"] = old["ahead_us"] * 1000 + rate_ppb * (old["bound_s"] - old["fixed_s"])
    data["history"] = [history.row(history.Sync(*sync)) for sync in old["history"]]
    data["origin"], data["intervals"] = last, []
    span_s = data["span_s"] = max(0, old["bound_s"] - last.tai_s) if last else 0
    data["quarter_sum"], data["square_sum"] = span_s * warmth, span_s * warmth * warmth
    if last and old["within_ppb"]:
        data["curve"] = Curve(
            learned_s=old["learned_s"],
            low_quarter_c=quarter_c,
            high_quarter_c=quarter_c + 3,  # it kept whole degrees
            rate_ppb=rate_ppb,
            slope_ppt=0,
            bend_ppt=0,
            daily_ppt=0,
            within_ppb=old["within_ppb"] + old["blind_ppb"] + _FORMAT_1_WANDER_PPB,
            growth_ppt=_FORMAT_1_GROWTH_PPT,
        )
        data["intervals"] = [_interval_of_format_1(old, last, warmth)]
    return data


def _interval_of_format_1(old: "dict[str, Any]", last: Point, warmth: int) -> str:
    from clockd.timebase.intervals import Interval

    span_s = max(last.tai_s - Point(*old["first"]).tai_s, 86400)
    within_us = old["within_ppb"] * span_s // 2000
    return Interval(
        end_s=last.tai_s,
        span_s=span_s,
        gain_us=old["rate_ppb"] * span_s // 1000,
        start_within_us=within_us,
        end_within_us=within_us,
        blind_s=old["blind_ppb"] * span_s // 1000,
        warmth=warmth * 16,
        square=warmth**2,
        aging=old["aging"] * 16,
    ).row()
