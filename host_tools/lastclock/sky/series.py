"""The firmware's own series for the equation of the equinoxes, summed quickly for batches.

Python takes eight times as long over the board's integer sines as over the machine's own. The
table and the time argument are the firmware's, so the two sums differ only by its rounding.
"""

from collections.abc import Iterator
from functools import cache
from math import sin, tau
from struct import iter_unpack
from typing import NamedTuple

from clockd.astro.nutation import centuries_q40
from clockd.astro.series import ARGUMENTS, FACTORS, TERMS
from clockd.astro.trig import QUARTER_TURN

# The table's layout is described in clockd/astro/series.py.
_RADIANS = tau / (4 * QUARTER_TURN)
_AMPLITUDE_NS = 250
_FACTOR_COUNT, _QUARTER_TURNS, _TIMES_T = 0x0F, 0x30, 0x40
_MULTIPLIER_BIAS = 128
_HEAD_BYTES = 4


class _Term(NamedTuple):
    """A sine whose angle, in radians, is a quadratic in centuries."""

    amplitude_ns: int
    times_t: bool
    phase: float
    rate: float
    curvature: float


def _unpacked(piece: bytes, factors: list[list[int]]) -> Iterator[_Term]:
    while piece:
        head, end = piece[0], _HEAD_BYTES + (piece[0] & _FACTOR_COUNT)
        angle = [[((head & _QUARTER_TURNS) >> 4) * QUARTER_TURN, 0, 0]]
        angle += [factors[index] for index in piece[_HEAD_BYTES:end]]
        yield _Term(
            int.from_bytes(piece[1:_HEAD_BYTES], "little") * _AMPLITUDE_NS,
            bool(head & _TIMES_T),
            *(sum(parts) * _RADIANS for parts in zip(*angle, strict=True)),
        )
        piece = piece[end:]


@cache
def _terms() -> list[tuple[int, bool, float, float, float]]:
    """As plain tuples, which unpack far faster."""
    arguments = list(iter_unpack("<iqi", ARGUMENTS))
    factors = [
        [coefficient * (biased - _MULTIPLIER_BIAS) for coefficient in arguments[index]]
        for index, biased in iter_unpack("BB", FACTORS)
    ]
    return [(*term,) for piece in TERMS for term in _unpacked(piece, factors)]


def eqeq_ns(ut1_us: int) -> int:
    t, total_ns = centuries_q40(ut1_us) / 2**40, 0.0
    for size_ns, times_t, phase, rate, curvature in _terms():
        total_ns += (size_ns * t if times_t else size_ns) * sin(phase + t * (rate + t * curvature))
    return round(total_ns)
