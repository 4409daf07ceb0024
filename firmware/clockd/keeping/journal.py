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
    from collections.abc import Callable

    from clockd.sources.rtc_edge import EdgeFinder
    from clockd.timebase.view import View

WRITE_S = const(4320)  # one write is earned this often, which is 20 a day
IN_HAND = const(4)
WITH_RESERVE = const(6)  # for a new crash, and for what the bound rests on
# The slate's 24 bits are three digits: the time in beats, the writes owed, and the starts.
BEAT_S = const(30)
BEATS = const(1 << 14)
OWINGS = const(1 << 3)
STARTS = const(1 << 7)
_LINES_A_WRITE = const(3)


class Journal:
    def __init__(self, view: "View", finder: "EdgeFinder", uptime_s: "Callable[[], int]") -> None:
        self._view, self._finder, self._uptime_s = view, finder, uptime_s
        self.undated_s: list[int] | None = []  # the uptime of each entry, until the date is known
        self._start_s = self._period = self._slate = 0  # TAI at the start, once that is known
        self.unsaved_starts = 1
        # With no date nothing is earned while off, and the log itself shows what has been spent.
        lately = events.entries[-IN_HAND * _LINES_A_WRITE :]
        self.owed = sum(entry[0] == "-" for entry in lately) // _LINES_A_WRITE

    def now_s(self) -> int:
        """TAI. While the RTC fails, the CPU's count is good enough for a log."""
        if self._view.running and self.undated_s is None:
            self._start_s = self._view.tai_s - self._uptime_s()
        return self._start_s + self._uptime_s()

    def stamp(self) -> str:
        if self.undated_s is None:
            return self.stamp_of(self.now_s())
        self.undated_s = self.undated_s[-events.KEPT :] + [self._uptime_s()]
        return "-"

    def stamp_of(self, tai_s: int) -> str:
        day, second = self._view.utc(tai_s)
        return "%sT%sZ" % (date_text(day), hms(second))

    def resume(self, owed: int, unsaved_starts: int) -> None:
        """The date is known, and this is what earlier runs have left."""
        self.undated_s, self.owed = None, owed
        self.unsaved_starts = min(self.unsaved_starts + unsaved_starts, STARTS - 1)
        self._period = self.now_s() // WRITE_S

    def tend(self) -> None:
        """Once a second."""
        period = self.now_s() // WRITE_S
        if period != self._period:
            self._period, self.owed = period, max(0, self.owed - 1)
        self._mark()

    def spend(self) -> None:
        self.owed = min(self.owed + 1, OWINGS - 1)
        self._mark()

    def spend_on_crash(self, repeated: bool) -> bool:
        """A new crash may use the reserve. A repeated one may use only half of what is in hand."""
        allowed = self.owed < (IN_HAND // 2 if repeated else WITH_RESERVE)
        if allowed:
            self.spend()
        return allowed

    def saved(self) -> None:
        self.unsaved_starts = 0
        self._mark()

    def _mark(self) -> None:
        rtc = self._finder.rtc
        slate = (self.unsaved_starts * OWINGS + self.owed) * BEATS + self.now_s() // BEAT_S % BEATS
        if rtc and slate != self._slate and self.undated_s is None:
            self._slate = slate
            try:
                rtc.write_slate(slate)
            except OSError:
                pass  # the next reading of the chip reports it
