"""The timebase as the face and the links see it: the time, its bound, and what is wrong."""

from time import ticks_us

from clockd import events
from clockd.civil import date_text
from clockd.tasks import FLASH_US, IDLE
from clockd.text import hms
from clockd.timebase.earth import Earth
from clockd.timebase.keeper import Keeper
from clockd.timebase.setter import Setter
from clockd.timebase.sky import Sky
from clockd.timebase.view import View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.drivers.board import Stamps
    from clockd.drivers.bus import Bus
    from clockd.settings.current import Settings
    from clockd.tasks import Steps

_ASTRONOMY_US = 100


class Timebase:
    def __init__(self, bus: "Bus", stamps: "Stamps", settings: "Settings") -> None:
        self._settings = settings
        self.values = settings.values
        self.earth = Earth()
        self.leaps = self.earth.leaps
        self.keeper = Keeper(bus, stamps, self.leaps)
        self.clock = self.keeper.clock
        self.setter = Setter(self.keeper, self.leaps)
        self.sky = Sky(self.keeper, self.earth)
        self.problem: str | None = "starting"  # None exactly when LAST is trusted
        self.known = False  # LAST can be read, though it may be past the limit
        self.bound_us = self.day = self.second = 0
        self.revision = 0  # changes whenever something prepared from the time is void
        self._changes = self._earth_us = 0
        self._earth_hour = -1
        events.stamp = self._stamp
        self.view = View(self)

    def _stamp(self) -> str:
        if self.keeper.fault:
            return "-"
        day, second = self.leaps.utc(self.clock.tai_s)
        return "%sT%sZ" % (date_text(day), hms(second))

    def now(self) -> tuple[int, int]:
        """TAI seconds and microseconds."""
        return self.clock.at(ticks_us())

    def configure(self) -> None:
        """Take up the settings, or a new table."""
        values, drift = self.values, self.keeper.model.drift
        drift.mems = values["rtc"] == "ds3231m"
        drift.use_register = values["trim"] == "register"
        self.earth.manual_us, self.earth.manual_day = values["dut1"], self._settings.dut1_day()
        self.sky.longitude_ndeg = values["longitude"]
        self.sky.stale = True
        self._earth_hour = -1
        self.revision += 1
        self.view.refresh()

    def settled(self) -> "Steps[None]":
        """Wait until a change shows in LAST."""
        sky = self.sky
        builds = sky.builds
        sky.stale = True
        while sky.builds == builds and not self.keeper.fault and sky.longitude_ndeg is not None:
            yield IDLE
        self.judge()

    def changed(self) -> bool:
        return self._changes != self.keeper.steps + self.sky.builds

    def judge(self) -> None:
        keeper, sky = self.keeper, self.sky
        if self.changed():
            self._changes = keeper.steps + sky.builds
            self._earth_hour = -1
            self.revision += 1
            sky.follow()
        self.day, self.second = self.leaps.utc(self.clock.tai_s)
        if self._earth_hour != self.second // 3600:
            self._earth_hour = self.second // 3600
            self._earth_us = self.earth.within_us(self.day) + _ASTRONOMY_US
            # A source that knew of such a leap would have set the clock a second off UT1.
            if self.earth.may_miss_leap(keeper.model.fixed_s + 60):
                self._earth_us += 1_000_000
        self.bound_us = keeper.bound_us + self._earth_us
        problem = keeper.fault
        if sky.longitude_ndeg is None and problem in (None, "starting"):
            problem = "no_longitude"
        elif not (problem or sky.ready):
            problem = "starting"
        self.known = problem is None
        if self.known and self.bound_us > self.values["error_limit"]:
            problem = "over_limit"
        if problem != self.problem:
            self.problem = problem
            self.revision += 1
            if problem == "over_limit":
                events.add("the error bound passed its limit")
        self.view.refresh()

    def steps(self) -> "Steps[None]":
        keeper, edge = self.keeper, self.keeper.edge
        checked_s, locked = -1, False
        while True:
            if checked_s == self.clock.tai_s and locked == edge.locked:
                yield IDLE
                continue
            yield None
            keeper.check()
            checked_s, locked = self.clock.tai_s, edge.locked
            self.judge()

    def chores(self) -> "Steps[None]":
        """Flash writes that nobody asked for. A failure shows in status, and is tried later."""
        keeper, model, earth = self.keeper, self.keeper.model, self.earth
        try:
            if not (keeper.fault or self.setter.busy):
                if abs(model.bound_s - model.saved_s) > 6 * 3600:
                    yield FLASH_US
                    if not (keeper.fault or self.setter.busy):
                        model.save()
                if earth.manual_us is not None and earth.manual_day is None:
                    yield FLASH_US
                    earth.manual_day = self.day
                    changes = {"dut1": self._settings.stored["dut1"]}
                    yield from self._settings.change(changes, self.day)
        except OSError:
            pass
