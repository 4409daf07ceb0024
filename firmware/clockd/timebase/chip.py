"""What is known of the RTC's error, and how well. Rates are positive when the chip is fast."""

from collections import namedtuple

from clockd.basics.const import const

UNNOTICED_PPB = 300_000  # the CPU's crystal would expose any faster rate
ROOM_QUARTER_C = 100  # the curve's origin
_REACH_QUARTER_C = const(60)  # the curve is followed this far past the temperatures met
_AGING_DAYS = const(730)  # and its aging for this long
_UNMET_PPB = const(25)  # for each quarter degree never met: 0.1 ppm a degree
_UNMET_SQUARE_PPT = const(625)  # and for their square: 0.01 ppm a degree squared
_STUCK_S = const(6 * 3600)  # a dome's temperature is never the same for so long
# The datasheets' limits. "Mild" is 0 to 40 C, less the thermometer's own 3 C.
_MEMS_PPB = const(5000)
_MILD_PPB = const(2000)
_HARSH_PPB = const(3500)
_COOLEST_MILD_QUARTER_C = const(12)
_WARMEST_MILD_QUARTER_C = const(148)
_LARGEST_STEP_PPB = const(120)  # of the aging register

# A measurement: at that TAI second the chip's count was so far ahead, to within so much.
Point = namedtuple("Point", "tai_s ahead_us within_us")

# The rate at `learned_s`, at the present aging register, and the temperatures that taught it.
# `slope_ppt` and `bend_ppt` multiply the quarter degrees from 25 C, and their square. Each day the
# rate moves by `daily_ppt`, and its uncertainty, `within_ppb`, grows by `growth_ppt`.
Curve = namedtuple(
    "Curve",
    "learned_s low_quarter_c high_quarter_c rate_ppb slope_ppt bend_ppt daily_ppt"
    " within_ppb growth_ppt",
)


class ChipModel:
    """Seconds here are the chip's own count. Only its own methods write its fields."""

    def __init__(self) -> None:
        self.mems = False
        self.use_register = True
        self.set_s = -1  # when the chip was last written; -1 for never, or not by us
        self.source = "none"
        self.fixed_s = self.count_s = 0  # when its error was last measured; and now
        self.ahead_ns = self.bound_ns = 0
        self.grown_ns = 0  # all that the bound has ever grown, by which old claims are aged
        self.quarter_c = ROOM_QUARTER_C
        self._still_s = 0  # for how long the thermometer has read that
        self.history: list[str] = []  # rows are text, which takes a third of the RAM
        self.forget()

    def configure(self, mems: bool, use_register: bool) -> None:
        self.mems, self.use_register = mems, use_register

    def restore(self, fields: dict[str, object]) -> None:
        for name in fields:
            setattr(self, name, fields[name])

    def forget(self) -> None:
        """Start again, because the chip stopped and may not even be the same chip."""
        self.aging = 0
        self.curve: Curve | None = None
        self.doubt_ppb: int | None = None  # a rate that a sync has seen, and nothing explains
        self.suspect_ppb = self.suspected_s = 0  # one that a live witness has seen, and since when
        self.crystal_ppm = 0  # an error that syncs have shown to be the CPU's
        self.intervals: list[str] = []
        self.open_interval(None)

    def open_interval(self, origin: Point | None) -> None:
        self.origin = origin
        self.span_s = self.blind_s = self.quarter_sum = self.square_sum = 0

    def tag(self) -> int:
        """Kept in the chip too. If the two differ, this record is not about that chip's time."""
        return (self.set_s & 0x1FFFFFFF) + 1

    def rate_ppb(self, quarter_c: int) -> int:
        curve = self.curve
        if not curve:
            return 0
        x = min(quarter_c, curve.high_quarter_c + _REACH_QUARTER_C)
        x = max(curve.low_quarter_c - _REACH_QUARTER_C, x) - ROOM_QUARTER_C
        days = min((self.count_s - curve.learned_s) // 86400, _AGING_DAYS)
        moved_ppt = (curve.bend_ppt * x + curve.slope_ppt) * x + curve.daily_ppt * days
        return int(curve.rate_ppb + (moved_ppt + 500) // 1000)

    def learned_within_ppb(self, curve: Curve, quarter_c: int) -> int:
        """How wrong the curve may be by now."""
        unmet = max(0, curve.low_quarter_c - quarter_c, quarter_c - curve.high_quarter_c)
        unmet_ppb = _UNMET_PPB * unmet + _UNMET_SQUARE_PPT * unmet * unmet // 1000
        days = abs(self.count_s - curve.learned_s) // 86400
        return int(curve.within_ppb + unmet_ppb + curve.growth_ppt * days // 1000)

    def datasheet_ppb(self, quarter_c: int | None) -> int:
        """The most that the rate can be at this register value."""
        mild = quarter_c and _COOLEST_MILD_QUARTER_C <= quarter_c <= _WARMEST_MILD_QUARTER_C
        limit_ppb = _MEMS_PPB if self.mems else _MILD_PPB if mild else _HARSH_PPB
        return limit_ppb + abs(self.aging) * _LARGEST_STEP_PPB

    def within_ppb(self, quarter_c: int, watched: bool = True) -> int:
        """How wrong the corrected rate may be."""
        rate_ppb = self.rate_ppb(quarter_c)
        curve, stuck = self.curve, self._still_s > _STUCK_S
        ppb = self.datasheet_ppb(quarter_c if watched and not stuck else None) + abs(rate_ppb)
        if curve and watched:
            learned_ppb = self.learned_within_ppb(curve, quarter_c)
            if stuck:  # it may be at either end of the temperatures met
                cold_ppb = abs(self.rate_ppb(curve.low_quarter_c) - rate_ppb)
                learned_ppb += max(cold_ppb, abs(self.rate_ppb(curve.high_quarter_c) - rate_ppb))
            ppb = min(ppb, learned_ppb)
        if self.doubt_ppb is not None:
            doubt_ppb = ppb + abs(self.doubt_ppb - rate_ppb) * 5 // 4
            ppb = min(doubt_ppb, UNNOTICED_PPB) if watched else doubt_ppb
        return max(ppb, self.suspect_ppb)

    def run(self, count_s: int, quarter_c: int, watched: bool) -> None:
        """Time has passed. If it was not watched, the temperature meanwhile is a guess."""
        seconds = count_s - self.count_s
        mean = quarter_c if watched else (quarter_c + self.quarter_c) // 2
        self._still_s = self._still_s + seconds if quarter_c == self.quarter_c else 0
        self.count_s, self.quarter_c = count_s, quarter_c
        self.ahead_ns += seconds * self.rate_ppb(mean)
        self._grow(seconds * self.within_ppb(mean, watched))
        mean -= ROOM_QUARTER_C
        self.span_s += seconds
        self.blind_s += 0 if watched else seconds
        self.quarter_sum += seconds * mean
        self.square_sum += seconds * mean * mean

    def _grow(self, ns: int) -> None:
        self.bound_ns += ns
        self.grown_ns += ns

    def suspect(self, ppb: int, since_s: int) -> None:
        """The chip may have been this far out ever since then."""
        if ppb > self.suspect_ppb:
            self._grow((ppb - self.suspect_ppb) * max(0, self.count_s - max(since_s, self.fixed_s)))
            self.suspected_s = self.suspected_s or self.count_s
            self.suspect_ppb = ppb

    def acquit(self, crystal_ppm: int) -> None:
        """Syncs have cleared the chip, so this much of the disagreement is the CPU's."""
        self.crystal_ppm, self.suspect_ppb, self.suspected_s = crystal_ppm, 0, 0

    def adopt(self, curve: Curve, aging: int) -> None:
        self.curve, self.aging = curve, aging

    def doubt(self, ppb: int | None) -> None:
        self.doubt_ppb = ppb

    def keep(self, intervals: list[str], history: list[str]) -> None:
        self.intervals, self.history = intervals, history

    def claim(self, set_s: int) -> None:
        """The chip is being set to this count; or, with -1, its time is not ours."""
        self.set_s = set_s

    def recount(self, count_s: int, ahead_us: int) -> None:
        """The chip was written, which has put its count this much further ahead."""
        self.count_s = count_s
        self.ahead_ns += ahead_us * 1000
        if self.origin:
            tai_s, was_us, within_us = self.origin
            self.origin = Point(tai_s, was_us + ahead_us, within_us)

    def fix(self, ahead_us: int, within_us: int, source: str) -> None:
        self.fixed_s, self.source = self.count_s, source
        self.ahead_ns, self.bound_ns = ahead_us * 1000, within_us * 1000
