"""Keeps the running clock on the clock's own time, and says when there is none."""

from clockd.basics import ticks
from clockd.basics.const import const
from clockd.basics.text import fixed
from clockd.timebase.records import CPU_PPM
from clockd.timebase.running import RunningClock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.own_time import OwnTime

_STEP_US = const(100_000)  # a smaller error is slewed
_COAST_S = const(5)  # how long the CPU's crystal may stand in for the RTC
_BRIDGED = (None, "starting", "rtc_missing", "bus_stuck", "rtc_invalid")


class Steering:
    def __init__(self, own: "OwnTime", now_ticks: int) -> None:
        self._own = own
        self.clock = RunningClock(now_ticks)
        self.fault: str | None = "starting"
        self.slop_us = 0  # how far the running clock may be from the clock's own time
        self.unslewed_us = self.steps = 0
        self.spoil_tag = False  # an order: so that the doubt in the chip outlasts a reboot
        self._coast_s = self._behind_us = self._fixes = 0
        self._absent = False

    def second(self, now_ticks: int) -> None:
        """After each reading of the chip."""
        own, finding = self._own, self._own.finding
        if self.fault and self._absent and finding is None:
            self._coast_s = 0  # it gets its full time to show an edge
        self._absent = finding is not None
        if own.steady():
            self.steer(now_ticks)
        elif finding in _BRIDGED:
            tai_s = own.chip.count_s + own.base_s()
            if self.fault and finding is None and abs(tai_s - self.clock.tai_s) > 1:
                self.clock.step(tai_s * 1_000_000, now_ticks)  # so that the astronomy can begin
            self._coast_s += 1
            self.slop_us += CPU_PPM + 10
            if self._coast_s > _COAST_S:
                self.stop(finding if finding and not own.writing else "rtc_stopped")
            elif self.fault and not own.writing:
                self.stop(finding or "starting")
        else:
            self._coast_s = 0
            self.stop(finding)

    def stop(self, fault: str | None) -> None:
        if fault != self.fault:
            self.fault = fault
            if fault != "starting":
                self._own.notes.append("fault: %s" % fault)

    def steer(self, now_ticks: int) -> None:
        own, clock = self._own, self.clock
        assert own.edge
        behind_us = own.ahead_us(clock.tai_s + 1, clock.end_ticks)
        corrected, self._fixes = self._fixes != own.fixes, own.fixes
        if self.fault or abs(behind_us) > _STEP_US:
            if not self.fault:
                own.notes.append("step: %s s" % fixed(behind_us // 1000, 3))
                if not corrected:  # the chip jumped by itself
                    own.disown()
                    self.stop("time_unset")
                    self.spoil_tag = True
                    return
            now_us = (clock.tai_s + 1) * 1_000_000 - ticks.diff(clock.end_ticks, now_ticks)
            clock.step(now_us + behind_us, now_ticks)
            self.steps += 1
            self.fault = None
            behind_us = self._behind_us = 0
        clock.slew(behind_us)
        self.unslewed_us = max(abs(behind_us), self._behind_us)
        # Up to three seconds pass on the CPU's crystal between the edge and a reading.
        carried_us = 3 * (CPU_PPM + own.chip.suspect_ppb // 1000)
        self.slop_us = own.edge.slop_us + carried_us + self.unslewed_us
        self._behind_us = abs(behind_us)
        self._coast_s = 0
