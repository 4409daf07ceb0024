"""The board's crystal, and the two 30-bit counters that run from it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

PERIOD = 1 << 30


class Cpu:
    """Runs on CPython too. A change of its figures counts from the next start."""

    def __init__(self, now_us: "Callable[[], int]") -> None:
        self._now_us = now_us
        self.ppm = 17
        self.first_ticks_us = self.first_ticks_ms = 0
        self.glance_us = 25  # what the code between two looks at the counter is charged
        self.collect_us = 0
        self.start()

    def start(self) -> None:
        self._start_us, self._ppm = self._now_us(), self.ppm

    def _count_us(self, true_us: int) -> int:
        elapsed_us = true_us - self._start_us
        return elapsed_us + elapsed_us * self._ppm // 1_000_000

    def ticks_us(self, true_us: int) -> int:
        return (self.first_ticks_us + self._count_us(true_us)) % PERIOD

    def ticks_ms(self, true_us: int) -> int:
        return (self.first_ticks_ms + self._count_us(true_us) // 1000) % PERIOD

    def true_us_of(self, ticks: int) -> int:
        """When the microsecond counter had this value, within nine minutes of now."""
        now_us = self._now_us()
        later_us = (ticks - self.ticks_us(now_us) + PERIOD // 2) % PERIOD - PERIOD // 2
        return now_us + later_us * 1_000_000 // (1_000_000 + self._ppm)
