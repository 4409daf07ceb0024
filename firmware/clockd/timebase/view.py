"""The time as the face, the feed and the console see it. They cannot change it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from clockd.timebase.state import Timebase

_put = object.__setattr__


class View:
    """The attributes are as they were at the last `refresh`, which is at least once a second."""

    if TYPE_CHECKING:
        values: Mapping[str, Any]  # the settings
        problem: str | None  # None exactly when LAST is valid
        running: bool  # UTC is known
        known: bool  # so is LAST, though it may be past the limit
        bound_us: int
        ut1_bound_us: int  # the part of the bound that comes from UT1
        day: int  # UTC, from 2000-01-01
        second: int  # 86400 in a leap second
        revision: int  # changes whenever something prepared from the time is void
        source: str  # what last set the time
        age_s: int  # and how long ago
        dispute: tuple[str, int] | None  # a source that disagrees; the microseconds it is ahead
        rate_doubted: bool
        celsius: int | None
        edge: str  # how the RTC's second is found: "sqw", "polling" or "none"
        ut1_source: str  # "table", "expired", "manual" or "none"
        ut1_last_day: int  # -1 with no table
        _time: Timebase

    def __init__(self, time: "Timebase") -> None:
        _put(self, "_time", time)
        _put(self, "values", time.values)
        self.refresh()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("the view is read-only")

    def refresh(self) -> None:
        time = self._time
        keeper, model, edge = time.keeper, time.keeper.model, time.keeper.edge
        for name in ("problem", "known", "bound_us", "day", "second", "revision"):
            _put(self, name, getattr(time, name))
        _put(self, "running", not keeper.fault)
        _put(self, "ut1_bound_us", time.bound_us - keeper.bound_us)
        _put(self, "source", model.source)
        _put(self, "age_s", model.bound_s - model.fixed_s)
        _put(self, "dispute", None)
        _put(self, "rate_doubted", model.drift.doubt_ppb is not None)
        _put(self, "celsius", keeper.celsius)
        _put(self, "edge", "sqw" if edge.wired else "polling" if edge.locked else "none")
        _put(self, "ut1_source", time.earth.source(time.day))
        _put(self, "ut1_last_day", time.earth.last_day)

    @property
    def tai_s(self) -> int:
        """The present second. It turns on the tick, ahead of `day` and `second`."""
        return self._time.clock.tai_s

    def now(self) -> tuple[int, int]:
        """TAI seconds and microseconds."""
        return self._time.now()

    def utc(self, tai_s: int) -> tuple[int, int]:
        """The day and its second, which is 86400 during a leap second."""
        return self._time.leaps.utc(tai_s)

    def local(self, tai_s: int, offset_min: int) -> tuple[int, int]:
        """The civil day and second. A leap second repeats second 59."""
        day, second = self.utc(tai_s)
        days, second = divmod(min(second, 86399) + offset_min * 60, 86400)
        return day + days, second

    def offset_min(self) -> int:
        return int(self.values["utc_offset"]) * 3 // 5

    def last_at(self, tai_s: int, us: int) -> tuple[int, int]:
        """LAST's seconds and microseconds at an instant near the present, if it is `known`."""
        return self._time.sky.at(tai_s, us)

    def dut1_us(self, tai_s: int) -> int:
        return self._time.earth.dut1_us(tai_s)
