"""Finds which of a GPS pulse's edges marks the second. It does no I/O."""

from clockd.basics import ticks
from clockd.basics.const import const

_NARROW_US = const(1000)  # edges this close may share one interrupt, so they count as one
_SHORT_US = const(300_000)  # the longest pulse that is plainly not the gap between two


class Pulses:
    def __init__(self, latency_us: int, edge: str) -> None:
        """`edge` is "rising", "falling", or "auto" for the one that begins the pulse."""
        self._tolerance_us = 2 * latency_us + 300
        self._edge = edge
        self._times: list[int] = []
        self._levels: list[int] = []
        self.verdict = "none"  # or "ok", "ambiguous", "several", "irregular"

    def hear(self, at_ticks: int, level: int) -> None:
        if not self._times or not 0 <= ticks.diff(at_ticks, self._times[-1]) < _NARROW_US:
            self._times = self._times[-4:] + [at_ticks]
            self._levels = self._levels[-1:] + [level]

    def expire(self, now_ticks: int) -> None:
        if self._times and ticks.diff(now_ticks, self._times[-1]) > 1_200_000:
            self._times, self.verdict = [], "none"

    def _a_second(self, later: int, earlier: int) -> bool:
        apart_us = ticks.diff(self._times[later], self._times[earlier])
        return abs(apart_us - 1_000_000) <= self._tolerance_us

    def mark(self) -> int | None:
        """The ticks at which a recent second began, if that is sure."""
        times, levels = self._times, self._levels
        if len(times) < 4:
            return None
        self.verdict = "ok"
        if self._a_second(-1, -2) and self._a_second(-2, -3):
            return times[-1]
        if self._a_second(-1, -3) and self._a_second(-2, -4) and levels[0] != levels[1]:
            last_us = ticks.diff(times[-1], times[-2])
            if self._edge != "auto":
                return times[-1] if levels[1] == (self._edge == "rising") else times[-2]
            if not _SHORT_US < last_us < 1_000_000 - _SHORT_US:
                return times[-2] if last_us <= _SHORT_US else times[-1]
            self.verdict = "ambiguous"
        else:
            crowded = ticks.diff(times[-1], times[0]) < 505_000 * (len(times) - 1)
            self.verdict = "several" if crowded and not self._a_second(-1, -3) else "irregular"
        return None
