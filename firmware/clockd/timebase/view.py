"""The time as the face, the feed and the console see it. They cannot change it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.settings.values import Values
    from clockd.timebase.claims import Claims
    from clockd.timebase.earth import Earth
    from clockd.timebase.running import RunningClock
    from clockd.timebase.sky import Sky

publish = object.__setattr__  # for the timebase alone


class View:
    """The attributes are as they were at the last judgement, at least once a second."""

    if TYPE_CHECKING:
        values: Values  # the settings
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
        _clock: RunningClock
        _sky: Sky
        _earth: Earth
        _claims: Claims | None

    def __init__(self, values: "Values", clock: "RunningClock", sky: "Sky", earth: "Earth") -> None:
        publish(self, "values", values)
        publish(self, "_clock", clock)
        publish(self, "_sky", sky)
        publish(self, "_earth", earth)
        publish(self, "revision", 0)
        for name in ("problem", "dispute", "celsius"):
            publish(self, name, None)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("the view is read-only")

    @property
    def ut1_source(self) -> str:
        """One of "table", "expired", "manual", "server" and "none"."""
        return self._earth.source(self.day if self.running else self._earth.first_day)

    @property
    def ut1_last_day(self) -> int:
        """-1 with no table."""
        return self._earth.last_day

    @property
    def tai_s(self) -> int:
        """The present second. It turns on the tick, ahead of `day` and `second`."""
        return self._clock.tai_s

    @property
    def sources(self) -> dict[str, list[object]] | None:
        """As `Claims.report`; None unless GPS or NTP is on."""
        return self._claims.report() if self._claims else None

    def at(self, ticks: int) -> tuple[int, int]:
        """TAI seconds and microseconds, at a reading of the CPU's counter near the present."""
        return self._clock.at(ticks)

    def tai_us(self, day: int, us: int) -> int:
        """Of a UTC instant. ValueError if that day has no such second."""
        return self._earth.leaps.tai_us(day, us)

    def utc(self, tai_s: int) -> tuple[int, int]:
        """The day and its second, which is 86400 during a leap second."""
        return self._earth.leaps.utc(tai_s)

    def local(self, tai_s: int, offset_min: int) -> tuple[int, int]:
        """The civil day and second. A leap second repeats second 59."""
        day, second = self.utc(tai_s)
        days, second = divmod(min(second, 86399) + offset_min * 60, 86400)
        return day + days, second

    def offset_min(self) -> int:
        return int(self.values["utc_offset"]) * 3 // 5

    def last_at(self, tai_s: int, us: int) -> tuple[int, int]:
        """LAST's seconds and microseconds at an instant near the present, if it is `known`."""
        return self._sky.at(tai_s, us)

    def dut1_us(self, tai_s: int) -> int:
        """UT1-UTC near the present."""
        return self._earth.dut1_us(tai_s)

    def ut1_minus_tai_us(self, tai_s: int) -> int:
        return self._earth.ut1_minus_tai_us(tai_s)

    def dut1_within_us(self) -> int:
        return self._earth.within_us(self.day)
