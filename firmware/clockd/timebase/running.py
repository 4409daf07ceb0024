"""The running clock: TAI on the CPU's counter, steered by making a second longer or shorter."""

from clockd.basics.const import const
from clockd.basics.ticks import add as ticks_add
from clockd.basics.ticks import diff as ticks_diff

_SLEW_US = const(25_000)  # the most in one second


class RunningClock:
    def __init__(self, now_ticks: int) -> None:
        self.step(0, now_ticks)

    def step(self, tai_us: int, ticks: int) -> None:
        self.tai_s = tai_us // 1_000_000
        self._start_ticks = ticks_add(ticks, -(tai_us % 1_000_000))
        self.end_ticks = ticks_add(self._start_ticks, 1_000_000)
        self._gain_q20 = self._next_gain_us = 0

    def slew(self, behind_us: int) -> None:
        """Make up this much during the next second, as far as the limit allows."""
        self._next_gain_us = max(-_SLEW_US, min(behind_us, _SLEW_US))

    def advance(self) -> None:
        """Begin the next second. Call it once `end_ticks` has passed."""
        length_us = 1_000_000 - self._next_gain_us
        self._gain_q20 = (self._next_gain_us << 14) // (length_us >> 6)
        self._next_gain_us = 0
        self._start_ticks = self.end_ticks
        self.end_ticks = ticks_add(self.end_ticks, length_us)
        self.tai_s += 1

    def us_at(self, ticks: int) -> int:
        """Microseconds into the current second. Never allocates."""
        us = (ticks - self._start_ticks & 0x3FFF_FFFF ^ 0x2000_0000) - 0x2000_0000  # ticks_diff
        return us + ((us >> 6) * self._gain_q20 >> 14)

    def at(self, ticks: int) -> tuple[int, int]:
        """TAI seconds and microseconds, right even if `advance` is overdue."""
        over_us = ticks_diff(ticks, self.end_ticks)
        if over_us >= 0:
            return self.tai_s + 1 + over_us // 1_000_000, over_us % 1_000_000
        return self.tai_s, min(self.us_at(ticks), 999_999)
