"""Checks the RTC every second and steers the running clock to it."""

from time import ticks_diff, ticks_us

from micropython import const

from clockd import events
from clockd.drivers.rtc import Rtc
from clockd.sources.rtc_edge import CPU_PPM, Edge
from clockd.text import fixed
from clockd.timebase.clock import Clock
from clockd.timebase.model import Model

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.drivers.board import Stamps
    from clockd.drivers.bus import Bus
    from clockd.timebase.leaps import Leaps

_STEP_US = const(100_000)  # a smaller error is slewed
_COAST_S = const(5)  # how long the CPU's crystal may stand in for the RTC


class Keeper:
    def __init__(self, bus: "Bus", stamps: "Stamps", leaps: "Leaps") -> None:
        self._bus = bus
        self._leaps = leaps
        self.edge = Edge(stamps)
        self.clock = Clock()
        self.model = Model()
        self.fault: str | None = "starting"
        self.bound_us = self.unslewed_us = self.steps = 0
        self.celsius: int | None = None
        self.setting = False  # the chip is being written, so it disagrees with the model
        self.step_allowed = False
        self.dated = False  # the clock is within a second, so the astronomy can begin
        self._coast_s = self._behind_us = 0

    def base_s(self) -> int:
        """TAI minus the chip's count. The chip is never told of a leap, so none applies twice."""
        return self._leaps.offset_s(self.model.set_day)

    def ahead_us(self, tai_us: int, ticks: int) -> tuple[int, int]:
        """How far the chip's count is ahead of a known time, and this comparison's uncertainty."""
        edge = self.edge
        since_us = ticks_diff(ticks, edge.ticks)
        ahead_us = (edge.count_s + self.base_s()) * 1_000_000 + since_us - tai_us
        return ahead_us, edge.slop_us + abs(since_us) * CPU_PPM // 1_000_000

    def check(self) -> None:
        """Once a second, and when the edge has just been found."""
        fault = "starting" if self.setting else self._inspect()
        self.dated = fault is None
        if fault is None and self.edge.locked:
            self.steer()
        elif fault in (None, "starting", "rtc_missing", "bus_stuck", "rtc_invalid"):
            self._coast_s += 1
            self.bound_us += CPU_PPM + 10
            if self._coast_s > _COAST_S:
                self._fail(fault if fault and not self.setting else "rtc_stopped")
            elif self.fault and not self.setting:
                self._fail(fault or "starting")
        else:
            self._coast_s = 0
            self._fail(fault)

    def _fail(self, fault: str | None) -> None:
        if fault != self.fault:
            self.fault = fault
            if fault != "starting":
                events.add("fault: %s" % fault)

    def _inspect(self) -> str | None:
        edge, model = self.edge, self.model
        try:
            if edge.rtc is None:
                self._bus.reset()
                if self._bus.stuck:
                    return "bus_stuck"
                if not self._bus.answers(0x68):
                    return "rtc_missing"
                edge.rtc = Rtc(self._bus)
                if self.fault:
                    self._coast_s = 0  # it gets its full time to show an edge
            rtc = edge.rtc
            before_ticks = ticks_us()
            count_s = rtc.read_count_s()
            rtc.configure(model.drift.aging)
        except (OSError, ValueError) as error:
            edge.search()
            if isinstance(error, ValueError):
                return "rtc_invalid"
            edge.rtc = None
            return "rtc_missing"
        self.celsius = rtc.celsius()
        if edge.locked:
            due_s = ticks_diff(before_ticks, edge.ticks) // 1_000_000
            latest_s = (ticks_diff(ticks_us(), edge.ticks) + edge.slop_us) // 1_000_000
            if not due_s <= count_s - edge.count_s <= latest_s:
                edge.search()
        if rtc.stopped():
            return "time_lost"
        if model.set_s < 0 or rtc.tag() != model.tag or count_s < model.bound_s:
            return "time_unset"
        model.age(count_s, self.celsius)
        if self.fault and abs(count_s + self.base_s() - self.clock.tai_s) > 1:
            self.clock.step((count_s + self.base_s()) * 1_000_000, before_ticks)
        return None

    def steer(self) -> None:
        edge, model, clock = self.edge, self.model, self.clock
        since_us = ticks_diff(clock.end_ticks, edge.ticks) - model.error_us(edge.count_s)
        behind_us = (edge.count_s - clock.tai_s + self.base_s() - 1) * 1_000_000 + since_us
        if self.fault or abs(behind_us) > _STEP_US:
            if not self.fault:
                events.add("step: %s s" % fixed(behind_us // 1000, 3))
                if not self.step_allowed:
                    # The chip jumped by itself. Spoiling the tag keeps the doubt through a reboot.
                    model.mark_set(-1)
                    self._fail("time_unset")
                    try:
                        assert edge.rtc
                        edge.rtc.write_tag(0)
                    except OSError:
                        pass
                    return
            now_ticks = ticks_us()
            now_us = (clock.tai_s + 1) * 1_000_000 - ticks_diff(clock.end_ticks, now_ticks)
            clock.step(now_us + behind_us, now_ticks)
            self.steps += 1
            self.fault = None
            behind_us = self._behind_us = 0
        clock.slew(behind_us)
        # Up to three seconds pass on the CPU's crystal between the edge and a reading.
        self.unslewed_us = max(abs(behind_us), self._behind_us)
        self.bound_us = model.bound_ns // 1000 + edge.slop_us + 3 * CPU_PPM + self.unslewed_us
        self._behind_us = abs(behind_us)
        self._coast_s = 0
        self.step_allowed = False
