"""What is known of the RTC's error, and how well. Rates are positive when the chip is fast."""

from clockd.basics.const import const

UNNOTICED_PPB = 300_000  # the CPU's crystal would expose any faster rate
ROOM_QUARTER_C = 100  # the curve's origin
_REACH_QUARTER_C = const(60)  # the curve is followed this far past the temperatures met


class Curve:
    """The learned rate at the present aging register, with the range in which it was learned."""

    def __init__(self, values: list[int]) -> None:
        self.values = values

    def rate_ppb(self, count_s: int, quarter_c: int) -> int:
        learned_s, low, high, rate_ppb, slope_ppt, bend_ppt, daily_ppt, _, _ = self.values
        x = max(low - _REACH_QUARTER_C, min(quarter_c, high + _REACH_QUARTER_C)) - ROOM_QUARTER_C
        days = min((count_s - learned_s) // 86400, 730)
        return rate_ppb + ((bend_ppt * x + slope_ppt) * x + daily_ppt * days + 500) // 1000

    def within_ppb(self, count_s: int, quarter_c: int) -> int:
        learned_s, low, high, _, _, _, _, within_ppb, daily_ppt = self.values
        beyond = max(0, low - quarter_c, quarter_c - high)
        # 0.1 ppm for each degree never met, and 0.01 ppm for its square.
        unmet_ppb = 25 * beyond + beyond * beyond * 5 // 8
        return within_ppb + unmet_ppb + daily_ppt * (abs(count_s - learned_s) // 86400) // 1000


class ChipModel:
    """Seconds here are the chip's own count."""

    def __init__(self) -> None:
        self.mems = False
        self.use_register = True
        self.set_s = -1  # when the chip was last written; -1 for never, or not by us
        self.source = "none"
        self.fixed_s = self.count_s = 0  # when its error was last measured; and now
        self.ahead_ns = self.bound_ns = 0
        self.grown_ns = 0  # all that the bound has ever grown, by which old claims are aged
        self.quarter_c = ROOM_QUARTER_C
        self.history: list[str] = []  # rows are text, which takes a third of the RAM
        self.forget()

    def forget(self) -> None:
        """Start again, because the chip stopped and may not even be the same chip."""
        self.aging = 0
        self.curve: Curve | None = None
        self.doubt_ppb: int | None = None  # a rate that a sync has seen, and nothing explains
        self.suspect_ppb = self.suspected_s = 0  # one that a live witness has seen, and since when
        self.crystal_ppm = 0  # an error that syncs have shown to be the CPU's
        self.intervals: list[str] = []
        self.open_interval([])

    def open_interval(self, origin: list[int]) -> None:
        """`origin` is a TAI second, how far the chip's count was ahead, and the uncertainty."""
        self.origin = origin
        self.span_s = self.blind_s = self.quarter_sum = self.square_sum = 0

    def tag(self) -> int:
        """Kept in the chip too. If the two differ, this record is not about that chip's time."""
        return (self.set_s & 0x1FFFFFFF) + 1

    def rate_ppb(self, quarter_c: int) -> int:
        return self.curve.rate_ppb(self.count_s, quarter_c) if self.curve else 0

    def datasheet_ppb(self, quarter_c: int | None) -> int:
        """The most that the rate can be at this register value. The thermometer is +-3 C."""
        mild = quarter_c is not None and 12 <= quarter_c <= 148
        return (5000 if self.mems else 2000 if mild else 3500) + abs(self.aging) * 120

    def within_ppb(self, quarter_c: int, watched: bool = True) -> int:
        """How wrong the corrected rate may be."""
        rate_ppb = self.rate_ppb(quarter_c)
        ppb = self.datasheet_ppb(quarter_c if watched else None) + abs(rate_ppb)
        if self.curve and watched:
            ppb = min(ppb, self.curve.within_ppb(self.count_s, quarter_c))
        if self.doubt_ppb is not None:
            doubt_ppb = ppb + abs(self.doubt_ppb - rate_ppb) * 5 // 4
            ppb = min(doubt_ppb, UNNOTICED_PPB) if watched else doubt_ppb
        return max(ppb, self.suspect_ppb)

    def run(self, count_s: int, quarter_c: int, watched: bool) -> None:
        """Time has passed. If it was not watched, the temperature meanwhile is a guess."""
        seconds = count_s - self.count_s
        mean = quarter_c if watched else (quarter_c + self.quarter_c) // 2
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

    def fix(self, ahead_us: int, within_us: int, source: str) -> None:
        self.fixed_s, self.source = self.count_s, source
        self.ahead_ns, self.bound_ns = ahead_us * 1000, within_us * 1000
