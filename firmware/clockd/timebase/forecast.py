"""Turns a fit of the past into the curve that the clock runs on, with its uncertainty.

Rates are in ppt. A temperature `x` is in quarter degrees from 25 C.
"""

from clockd.basics.const import const
from clockd.timebase.chip import ROOM_QUARTER_C, Curve
from clockd.timebase.fit import root
from clockd.timebase.intervals import STEP_PPT, USEFUL_PPT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.chip import ChipModel
    from clockd.timebase.fit import Fit
    from clockd.timebase.intervals import Interval

_YEAR_DAYS = const(365)
_PROBE = const(64)  # the parabola is read off the fit this far each side of 25 C
_FLOOR_PPT = const(100_000)  # the rate's own wander
_RIPPLE_PPT = const(1000)  # for each quarter degree of the range met
_MOST_RIPPLE_PPT = const(20_000)
_BATTERY_PPT = const(1_000_000)  # another supply voltage has moved a rate by this much
_REGISTER_LIMIT = const(127)
_FAR_OUT_STEPS = const(10)
_AGED_DAYS = const(180)  # a record this long has measured the aging
_UNMEASURED_AGING_PPT = const(2740)  # a day: 1 ppm a year
_MEASURED_AGING_PPT = const(820)  # 0.3 ppm a year


def make(chip: "ChipModel", fit: "Fit", strays: "list[Interval]") -> "Steps[tuple[Curve, int]]":
    """The curve, and the aging register for which it holds. The fit left out the `strays`."""
    kept = [one for one in fit.intervals if one.useful]
    last = kept[-1]
    low, high = yield from _range_met(kept)
    within_ppt = yield from _within_ppt(fit, kept, strays, low, high)
    yield None
    aging = _register(chip, fit, kept)
    # Each step that has been made since the last interval may be half a step out.
    within_ppt += abs(aging * 16 - last.aging) * STEP_PPT // 32
    middle, warm, cool = [_rate_ppt(fit, x, last.end_s, aging) for x in (0, _PROBE, -_PROBE)]
    yearly_ppt = _rate_ppt(fit, 0, last.end_s + _YEAR_DAYS * 86400, aging) - middle
    yield None
    curve = Curve(
        learned_s=last.end_s,
        low_quarter_c=ROOM_QUARTER_C + low,
        high_quarter_c=ROOM_QUARTER_C + high,
        rate_ppb=_rounded(middle, 1000),
        slope_ppt=_rounded(warm - cool, 2 * _PROBE),
        bend_ppt=_rounded(warm + cool - 2 * middle, 2 * _PROBE**2),
        daily_ppt=yearly_ppt // _YEAR_DAYS,
        within_ppb=within_ppt // 1000,
        growth_ppt=_growth_ppt(kept),
    )
    return curve, aging


def _rounded(value: int, divisor: int) -> int:
    return (value + divisor // 2) // divisor


def _rate_ppt(fit: "Fit", x: int, tai_s: int, aging: int) -> int:
    """What is left of the rate with the register at `aging`."""
    return fit.rate_ppt(fit.terms(16 * x, x * x, tai_s, 16 * aging)) - aging * STEP_PPT


def _range_met(kept: "list[Interval]") -> "Steps[tuple[int, int]]":
    """Each interval's mean temperature, and 7/8 of a standard deviation each way."""
    ends = []
    for one in kept:
        yield None
        half = root(max(0, one.square - one.warmth**2 // 16**2)) * 7 // 8
        ends += [one.warmth // 16 - half, one.warmth // 16 + half]
    return min(ends), max(ends)


def _within_ppt(
    fit: "Fit", kept: "list[Interval]", strays: "list[Interval]", low: int, high: int
) -> "Steps[int]":
    """The sum of each way in which the fit may be wrong, inside the range that was met."""
    last, spreads_ppt = kept[-1], []
    for x in (low, (low + high) // 2, high):
        yield None
        spreads_ppt.append(fit.spread_ppt(fit.terms(16 * x, x * x, last.end_s, last.aging)))
    yield None
    fit_ppt = sum(spreads_ppt) * 5 // (2 * len(spreads_ppt))  # 2.5 standard deviations
    ripple_ppt = min(_RIPPLE_PPT * (high - low), _MOST_RIPPLE_PPT)
    excesses_ppt = [fit.excess_ppt(one) for one in kept + strays]
    # Twice the worst miss so far. A larger miss was a jump or a bad sync, and not a rate.
    missed_ppt = 2 * max(ppt for ppt in excesses_ppt if ppt <= 2 * USEFUL_PPT)
    battery_ppt = _BATTERY_PPT * sum(one.blind_s for one in kept) // _span_s(kept)
    return _FLOOR_PPT + fit_ppt + ripple_ppt + missed_ppt + battery_ppt


def _span_s(kept: "list[Interval]") -> int:
    return sum(one.span_s for one in kept)


def _growth_ppt(kept: "list[Interval]") -> int:
    """How much less certain the rate becomes each day."""
    aged = _span_s(kept) > _AGED_DAYS * 86400
    return _MEASURED_AGING_PPT if aged else _UNMEASURED_AGING_PPT


def _register(chip: "ChipModel", fit: "Fit", kept: "list[Interval]") -> int:
    """Once moved, the register stays unless it is far out: every move costs certainty."""
    last = kept[-1]
    rate_ppt = _rate_ppt(fit, last.warmth // 16, last.end_s, chip.aging)
    far_out = abs(rate_ppt) >= STEP_PPT * (_FAR_OUT_STEPS if chip.aging else 1)
    sharp = min(one.blur_ppt for one in kept) < 2 * STEP_PPT
    if not (chip.use_register and far_out and sharp):
        return chip.aging
    return max(-_REGISTER_LIMIT, min(chip.aging + _rounded(rate_ppt, STEP_PPT), _REGISTER_LIMIT))
