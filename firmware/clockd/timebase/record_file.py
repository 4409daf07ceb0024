"""What the timebase keeps through a reboot, as the data of time.json."""

from clockd.timebase.chip import ROOM_QUARTER_C, Curve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.timebase.core import Timebase

FORMAT = 2
# The names are part of the format.
_CHIP = (
    "set_s source fixed_s count_s ahead_ns bound_ns grown_ns quarter_c history aging doubt_ppb"
    " suspect_ppb suspected_s crystal_ppm intervals origin span_s blind_s quarter_sum square_sum"
)
_WITNESS = "standing reason covered proven bias_us since_s heard_s within_us grown_ns"


def dump(timebase: "Timebase") -> "dict[str, Any]":
    chip, claims = timebase.own.chip, timebase.claims
    data = {name: getattr(chip, name) for name in _CHIP.split()}
    data["curve"] = chip.curve.values if chip.curve else None
    data["uncommitted_us"] = timebase.own.moved_us - timebase.committed_us
    data["cold_s"] = claims.cold_s if claims else 0
    data["witnesses"] = {
        name: [witness.fast_us()] + [getattr(witness, field) for field in _WITNESS.split()]
        for name, witness in (claims.witnesses.items() if claims else ())
    }
    return data


def restore(timebase: "Timebase", data: "dict[str, Any]", version: int) -> None:
    if version == 1:
        data = _from_format_1(data)
    own, claims = timebase.own, timebase.claims
    for name, value in [(name, data[name]) for name in _CHIP.split()]:
        setattr(own.chip, name, value)
    own.chip.curve = Curve(data["curve"]) if data["curve"] else None
    timebase.committed_us = own.moved_us - data["uncommitted_us"]
    if claims:
        claims.cold_s = data["cold_s"]
        for name, values in data["witnesses"].items():
            witness = claims.witness(name)
            witness.claim(values[0], 0, False)
            for field, value in zip(_WITNESS.split(), values[1:]):
                setattr(witness, field, value)


def _from_format_1(old: "dict[str, Any]") -> "dict[str, Any]":
    """Its one rate becomes a flat curve, and an interval that would have taught that rate."""
    data: dict[str, Any] = dict.fromkeys(_CHIP.split(), 0)
    data.update({"uncommitted_us": 0, "cold_s": 0, "witnesses": {}, "curve": None})
    for name in ("set_s", "source", "fixed_s", "bound_ns", "aging", "doubt_ppb"):
        data[name] = old[name]
    rate_ppb, last = old["rate_ppb"], old["last"]
    quarter_c = old["learned_c"] * 4 if old["within_ppb"] else ROOM_QUARTER_C
    warmth = quarter_c - ROOM_QUARTER_C
    data["count_s"], data["quarter_c"] = old["bound_s"], quarter_c
    data["ahead_ns"] = old["ahead_us"] * 1000 + rate_ppb * (old["bound_s"] - old["fixed_s"])
    data["history"] = [
        "%d %s %d %s %d" % (tai_s, "-" if found_us is None else found_us, within_us, source, good)
        for tai_s, found_us, within_us, source, good in old["history"]
    ]
    data["origin"], data["intervals"] = last, []
    span_s = data["span_s"] = max(0, old["bound_s"] - last[0]) if last else 0
    data["quarter_sum"], data["square_sum"] = span_s * warmth, span_s * warmth * warmth
    if old["within_ppb"]:
        within_ppb = old["within_ppb"] + old["blind_ppb"] + 100
        data["curve"] = [old["learned_s"], quarter_c, quarter_c + 3, rate_ppb, 0, 0, 0]
        data["curve"] += [within_ppb, 3000]
        span_s = max(last[0] - old["first"][0], 86400)
        within_us = old["within_ppb"] * span_s // 2000
        values = [last[0], span_s, rate_ppb * span_s // 1000, within_us, within_us]
        values += [old["blind_ppb"] * span_s // 1000, warmth * 16, warmth**2, old["aging"] * 16]
        data["intervals"] = [" ".join(str(value) for value in values)]
    return data
