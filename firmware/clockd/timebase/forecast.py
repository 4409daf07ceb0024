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
_AGING_PPT = const(820)  # a day, beyond what was fitted: 0.3 ppm a year
# A season may move the rate in a way that the thermometer does not show. Until the record has seen
# every season, a swing of 0.8 ppm each way is allowed for, which moves it by this much a day.
_SWING_PPT = const(800_000)
_SEASON_PPT = const(13_800)
_SEASON_DAYS = const(100)  # a longer interval averages a swing away
_NEARLY_SEEN_DAYS = const(270)
_SEEN_DAYS = const(330)
# A crystal that seems to age faster than this, a day, is showing part of a swing instead.
_LIKELY_AGING_PPT = const(580)
_SWING_PER_AGING = const(8)
# A thermometer that has moved less than 1 C in two days may be stuck, and hiding the weather.
_NO_RANGE = const(4)
_STUCK_S = const(2 * 86400)
_WEATHER_PPT = const(300_000)  # 10 C, at 0.03 ppm a degree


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
    later = _rate_ppt(fit, 0, last.end_s + _YEAR_DAYS * 86400, aging)
    daily_ppt = (later - middle) // _YEAR_DAYS
    yield None
    season_ppt = _season_ppt(kept, daily_ppt)
    within_ppt += _seasons_past_ppt(fit, last, season_ppt, low, high)
    yield None
    curve = Curve(
        learned_s=last.end_s,
        low_quarter_c=ROOM_QUARTER_C + low,
        high_quarter_c=ROOM_QUARTER_C + high,
        rate_ppb=_rounded(middle, 1000),
        slope_ppt=_rounded(warm - cool, 2 * _PROBE),
        bend_ppt=_rounded(warm + cool - 2 * middle, 2 * _PROBE**2),
        daily_ppt=daily_ppt,
        within_ppb=within_ppt // 1000,
        growth_ppt=_AGING_PPT + season_ppt,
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
    span_s = sum(one.span_s for one in kept)
    if high - low < _NO_RANGE and span_s > _STUCK_S:
        ripple_ppt = _WEATHER_PPT
        missed_ppt = max(missed_ppt, (yield from _furthest_ppt(fit, kept)) * 3 // 2)
    battery_ppt = _BATTERY_PPT * sum(one.blind_s for one in kept) // span_s
    return _FLOOR_PPT + fit_ppt + ripple_ppt + missed_ppt + battery_ppt


def _furthest_ppt(fit: "Fit", kept: "list[Interval]") -> "Steps[int]":
    """How far the rate has ever been from the present one. What looks like aging may come back."""
    most_ppt = 0
    for one in kept:
        yield None
        now_ppt = fit.rate_ppt(fit.terms(one.warmth, one.square, kept[-1].end_s, one.aging))
        most_ppt = max(most_ppt, abs(one.rate_ppt - now_ppt) - one.blur_ppt)
    return most_ppt


def _season_ppt(kept: "list[Interval]", daily_ppt: int) -> int:
    """How fast the seasons that the record has not seen may move the rate, each day."""
    seen_days = sum(one.span_s for one in kept if one.span_s <= _SEASON_DAYS * 86400) // 86400
    fade_days = _SEEN_DAYS - _NEARLY_SEEN_DAYS
    unseen_ppt = _SEASON_PPT * (_SEEN_DAYS - seen_days) // fade_days
    mistaken_ppt = _SWING_PER_AGING * (abs(daily_ppt) - _LIKELY_AGING_PPT)
    return min(max(0, unseen_ppt, mistaken_ppt), _SEASON_PPT)


def _seasons_past_ppt(fit: "Fit", last: "Interval", season_ppt: int, low: int, high: int) -> int:
    """What they may have done already. The last interval's rate is that of its middle; and half of
    what was put down to the temperature may have been theirs."""
    since_ppt = min(season_ppt * last.span_s // (2 * 86400), _SWING_PPT)
    warmth_ppt = _rate_ppt(fit, high, last.end_s, 0) - _rate_ppt(fit, low, last.end_s, 0)
    return since_ppt + abs(warmth_ppt) * season_ppt // (2 * _SEASON_PPT)


def _register(chip: "ChipModel", fit: "Fit", kept: "list[Interval]") -> int:
    """Once moved, the register stays unless it is far out: every move costs certainty."""
    last = kept[-1]
    rate_ppt = _rate_ppt(fit, last.warmth // 16, last.end_s, chip.aging)
    far_out = abs(rate_ppt) >= STEP_PPT * (_FAR_OUT_STEPS if chip.aging else 1)
    sharp = min(one.blur_ppt for one in kept) < 2 * STEP_PPT
    if not (chip.use_register and far_out and sharp):
        return chip.aging
    return max(-_REGISTER_LIMIT, min(chip.aging + _rounded(rate_ppt, STEP_PPT), _REGISTER_LIMIT))
