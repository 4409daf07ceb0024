"""Reads the RTC once a second, and tells the timebase."""

from time import ticks_diff, ticks_us

from clockd.drivers.board import Stamps
from clockd.drivers.rtc import Rtc
from clockd.runtime.tasks import IDLE
from clockd.sources.rtc_edge import EdgeFinder
from clockd.timebase.records import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.drivers.bus import Bus
    from clockd.runtime.tasks import Steps
    from clockd.timebase.core import Timebase


class RtcSource:
    def __init__(self, bus: "Bus", timebase: "Timebase") -> None:
        self.bus, self._timebase = bus, timebase
        self.finder = EdgeFinder(Stamps("sqw"))

    def method(self) -> str:
        return "sqw" if self.finder.wired else "polling" if self.finder.locked else "none"

    def steps(self) -> "Steps[None]":
        timebase, finder = self._timebase, self.finder
        read_s, locked = -1, False
        while True:
            if read_s == timebase.clock.tai_s and locked == finder.locked:
                yield IDLE
                continue
            yield None
            reading = "starting" if timebase.own.writing else self._read()
            timebase.hear(reading, finder.edge(), ticks_us())
            read_s, locked = timebase.clock.tai_s, finder.locked

    def _read(self) -> Reading | str:
        finder = self.finder
        try:
            if finder.rtc is None:
                self.bus.reset()
                if self.bus.stuck:
                    return "bus_stuck"
                if not self.bus.answers(0x68):
                    return "rtc_missing"
                finder.rtc = Rtc(self.bus)
            rtc, steering = finder.rtc, self._timebase.steering
            if steering.spoil_tag:
                rtc.write_tag(0)
                steering.spoil_tag = False
            before_ticks = ticks_us()
            count_s = rtc.read_count_s()
            rtc.configure(self._timebase.own.chip.aging)
        except (OSError, ValueError) as error:
            finder.search()
            if isinstance(error, ValueError):
                return "rtc_invalid"
            finder.rtc = None
            return "rtc_missing"
        if finder.locked:
            due_s = (ticks_diff(before_ticks, finder.ticks) - 30_000) // 1_000_000
            latest_s = (ticks_diff(ticks_us(), finder.ticks) + 30_000) // 1_000_000
            if not max(0, due_s) <= count_s - finder.count_s <= latest_s:
                finder.search()
        return Reading(count_s, rtc.tag(), rtc.stopped(), rtc.quarter_c())
