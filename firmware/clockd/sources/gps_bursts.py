"""Finds when a receiver began to send each fix's sentences. It does no I/O.

RMC may come last and end after the next pulse, but its burst starts after its own.
"""

from collections import namedtuple

from clockd.basics import ticks
from clockd.basics.const import const

_PAUSE_US = const(20_000)
_GAP_US = const(200_000)  # only a receiver that talks once a second pauses this long
_ALIKE_US = const(60_000)
_RMC_BYTES = const(70)

# A burst began between these two ticks, after such a pause.
Start = namedtuple("Start", "pause_us earliest latest")


class Bursts:
    def __init__(self, baud: int, now_ticks: int) -> None:
        self._byte_us = 10_000_000 // baud
        self._heard_ticks = self._end_ticks = now_ticks
        self._empty_ticks = -1  # the last look that found nothing, since anything was heard
        self._lead_us = self._alike = 0
        self._starts: list[Start] = []

    def nothing(self, now_ticks: int) -> None:
        quiet_us = ticks.diff(now_ticks, self._heard_ticks)
        if quiet_us > 3 * self._byte_us:  # or it has only looked between two bytes
            self._empty_ticks = now_ticks
        if quiet_us > 2_000_000:
            self._heard_ticks, self._starts = ticks.add(now_ticks, -1_000_000), []

    def hear(self, now_ticks: int, waiting: int, taken: int) -> None:
        """So many bytes had come, which fixes how late the first of them can have started."""
        latest = ticks.add(now_ticks, -waiting * self._byte_us)
        pause_us = ticks.diff(latest, self._heard_ticks)
        if self._empty_ticks >= 0 and pause_us >= _PAUSE_US:
            earliest = ticks.add(self._empty_ticks, -self._byte_us)
            self._starts = self._starts[-5:] + [Start(pause_us, earliest, latest)]
        self._heard_ticks, self._empty_ticks = now_ticks, -1
        self._end_ticks = ticks.add(latest, taken * self._byte_us)

    def take(self) -> Start | None:
        """The start of the burst whose RMC has just ended, if it is known."""
        rmc_ticks = ticks.add(self._end_ticks, -_RMC_BYTES * self._byte_us)
        starts = [one for one in self._starts if ticks.diff(rmc_ticks, one.latest) < 950_000]
        self._starts = []
        # Some receivers also pause between sentences, but not for as long.
        for pause_us, earliest, latest in reversed(starts):
            if 2 * pause_us >= max(one.pause_us for one in starts):
                return Start(pause_us, earliest, self._checked(pause_us, latest, rmc_ticks))
        return None

    def _checked(self, pause_us: int, latest: int, rmc_ticks: int) -> int:
        """A short pause may be one of many in a second, and the burst after it about an earlier
        instant. It counts only if RMC keeps following it by the same time."""
        lead_us = max(0, ticks.diff(rmc_ticks, latest))
        self._alike = self._alike + 1 if abs(lead_us - self._lead_us) < _ALIKE_US else 0
        self._lead_us = lead_us
        return latest if pause_us >= _GAP_US or self._alike >= 4 else ticks.add(latest, lead_us)
