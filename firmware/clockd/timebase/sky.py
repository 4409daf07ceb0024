"""Local sidereal time on the running clock: a slow anchor each hour, and a fast reading."""

from clockd.astro.line import SPAN_S, Line
from clockd.astro.nutation import eqeq_steps
from clockd.astro.sidereal import quantities_ns
from clockd.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.tasks import Steps
    from clockd.timebase.earth import Earth
    from clockd.timebase.keeper import Keeper

    # Its start in TAI seconds; the apparent and mean lines; their values at its end.
    Hour = tuple[int, Line, Line, dict[str, int]]


class Sky:
    def __init__(self, keeper: "Keeper", earth: "Earth") -> None:
        self._keeper = keeper
        self._clock = keeper.clock
        self._earth = earth
        self.longitude_ndeg: int | None = None
        self.stale = True  # set when the longitude or UT1 changes
        self.ready = False
        self.builds = self.start_tai_s = self.since_s = 0
        self._next: Hour | None = None
        self.apparent = self.mean = Line(0, 3_600_000_000_000)

    def at(self, tai_s: int, us: int) -> tuple[int, int]:
        """Apparent seconds and microseconds at an instant near the present."""
        us += (tai_s - self.start_tai_s - self.since_s) * 1_000_000
        return self.apparent.read(us), self.apparent.us

    def follow(self) -> None:
        """Call whenever the clock's second changes."""
        self.since_s = self._clock.tai_s - self.start_tai_s
        if self._next and SPAN_S <= self.since_s < 2 * SPAN_S:
            self._use(self._next)
        if 0 <= self.since_s < SPAN_S + 60:
            self.apparent.seek(self.since_s)
            self.mean.seek(self.since_s)
        else:
            self.ready = False

    def _use(self, hour: "Hour") -> None:
        self.start_tai_s, self.apparent, self.mean, self._end = hour
        self._next = None
        self.follow()

    def steps(self) -> "Steps[None]":
        keeper = self._keeper
        while True:
            if (keeper.fault and not keeper.dated) or self.longitude_ndeg is None:
                self.ready = False
                yield IDLE
            elif self.stale or not self.ready:
                self.stale = False
                start_tai_s = self._clock.tai_s - 5
                start = yield from self._anchor(start_tai_s)
                hour = yield from self._hour(start_tai_s, start)
                if not self.stale:
                    self.ready = True
                    self._use(hour)
                    self.builds += 1
            elif self._next is None and self.since_s > 60:
                self._next = yield from self._hour(self.start_tai_s + SPAN_S, self._end)
            else:
                yield IDLE

    def _anchor(self, tai_s: int) -> "Steps[dict[str, int]]":
        yield None
        ut1_us = tai_s * 1_000_000 + self._earth.ut1_minus_tai_us(tai_s)
        eqeq_ns = yield from eqeq_steps(ut1_us)
        yield None
        return quantities_ns(ut1_us, self.longitude_ndeg or 0, eqeq_ns)

    def _hour(self, start_tai_s: int, start: dict[str, int]) -> "Steps[Hour]":
        end = yield from self._anchor(start_tai_s + SPAN_S)
        return start_tai_s, Line(start["last"], end["last"]), Line(start["lmst"], end["lmst"]), end
