"""What the RTC did between two syncs. Rates are in parts per trillion."""

from clockd.basics.const import const

USEFUL_PPT = 500_000  # a measurement vaguer than this teaches nothing
STEP_PPT = 100_000  # one step of the aging register, nominally; real chips give 55 to 120 ppb
_KEPT = const(24)
_LONGEST_S = const(70 * 86400)  # a longer one would blur the seasons


class Interval:
    def __init__(self, values: list[int]) -> None:
        self.values = values
        self.end_s, self.span_s, self.gain_us, self.start_within_us, self.end_within_us = values[:5]
        # Means: quarter degrees from 25 C, in 16ths; their square; the aging register, in 16ths.
        self.blind_s, self.warmth, self.square, self.aging = values[5:]
        # As it would have been with the register at zero, and its steps nominal.
        self.rate_ppt = self.gain_us * 1_000_000 // self.span_s + self.aging * STEP_PPT // 16
        self.blur_ppt = (self.start_within_us + self.end_within_us) * 1_000_000 // self.span_s
        self.useful = self.blur_ppt <= USEFUL_PPT
        self.halves: tuple[Interval, ...] = ()

    def join(self, later: "Interval") -> "Interval":
        """As if the sync between the two had not happened."""
        span_s = self.span_s + later.span_s
        values = [later.end_s, span_s, self.gain_us + later.gain_us]
        values += [self.start_within_us, later.end_within_us, self.blind_s + later.blind_s]
        for ours, theirs in zip(self.values[6:], later.values[6:]):
            values.append((ours * self.span_s + theirs * later.span_s + span_s // 2) // span_s)
        joined = Interval(values)
        joined.halves = (self, later)
        return joined

    def row(self) -> str:
        return " ".join(str(value) for value in self.values)


def parse(row: str) -> Interval:
    return Interval([int(word) for word in row.split()])


def thin(intervals: list[Interval]) -> None:
    """Keep to a fixed space. The newest stay apart, since they may yet prove to be wrong."""
    if len(intervals) > _KEPT:
        pairs = range(len(intervals) - 4)
        span_s, at = min((intervals[at].span_s + intervals[at + 1].span_s, at) for at in pairs)
        if span_s > _LONGEST_S:
            intervals.pop(0)
        else:
            intervals[at : at + 2] = [parse(intervals[at].join(intervals[at + 1]).row())]
