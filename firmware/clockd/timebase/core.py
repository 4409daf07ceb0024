"""The timebase's front: what it is told, and its judgement of the time."""

from clockd.basics.const import const
from clockd.timebase.earth import Earth
from clockd.timebase.own_time import OwnTime
from clockd.timebase.sky import Sky
from clockd.timebase.steering import Steering
from clockd.timebase.view import View, publish

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.settings.values import Values
    from clockd.timebase.claims import Claims
    from clockd.timebase.jury import Jury
    from clockd.timebase.records import Edge, Reading, Sample

_ASTRONOMY_US = const(100)


class Timebase:
    def __init__(self, values: "Values", now_ticks: int) -> None:
        self._values = values
        self.earth = Earth()
        self.own = OwnTime(self.earth.leaps)
        self.steering = Steering(self.own, now_ticks)
        self.clock = self.steering.clock
        self.sky = Sky(self.clock, self.earth)
        self.claims: Claims | None = None
        self._jury: Jury | None = None
        self.committed_us = 0  # `own.moved_us` at the last commit
        self.view = View(values, self.clock, self.sky, self.earth)
        self._changes = self._earth_us = 0
        self._convene()

    def _convene(self) -> None:
        values = self._values
        if values["gps"] == "off":
            self._jury = None
        if values["gps"] == "off" and not values["ntp"]:
            self.claims = None
        elif self.claims is None:
            from clockd.timebase.claims import Claims

            self.claims = Claims(self.own)
        if values["gps"] == "on":
            self._jury = self.jury()
        publish(self.view, "_claims", self.claims)

    def jury(self) -> "Jury":
        """It stays in RAM for a GPS, which needs it every second, and is otherwise made anew."""
        if self._jury:
            return self._jury
        from clockd.timebase.jury import Jury

        assert self.claims
        return Jury(self.own, self.claims)

    def configure(self, dut1_day: int | None) -> None:
        """Take up the settings, a restored record, or a new table."""
        values, own = self._values, self.own
        own.chip.configure(values["rtc"] == "ds3231m", values["trim"] == "register")
        self.earth.override(values["dut1"], dut1_day)
        self.sky.move(values["longitude"])
        disputed = self.view.dispute
        self._convene()
        if self.claims:
            self.claims.configure(values["gps"] == "on", bool(values["ntp"]))
        publish(self.view, "revision", self.view.revision + 1)
        self.judge()
        if disputed and not self.view.dispute:
            name, _ = disputed
            own.notes.append("%s is off, which ends the dispute" % name)
            own.unsaved = True

    def adopt_table(self, data: "dict[str, Any]", now_ticks: int) -> None:
        """The table may know of a leap second that has passed, which old claims did not."""
        leaps, day = self.earth.leaps, self.view.day
        offset_s = leaps.offset_s(day)
        self.earth.adopt(data)
        if leaps.offset_s(day) != offset_s:
            self.own.fixes += 1
            if self.claims:
                self.claims.witnesses.clear()
        self.configure(self.earth.manual_day)
        self.steer(now_ticks)

    def hear(self, reading: "Reading | str", edge: "Edge | None", now_ticks: int) -> None:
        """The RTC, once a second and when its edge has just been found."""
        self.own.hear(reading, edge)
        self.steering.second(now_ticks)
        publish(self.view, "celsius", None if isinstance(reading, str) else reading.quarter_c >> 2)
        self.judge()

    def offer(self, sample: "Sample", now_ticks: int) -> bool:
        """A sample from GPS or NTP. True is an order to set the time from it."""
        own = self.own
        if self.claims is None or own.writing:
            return False
        if own.steady():
            fixes = own.fixes
            commit = self.jury().hear(sample)
            if own.fixes != fixes:
                self.steering.steer(now_ticks)
            self.judge()
            return commit
        if sample.proven and own.finding in ("time_lost", "time_unset", "rtc_invalid"):
            own.notes.append("time set by " + sample.source)
            return True
        return False

    def steer(self, now_ticks: int) -> None:
        if self.own.steady():
            self.steering.steer(now_ticks)
        self.judge()

    def changed(self) -> bool:
        return self._changes != self.steering.steps + self.sky.builds

    def judge(self) -> None:
        """Work out the bound and the state, and publish them."""
        view, sky, chip, fault = self.view, self.sky, self.own.chip, self.steering.fault
        revision = view.revision
        if self.changed():
            self._changes = self.steering.steps + sky.builds
            revision += 1
            sky.follow()
        sky.dated = not (fault and self.own.finding)
        day, second = self.earth.leaps.utc(self.clock.tai_s)
        if not fault:  # or the day means nothing
            self._earth_us = self.earth.within_us(day) + _ASTRONOMY_US
        bound_us = max(self.own.bound_us(), self.claims.cover_us() if self.claims else 0)
        bound_us += self.steering.slop_us + self._earth_us
        bound_us += bound_us // 365  # sidereal seconds are shorter
        problem = fault
        if sky.longitude_ndeg is None and problem in (None, "starting"):
            problem = "no_longitude"
        elif not (problem or sky.ready):
            problem = "starting"
        publish(view, "known", problem is None)
        if problem is None and bound_us > self._values["error_limit"]:
            problem = "over_limit"
            if view.problem != problem:
                self.own.notes.append("the error bound passed its limit")
        publish(view, "revision", revision + (problem != view.problem))
        publish(view, "problem", problem)
        publish(view, "running", not fault)
        publish(view, "bound_us", bound_us)
        publish(view, "ut1_bound_us", self._earth_us)
        publish(view, "day", day)
        publish(view, "second", second)
        publish(view, "source", chip.source)
        publish(view, "age_s", chip.count_s - chip.fixed_s)
        publish(view, "dispute", self.claims.dispute() if self.claims else None)
        publish(view, "rate_doubted", chip.doubt_ppb is not None or chip.suspect_ppb > 0)
