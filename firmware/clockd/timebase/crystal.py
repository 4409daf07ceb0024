"""The CPU's crystal as a witness of the RTC's rate."""

from clockd.basics import ticks
from clockd.basics.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.records import Edge

_WINDOW_S = const(30)
_LIMIT_PPM = const(150)  # both within their specifications, they differ by 105 at most


class CrystalCheck:
    def __init__(self) -> None:
        self._start: Edge | None = None
        self.fast_ppm = 0  # the chip against the crystal, in the last window
        self.agreed_s = 0  # the count at which the last window that agreed began
        self.disagrees = False

    def restart(self) -> None:
        self._start = None

    def hear(self, edge: "Edge", excused_ppm: int) -> bool:
        """True when a window has just ended in disagreement."""
        start = self._start
        if not edge.seen or (start and edge.count_s - start.count_s < _WINDOW_S):
            return False
        self._start = edge
        if start is None:
            return False
        seconds = edge.count_s - start.count_s
        # Modulo the counter's period, so that a window may be longer than that.
        fast_us = ticks.diff(start.ticks + seconds * 1_000_000, edge.ticks)
        self.fast_ppm = fast_us // seconds
        slop_ppm = (start.slop_us + edge.slop_us) // seconds
        self.disagrees = abs(self.fast_ppm - excused_ppm) > _LIMIT_PPM + slop_ppm
        if not self.disagrees:
            self.agreed_s = start.count_s
        return self.disagrees
