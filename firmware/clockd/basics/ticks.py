"""Arithmetic on readings of a 30-bit counter. Unlike `time`, it cannot read the counter."""

from clockd.basics.const import const

_MASK = const(0x3FFF_FFFF)
_HALF = const(0x2000_0000)


def diff(end: int, start: int) -> int:
    """As `time.ticks_diff`. No step leaves the range of small integers, so none allocates."""
    return ((end - start) & _MASK ^ _HALF) - _HALF


def add(ticks: int, delta: int) -> int:
    return (ticks - _HALF + delta) & _MASK ^ _HALF
