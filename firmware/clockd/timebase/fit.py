"""Least squares with priors, in integers: the RTC's rate against temperature and age.

The terms are 1, T, T squared, age, and the aging register. Each is scaled by the spread that real
chips are assumed to have in it, so that every prior is a unit normal. Rates are in ppt.
"""

from clockd.basics.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.intervals import Interval

_RATE_PPT = const(50_000_000)  # so wide that one interval is taken as it stands
_SLOPE_PPT = const(5000)  # a quarter degree: 0.02 ppm a degree
_BEND_PPT = const(25)
_DAILY_PPT = const(400)
_STEP_PPT = const(40_000)
_SLOWING_DAYS = const(800)  # a crystal ages ever more slowly
_TERMS = const(5)
_BITS = const(24)


def root(value: int) -> int:
    guess = max(value, 1)
    while guess * guess > value << 2 and guess > 1024:
        guess >>= 1 + 8 * (guess * guess >> 40 > value)
    while guess * guess > value:
        guess = (guess + value // guess) // 2
    return guess


def _noise_ppt(interval: "Interval", now_s: int) -> int:
    span_s = interval.span_s
    syncs_us = root((interval.start_within_us**2 + interval.end_within_us**2 + 90_000) // 3)
    # The curve has ripples, which a long interval averages away; and the rate wanders.
    ripple = 12_000**2 + 35_000**2 * 86400 // (span_s + 86400)
    wander = 1470**2 * ((now_s - interval.end_s) // 86400)
    blind = (40_000 * interval.blind_s // span_s) ** 2
    return root((syncs_us * 1_000_000 // span_s) ** 2 + ripple + abs(wander) + blind)


class Fit:
    def __init__(self, intervals: "list[Interval]", first_s: int, now_s: int) -> None:
        self.intervals = intervals
        self._first_s, self._now_s = first_s, now_s
        self.misfit = 0  # chi squared, priors included, in 16ths

    def terms(self, warmth: int, square: int, tai_s: int, aging: int) -> list[int]:
        days = max(0, tai_s - self._first_s) // 86400
        age = _DAILY_PPT * days * _SLOWING_DAYS // (days + _SLOWING_DAYS)
        step = _STEP_PPT * aging // 16
        return [_RATE_PPT, _SLOPE_PPT * warmth // 16, _BEND_PPT * square, age, step]

    def _terms_of(self, one: "Interval") -> list[int]:
        return self.terms(one.warmth, one.square, one.end_s - one.span_s // 2, one.aging)

    def solve(self) -> "Steps[None]":
        """Gauss-Jordan on the normal equations, with the identity beside them for the inverse."""
        one = 1 << 4 * _BITS
        rows = [[0] * (2 * _TERMS + 1) for _ in range(_TERMS)]
        for at, row in enumerate(rows):
            row[at] = row[_TERMS + 1 + at] = one
        noises_ppt = []
        for interval in self.intervals:
            yield None
            noise_ppt = _noise_ppt(interval, self._now_s)
            noises_ppt.append(noise_ppt)
            yield None
            line = self._terms_of(interval) + [interval.rate_ppt]
            line = [(term << 2 * _BITS) // noise_ppt for term in line]
            for row, factor in zip(rows, line):
                for at, term in enumerate(line):
                    row[at] += factor * term
        for at in range(_TERMS):
            yield None
            pivot = rows[at] = [value * one // rows[at][at] for value in rows[at]]
            for other in range(_TERMS):
                if other != at:
                    yield None
                    row = rows[other]
                    rows[other] = [a - (row[at] * b >> 4 * _BITS) for a, b in zip(row, pivot)]
        self._weights = [row[_TERMS] >> 2 * _BITS for row in rows]
        self._covariance = [row[_TERMS + 1 :] for row in rows]
        self.misfit = sum(weight * weight for weight in self._weights) >> 4 * _BITS - 4
        for interval, noise_ppt in zip(self.intervals, noises_ppt):
            yield None
            self.misfit += (4 * self.residual_ppt(interval) // noise_ppt) ** 2

    def rate_ppt(self, terms: list[int]) -> int:
        return sum(a * b for a, b in zip(terms, self._weights)) >> 2 * _BITS

    def spread_ppt(self, terms: list[int]) -> int:
        """The standard deviation of that rate."""
        total = 0
        for factor, row in zip(terms, self._covariance):
            total += factor * sum(a * b for a, b in zip(terms, row))
        return root(max(0, total >> 4 * _BITS))

    def residual_ppt(self, interval: "Interval") -> int:
        return interval.rate_ppt - self.rate_ppt(self._terms_of(interval))

    def excess_ppt(self, interval: "Interval") -> int:
        """The part of the residual that its two syncs' uncertainty cannot explain."""
        return max(0, abs(self.residual_ppt(interval)) - interval.blur_ppt)
