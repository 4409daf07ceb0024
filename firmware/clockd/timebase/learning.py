"""Learns the RTC's curve from its syncs, and says which of them are in doubt."""

from clockd.basics.const import const
from clockd.timebase import forecast
from clockd.timebase import intervals as stored
from clockd.timebase.chip import ROOM_QUARTER_C, UNNOTICED_PPB
from clockd.timebase.fit import Fit
from clockd.timebase.intervals import STEP_PPT, USEFUL_PPT, Interval

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.chip import ChipModel, Point
    from clockd.timebase.own_time import OwnTime

_ABSURD_PPT = const(50_000_000)  # no working crystal is this far out, so it is never corrected
_ODD = const(16 * 16)  # a misfit of four standard deviations


def record(own: "OwnTime", point: "Point", found_us: int) -> "Steps[bool]":
    """Returns whether the sync at `point` is believed. It found the clock `found_us` fast."""
    chip = own.chip
    newest = _close(chip, point)
    syncs_us = newest.start_within_us + newest.end_within_us
    expected_us = newest.span_s * chip.datasheet_ppb(None) // 1000 + syncs_us
    much_sharper = 2 * newest.end_within_us < newest.start_within_us
    if not (newest.useful or abs(found_us) > expected_us or much_sharper):
        return True  # the interval stays open until it can teach something
    chip.open_interval(point)
    believed = yield from _learn(chip, newest)
    _clear_suspicion(own, newest, believed)
    return believed


def _close(chip: "ChipModel", point: "Point") -> Interval:
    origin = chip.origin
    assert origin
    span_s, counted_s = point.tai_s - origin.tai_s, max(1, chip.span_s)
    return Interval(
        end_s=point.tai_s,
        span_s=span_s,
        gain_us=point.ahead_us - origin.ahead_us,
        start_within_us=origin.within_us,
        end_within_us=point.within_us,
        blind_s=min(chip.blind_s, span_s),
        warmth=chip.quarter_sum * 16 // counted_s,
        square=chip.square_sum // counted_s,
        aging=chip.aging * 16,
    )


def _clear_suspicion(own: "OwnTime", newest: Interval, believed: bool) -> None:
    chip, crystal = own.chip, own.crystal
    if chip.suspect_ppb and believed and newest.useful:
        if crystal.disagrees and chip.count_s - chip.suspected_s < newest.span_s * 9 // 10:
            return  # it may only just have gone wrong
        chip.acquit(crystal.fast_ppm if crystal.disagrees else chip.crystal_ppm)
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
    yield from _keep(chip, intervals)
    yield None
    kept = fit.intervals
    confirmed = _useful(kept) > 1 or all(_plausible(chip, one) for one in kept)
    sane = all(abs(one.rate_ppt) < _ABSURD_PPT for one in kept if one.useful)
    if _useful(kept) and confirmed and sane and _worst_ppt(fit) <= USEFUL_PPT:
        doubted = _unexplained(chip, fit, dropped, intervals[0])
        strays = [one for one in dropped if one is not intervals[0]]
        chip.adopt(*(yield from forecast.make(chip, fit, strays)))
    else:
        doubted = [one for one in intervals[-2:] if _surprising(chip, one)]
    rates_ppb = [_seen_ppb(chip, one) for one in doubted if not _jump(one)]
    rate_ppb = chip.rate_ppb(chip.quarter_c)
    chip.doubt(max(rates_ppb, key=lambda ppb: abs(ppb - rate_ppb)) if rates_ppb else None)
    return all(one.end_s != newest.end_s for one in doubted + dropped)


def _keep(chip: "ChipModel", intervals: list[Interval]) -> "Steps[None]":
    rows = []
    for interval in intervals:
        yield None
        row = interval.row()
        # Most rows are as they were, and a second copy of each might not fit.
        rows.append(chip.intervals[chip.intervals.index(row)] if row in chip.intervals else row)
    chip.keep(rows, chip.history)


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
    return off_ppb > chip.learned_within_ppb(chip.curve, quarter_c)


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
