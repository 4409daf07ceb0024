"""Local sidereal time on the running clock: a slow anchor each hour, and a fast reading."""

from clockd.astro.line import SPAN_S, Line
from clockd.runtime.tasks import IDLE, LOAD_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.earth import Earth
    from clockd.timebase.running import RunningClock

    # Its start in TAI seconds; the apparent and mean lines; their values at its end.
    Hour = tuple[int, Line, Line, tuple[int, int]]


class Sky:
    def __init__(self, clock: "RunningClock", earth: "Earth") -> None:
        self._clock = clock
        self._earth = earth
        self.longitude_ndeg: int | None = None
        self.stale = True  # set when the longitude or UT1 changes
        self.dated = False  # the clock is within a second, so the work can begin
        self.ready = False
        self.builds = self.start_tai_s = self.since_s = 0
        self._next: Hour | None = None
        self.apparent = self.mean = Line(0, 3_600_000_000_000)

    def move(self, longitude_ndeg: int | None) -> None:
        self.longitude_ndeg, self.stale = longitude_ndeg, True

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
        while True:
            if not self.dated or self.longitude_ndeg is None:
                self.ready = False
                yield IDLE
            elif self.stale or not self.ready:
                self.stale, hour = False, None
                try:
                    hour = yield from self._hour(self._clock.tai_s - 5, None)
                finally:
                    if hour is None:
                        self.ready = False  # the present line is of another longitude or UT1
                if not self.stale:
                    self.ready = True
                    self._use(hour)
                    self.builds += 1
            elif self._next is None and self.since_s > 60:
                self._next = yield from self._hour(self.start_tai_s + SPAN_S, self._end)
            else:
                yield IDLE

    def _hour(self, start_tai_s: int, start: tuple[int, int] | None) -> "Steps[Hour]":
        yield LOAD_US
        from clockd.timebase.anchor import local_ns

        longitude_ndeg = self.longitude_ndeg or 0
        start = start or (yield from local_ns(self._earth, start_tai_s, longitude_ndeg))
        end = yield from local_ns(self._earth, start_tai_s + SPAN_S, longitude_ndeg)
        return start_tai_s, Line(start[0], end[0]), Line(start[1], end[1]), end
