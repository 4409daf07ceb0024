"""Setting the time from a sample, in stages, between which the caller works the chip."""

from clockd.basics import ticks
from clockd.basics.const import const
from clockd.runtime.tasks import LOAD_US
from clockd.timebase import history
from clockd.timebase.chip import Point
from clockd.timebase.records import UNMEASURED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.core import Timebase
    from clockd.timebase.records import Edge, Sample

_REWRITE_US = const(10_000)  # a smaller error in the chip is left to the software correction


class TimeChange:
    """Make one; if `rewrite`, then `plan`, write, and `written`; then `learn`, and save."""

    def __init__(
        self, timebase: "Timebase", sample: "Sample", rewrite: bool, now_ticks: int
    ) -> None:
        self._timebase, self._sample = timebase, sample
        own = self._own = timebase.own
        self._found_us: int | None = None  # how fast the clock had run since the last commit
        self.rewrite = True
        if own.steady():
            self._adopt(now_ticks)
            self._found_us = timebase.committed_us - own.moved_us
            leap_passed = own.base_s() != own.leaps.offset_s(own.chip.count_s // 86400)
            self.rewrite = rewrite or leap_passed or abs(self._ahead_us) > _REWRITE_US

    def _adopt(self, now_ticks: int) -> None:
        own, sample = self._own, self._sample
        fast_us, self._within_us = own.compare(sample)
        own.move(fast_us, self._within_us, sample.source)
        self._ahead_us = own.chip.ahead_ns // 1000
        self._timebase.steer(now_ticks)

    def plan(self, now_ticks: int) -> tuple[int, int, int]:
        """The tag to write now; and the count to write on the next second's boundary, and when.

        The tag goes first, so a power cut at any later step leaves a clock that asks for a sync.
        """
        own, sample = self._own, self._sample
        tai_s = (sample.tai_us + ticks.diff(now_ticks, sample.ticks) + 20_000) // 1_000_000 + 1
        if own.leaps.utc(tai_s)[1] == 86400:
            tai_s += 1  # the chip has no second 60
        day, second = own.leaps.utc(tai_s)
        own.begin_write(day * 86400 + second)
        at_ticks = ticks.add(sample.ticks, tai_s * 1_000_000 - sample.tai_us)
        return own.chip.tag(), own.chip.set_s, at_ticks

    def written(self, edge: "Edge | None", now_ticks: int) -> None:
        """The chip's new edge is measured against the sample, so a late write costs nothing."""
        own, chip, claims = self._own, self._own.chip, self._timebase.claims
        if not (edge and 0 < edge.count_s - chip.set_s < 8):
            own.disown()
            raise OSError("the RTC did not take the time")
        count_s = chip.count_s
        own.end_write(edge, self._sample)
        if self._found_us is None:
            chip.forget()
        if claims and self._found_us is None:
            claims.witnesses.clear()
        for witness in claims.witnesses.values() if claims else ():
            witness.heard_s += chip.count_s - count_s
            witness.since_s += chip.count_s - count_s
        self._adopt(now_ticks)

    def learn(self) -> "Steps[None]":
        own, sample = self._own, self._sample
        chip, timebase = own.chip, self._timebase
        timebase.committed_us = own.moved_us
        believed = True
        if timebase.claims:
            yield LOAD_US
            from clockd.timebase.commit import announce

            believed = announce(timebase, sample.source, self._within_us, -(self._found_us or 0))
        point = Point(sample.tai_us // 1_000_000, self._ahead_us, self._within_us)
        earlier = chip.history
        self._note(earlier, point, believed)  # now, since the time is good even if learning fails
        if sample.source in UNMEASURED or not believed:
            return
        if not chip.origin or point.tai_s <= chip.origin.tai_s:
            chip.open_interval(point)
            return
        yield LOAD_US
        from clockd.timebase import learning

        if not (yield from learning.record(own, point, self._found_us or 0)):
            self._note(earlier, point, False)

    def _note(self, earlier: list[str], point: Point, believed: bool) -> None:
        chip, source = self._own.chip, self._sample.source
        sync = history.Sync(point.tai_s, self._found_us, point.within_us, source, believed)
        chip.keep(chip.intervals, history.extended(earlier, sync))
