"""Dates the log, and rations the flash writes that nobody asked for.

A power cut gives no warning, and a board may restart too often to save each start. So three bytes
of the RTC, its slate, say when the clock last ran, what it owes, and how many starts are unsaved.
"""

from micropython import const

from clockd.basics.civil import date_text
from clockd.basics.text import hms
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from clockd.sources.rtc_edge import EdgeFinder
    from clockd.timebase.core import Timebase

    class Keeper(Protocol):
        timebase: Timebase
        finder: EdgeFinder
        uptime_s: int


WRITE_S = const(4320)  # one write is earned this often, which is 20 a day
IN_HAND = const(4)
WITH_RESERVE = const(6)  # for a new crash, and for what the bound rests on
ALWAYS = const(8)  # for a time from GPS or NTP, which cannot wait
# The slate's 24 bits are three digits: the time in beats, the writes owed, and the starts.
BEAT_S = const(30)
BEATS = const(1 << 14)
OWINGS = const(1 << 3)
STARTS = const(1 << 7)
_LINES_A_WRITE = const(3)


class Journal:
    def __init__(self, keeper: "Keeper") -> None:
        self._keeper, self._view = keeper, keeper.timebase.view
        self.dated = False
        self.undated_s: list[int] = []  # until then, the uptime of each entry
        self._start_s = self._period = self._slate = 0  # TAI at the start, once that is known
        self.unsaved_starts = 1
        # With no date nothing is earned while off, and the log itself shows what has been spent.
        lately = events.entries[-IN_HAND * _LINES_A_WRITE :]
        self.owed = [entry[0] for entry in lately].count("-") // _LINES_A_WRITE

    def resume(self, owed: int, unsaved_starts: int) -> None:
        """The date is known, and this is what the runs so far have left."""
        self.dated, self.undated_s, self.owed, self.unsaved_starts = True, [], owed, unsaved_starts
        self._period = self._now_s() // WRITE_S

    def _now_s(self) -> int:
        """TAI. While the RTC fails, the CPU's count is good enough for a log."""
        uptime_s = self._keeper.uptime_s
        if self.dated and self._view.running:
            self._start_s = self._view.tai_s - uptime_s
        return self._start_s + uptime_s

    def stamp(self) -> str:
        if self.dated:
            return self.stamp_of(self._now_s())
        self.undated_s = self.undated_s[-events.KEPT :] + [self._now_s()]
        return "-"

    def stamp_of(self, tai_s: int) -> str:
        day, second = self._view.utc(tai_s)
        return "%sT%sZ" % (date_text(day), hms(second))

    def spend(self, in_hand: int) -> bool:
        """Whether a write may be made, by someone who may run this many ahead."""
        if self.owed >= in_hand:
            return False
        self.owed = min(self.owed + 1, OWINGS - 1)
        self.tend()
        return True

    def spend_on_crash(self, repeated: bool) -> bool:
        return self.spend(IN_HAND // 2 if repeated else WITH_RESERVE)

    def saved(self) -> None:
        self.unsaved_starts = 0
        self.tend()

    def tend(self) -> None:
        """Take what has been earned, and keep the slate up to date."""
        now_s, rtc = self._now_s(), self._keeper.finder.rtc
        if now_s // WRITE_S != self._period:
            self._period, self.owed = now_s // WRITE_S, max(0, self.owed - 1)
        slate = (self.unsaved_starts * OWINGS + self.owed) * BEATS + now_s // BEAT_S % BEATS
        if rtc and self.dated and slate != self._slate:
            self._slate = slate
            try:
                rtc.write_slate(slate)
            except OSError:
                pass  # the next reading of the chip reports it
