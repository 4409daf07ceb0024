"""What the RTC did between two syncs. Rates are in parts per trillion."""

from clockd.basics.const import const

USEFUL_PPT = 500_000  # a measurement vaguer than this teaches nothing
STEP_PPT = 100_000  # one step of the aging register, nominally; real chips give 55 to 120 ppb
_KEPT = const(24)
_LONGEST_S = const(70 * 86400)  # a longer one would blur the seasons


class Interval:
    """The chip gained `gain_us` in `span_s`, of which `blind_s` were with the power off.

    The last three are means: `warmth` of the quarter degrees from 25 C, in 16ths; `square` of their
    square; and `aging` of the aging register, in 16ths. The arguments' order is the stored one.
    """

    def __init__(
        self,
        end_s: int,
        span_s: int,
        gain_us: int,
        start_within_us: int,
        end_within_us: int,
        blind_s: int,
        warmth: int,
        square: int,
        aging: int,
    ) -> None:
        self.end_s, self.span_s, self.gain_us, self.blind_s = end_s, span_s, gain_us, blind_s
        self.start_within_us, self.end_within_us = start_within_us, end_within_us
        self.warmth, self.square, self.aging = warmth, square, aging
        # As it would have been with the register at zero, and its steps nominal.
        self.rate_ppt = gain_us * 1_000_000 // span_s + aging * STEP_PPT // 16
        self.blur_ppt = (start_within_us + end_within_us) * 1_000_000 // span_s
        self.useful = self.blur_ppt <= USEFUL_PPT
        self.halves: tuple[Interval, ...] = ()

    def join(self, later: "Interval") -> "Interval":
        """As if the sync between the two had not happened."""
        span_s = self.span_s + later.span_s

        def mean(ours: int, theirs: int) -> int:
            return (ours * self.span_s + theirs * later.span_s + span_s // 2) // span_s

        joined = Interval(
            end_s=later.end_s,
            span_s=span_s,
            gain_us=self.gain_us + later.gain_us,
            start_within_us=self.start_within_us,
            end_within_us=later.end_within_us,
            blind_s=self.blind_s + later.blind_s,
            warmth=mean(self.warmth, later.warmth),
            square=mean(self.square, later.square),
            aging=mean(self.aging, later.aging),
        )
        joined.halves = (self, later)
        return joined

    def row(self) -> str:
        times = (self.end_s, self.span_s, self.gain_us, self.start_within_us, self.end_within_us)
        means = (self.blind_s, self.warmth, self.square, self.aging)
        return " ".join(str(value) for value in times + means)


def parse(row: str) -> Interval:
    return Interval(*[int(word) for word in row.split()])


def thin(intervals: list[Interval]) -> None:
    """Keep to a fixed space. The newest stay apart, since they may yet prove to be wrong."""
    if len(intervals) > _KEPT:
        pairs = range(len(intervals) - 4)
        span_s, at = min((intervals[at].span_s + intervals[at + 1].span_s, at) for at in pairs)
        if span_s > _LONGEST_S:
            intervals.pop(0)
        else:
            intervals[at : at + 2] = [parse(intervals[at].join(intervals[at + 1]).row())]
