"""Learns the RTC's curve from its syncs, and says which of them are in doubt."""

from clockd.basics.const import const
from clockd.timebase import intervals as stored
from clockd.timebase.chip import ROOM_QUARTER_C, UNNOTICED_PPB, Curve
from clockd.timebase.fit import Fit, root
from clockd.timebase.intervals import STEP_PPT, USEFUL_PPT, Interval

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.chip import ChipModel
    from clockd.timebase.own_time import OwnTime

_ABSURD_PPT = const(50_000_000)  # no working crystal is this far out, so it is never corrected
_ODD = const(16 * 16)  # a misfit of four standard deviations


def record(own: "OwnTime", point: list[int], found_us: int) -> "Steps[bool]":
    """`point` is a TAI second, how far the chip's count was ahead, and the uncertainty. Returns
    whether it is believed."""
    chip = own.chip
    newest = _close(chip, point)
    expected_us = newest.span_s * chip.datasheet_ppb(None) // 1000 + point[2] + chip.origin[2]
    if not (newest.useful or abs(found_us) > expected_us or 2 * point[2] < chip.origin[2]):
        return True  # the interval stays open until it can teach something
    chip.open_interval(point)
    believed = yield from _learn(chip, newest)
    _clear_suspicion(own, newest, believed)
    return believed


def _close(chip: "ChipModel", point: list[int]) -> Interval:
    start_s, start_us, start_within_us = chip.origin
    span_s, counted_s = point[0] - start_s, max(1, chip.span_s)
    blind_s = min(chip.blind_s, span_s)
    values = [point[0], span_s, point[1] - start_us, start_within_us, point[2], blind_s]
    means = [chip.quarter_sum * 16 // counted_s, chip.square_sum // counted_s, chip.aging * 16]
    return Interval(values + means)


def _clear_suspicion(own: "OwnTime", newest: Interval, believed: bool) -> None:
    chip, crystal = own.chip, own.crystal
    if chip.suspect_ppb and believed and newest.useful:
        if crystal.disagrees and chip.count_s - chip.suspected_s < newest.span_s * 9 // 10:
            return  # it may only just have gone wrong
        chip.crystal_ppm = crystal.fast_ppm if crystal.disagrees else chip.crystal_ppm
        chip.suspect_ppb = chip.suspected_s = 0
        own.notes.append("a sync shows that the RTC's rate is good")


def _learn(chip: "ChipModel", newest: Interval) -> "Steps[bool]":
    """True if the newest interval fits with the rest."""
    intervals = []
    for row in chip.intervals:
        yield None
        intervals.append(stored.parse(row))
    intervals.append(newest)
    stored.thin(intervals)
    fit, dropped = yield from _without_outliers(chip, intervals)
    lost_two = dropped and fit.intervals[-1].end_s < intervals[-2].end_s
    if lost_two or _worst_ppt(fit) > USEFUL_PPT:
        for start in range(1, len(intervals) - 1):  # perhaps the chip has changed
            recent = yield from _solved(intervals[start:], intervals)
            if _useful(recent.intervals) > 1 and _worst_ppt(recent) < USEFUL_PPT // 4:
                fit, dropped, intervals = recent, [], recent.intervals
                break
    for at, interval in enumerate(intervals):
        yield None
        chip.intervals[at : at + 1] = [interval.row()]
    chip.intervals = chip.intervals[: len(intervals)]
    yield None
    kept = fit.intervals
    confirmed = _useful(kept) > 1 or all(_plausible(chip, one) for one in kept)
    sane = all(abs(one.rate_ppt) < _ABSURD_PPT for one in kept if one.useful)
    if _useful(kept) and confirmed and sane and _worst_ppt(fit) <= USEFUL_PPT:
        doubted = _unexplained(chip, fit, dropped, intervals[0])
        yield from _adopt(chip, fit, [one for one in dropped if one is not intervals[0]])
    else:
        doubted = [one for one in intervals[-2:] if _surprising(chip, one)]
    rates_ppb = [_seen_ppb(chip, one) for one in doubted if not _jump(one)]
    rate_ppb = chip.rate_ppb(chip.quarter_c)
    chip.doubt_ppb = max(rates_ppb, key=lambda ppb: abs(ppb - rate_ppb)) if rates_ppb else None
    return all(one.end_s != newest.end_s for one in doubted + dropped)


def _solved(kept: list[Interval], intervals: list[Interval]) -> "Steps[Fit]":
    fit = Fit(kept, intervals[0].end_s - intervals[0].span_s, intervals[-1].end_s)
    yield from fit.solve()
    return fit


def _without_outliers(
    chip: "ChipModel", intervals: list[Interval]
) -> "Steps[tuple[Fit, list[Interval]]]":
    """A bad sync spoils two intervals, which are mended by joining them. A jump spoils one."""
    fit = yield from _solved(intervals, intervals)
    dropped: list[Interval] = []
    while len(fit.intervals) > max(1, len(intervals) - 3) and fit.misfit > _ODD:
        kept, last = fit.intervals, len(fit.intervals) - 1
        odd = []
        for at, interval in enumerate(kept):
            yield None
            odd.append((fit.excess_ppt(interval) * min(interval.span_s, 86400), at))
        places = {0, last} | {at for _, at in sorted(odd)[-2:]}
        choices: list[tuple[list[Interval], list[Interval]]] = []
        for at in sorted(places | {at - 1 for at in places if at}):
            if at in places:
                choices.append((kept[:at] + kept[at + 1 :], [kept[at]]))
            if at < last and kept[at].end_s == kept[at + 1].end_s - kept[at + 1].span_s:
                choices.append((kept[:at] + [kept[at].join(kept[at + 1])] + kept[at + 2 :], []))
        best, best_score = (fit, dropped), -1
        for choice, left_out in choices:
            trial = yield from _solved(choice, intervals)
            score = trial.misfit + _ODD * sum(not _plausible(chip, one) for one in choice[-2:])
            if best_score < 0 or score <= best_score:
                best, best_score = (trial, dropped + left_out), score
        if best[0].misfit > min(fit.misfit * 3 // 5, fit.misfit - _ODD):
            break
        fit, dropped = best
    return fit, dropped


def _useful(intervals: list[Interval]) -> int:
    return sum(one.useful for one in intervals)


def _worst_ppt(fit: Fit) -> int:
    return max(fit.excess_ppt(one) for one in fit.intervals)


def _plausible(chip: "ChipModel", one: Interval) -> bool:
    return abs(one.rate_ppt) <= chip.datasheet_ppb(None) * 1000 + one.blur_ppt


def _surprising(chip: "ChipModel", one: Interval) -> bool:
    if not chip.curve:
        return not _plausible(chip, one)
    quarter_c = ROOM_QUARTER_C + one.warmth // 16
    off_ppb = abs(_seen_ppb(chip, one) - chip.rate_ppb(quarter_c)) - one.blur_ppt // 1000
    return off_ppb > chip.curve.within_ppb(chip.count_s, quarter_c)


def _seen_ppb(chip: "ChipModel", one: Interval) -> int:
    return (one.rate_ppt - chip.aging * STEP_PPT + 500) // 1000


def _jump(one: Interval) -> bool:
    """Whether it cannot have been a rate, because the CPU's crystal would have noticed."""
    most_us = (one.span_s - one.blind_s) * UNNOTICED_PPB // 1000 + one.blind_s * 1_000_000
    return abs(one.gain_us) - one.start_within_us - one.end_within_us > most_us


def _unexplained(
    chip: "ChipModel", fit: Fit, dropped: list[Interval], first: Interval
) -> list[Interval]:
    doubted = []
    for one in dropped:
        since = _useful([later for later in fit.intervals if later.end_s > one.end_s])
        # One good interval is enough to blame an impossible first one on the first sync.
        if since < (1 if one is first and not _plausible(chip, one) else 2):
            doubted.append(one)
    if _useful(fit.intervals) < 3:  # too few to be sure that joining two was right
        doubted += [half for one in fit.intervals for half in one.halves if _plausible(chip, half)]
    return doubted


def _adopt(chip: "ChipModel", fit: Fit, dropped: list[Interval]) -> "Steps[None]":
    kept = [one for one in fit.intervals if one.useful]
    now_s, aging = kept[-1].end_s, kept[-1].aging
    low, high = 1000, -1000
    for one in kept:
        yield None
        # Its mean temperature and most of a standard deviation each way count as met.
        half = root(max(0, one.square - one.warmth**2 // 256)) * 7 // 8
        low, high = min(low, one.warmth // 16 - half), max(high, one.warmth // 16 + half)

    def terms(x: int, tai_s: int = now_s, aging: int = aging) -> list[int]:
        return fit.terms(16 * x, x * x, tai_s, aging)

    mean = kept[-1].warmth // 16
    spreads_ppt = []
    for x in (low, (low + high) // 2, high):
        yield None
        spreads_ppt.append(fit.spread_ppt(terms(x)))
    yield None
    excesses_ppt = [fit.excess_ppt(one) for one in kept + dropped]
    span_s = sum(one.span_s for one in kept)
    within_ppt = 100_000 + 1000 * min(high - low, 20) + sum(spreads_ppt) * 5 // 6
    within_ppt += 2 * max(ppt for ppt in excesses_ppt if ppt <= 2 * USEFUL_PPT)
    # On its battery the chip has another supply voltage, which has moved a rate by 1 ppm.
    within_ppt += 1_000_000 * sum(one.blind_s for one in kept) // span_s
    yield None
    rate_ppt = fit.rate_ppt(terms(mean, now_s, chip.aging * 16)) - chip.aging * STEP_PPT
    # Once moved, the register stays unless it is far out: every move costs certainty.
    far_out = abs(rate_ppt) >= STEP_PPT * (10 if chip.aging else 1)
    if chip.use_register and far_out and min(one.blur_ppt for one in kept) < 2 * STEP_PPT:
        chip.aging = max(-127, min(chip.aging + (rate_ppt + STEP_PPT // 2) // STEP_PPT, 127))
    within_ppt += abs(chip.aging * 16 - aging) * STEP_PPT // 32
    middle, warm, cool = [fit.rate_ppt(terms(x, now_s, chip.aging * 16)) for x in (0, 64, -64)]
    yearly_ppt = fit.rate_ppt(terms(0, now_s + 365 * 86400)) - fit.rate_ppt(terms(0))
    chip.curve = Curve(
        [
            now_s,
            ROOM_QUARTER_C + low,
            ROOM_QUARTER_C + high,
            (middle - chip.aging * STEP_PPT + 500) // 1000,
            (warm - cool + 64) // 128,
            (warm + cool - 2 * middle + 4096) // 8192,
            yearly_ppt // 365,
            within_ppt // 1000,
            820 if span_s > 180 * 86400 else 2740,  # 0.3 ppm a year once aging is measured, or 1
        ]
    )
