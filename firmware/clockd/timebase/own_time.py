"""The clock's own time: the RTC's count, less what is known of its error."""

from clockd.basics import ticks
from clockd.timebase.chip import ChipModel
from clockd.timebase.crystal import CrystalCheck
from clockd.timebase.records import CPU_PPM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.leaps import Leaps
    from clockd.timebase.records import Edge, Reading, Sample


class OwnTime:
    def __init__(self, leaps: "Leaps") -> None:
        self.leaps = leaps
        self.chip = ChipModel()
        self.crystal = CrystalCheck()
        self.finding: str | None = "starting"  # why the chip's time is of no use, if it is not
        self.edge: Edge | None = None
        self.writing = False  # the chip is being set, so it disagrees with the model
        self.fixes = 0
        self.moved_us = 0  # the sum of every correction, by which old claims are carried along
        self._watching = False
        # Orders: lines to log, and that the record has changed in a way worth a flash write.
        self.notes: list[str] = []
        self.unsaved = False

    def hear(self, reading: "Reading | str", edge: "Edge | None") -> None:
        """A string is why the chip could not be read. No edge means that it is being sought."""
        chip = self.chip
        self.edge = edge
        if self.writing:
            self.finding = "starting"
        elif isinstance(reading, str):
            self.finding, self._watching = reading, False
        elif reading.stopped:
            self.finding = "time_lost"
        elif chip.set_s < 0 or reading.tag != chip.tag() or reading.count_s < chip.count_s:
            self.finding = "time_unset"
        else:
            self.finding = None
            chip.run(reading.count_s, reading.quarter_c, self._watching)
            self._watching = True
            if edge and self.crystal.hear(edge, chip.crystal_ppm):
                fast_ppm = self.crystal.fast_ppm
                self.suspect(fast_ppm, "the CPU", self.crystal.agreed_s, CPU_PPM)
        if self.finding:
            self.crystal.restart()

    def suspect(self, fast_ppm: int, witness: str, since_s: int, margin_ppm: int) -> None:
        if not self.chip.suspect_ppb:
            self.notes.append("the RTC is %+d ppm against %s" % (fast_ppm, witness))
        ppb = (abs(fast_ppm) * 9 // 8 + margin_ppm) * 1000
        if ppb > self.chip.suspect_ppb * 17 // 16:  # the first look may have seen only part of it
            self.unsaved = True
        self.chip.suspect(ppb, since_s)

    def steady(self) -> bool:
        return self.finding is None and self.edge is not None

    def base_s(self) -> int:
        """TAI minus the chip's count. The chip is never told of a leap, so none applies twice."""
        return self.leaps.offset_s(self.chip.set_s // 86400)

    def bound_us(self) -> int:
        return self.chip.bound_ns // 1000 + 1

    def ahead_us(self, tai_s: int, at_ticks: int) -> int:
        """How far this time is past the start of that second, when the counter reads so."""
        edge = self.edge
        assert edge
        since_us = ticks.diff(at_ticks, edge.ticks) - self.chip.ahead_ns // 1000
        return int(edge.count_s - tai_s + self.base_s()) * 1_000_000 + since_us

    def compare(self, sample: "Sample") -> tuple[int, int]:
        """How far the sample is ahead of this time, and the uncertainty of that."""
        edge = self.edge
        assert edge
        apart_us = abs(ticks.diff(sample.ticks, edge.ticks))
        # A chip that is far out also moves between its edge and the sample.
        carried_us = apart_us * (CPU_PPM + self.chip.suspect_ppb // 1000) // 1_000_000
        fast_us = sample.tai_us - self.ahead_us(0, sample.ticks)
        return fast_us, sample.within_us + edge.slop_us + carried_us

    def move(self, by_us: int, within_us: int, source: str) -> None:
        self.chip.fix(self.chip.ahead_ns // 1000 - by_us, within_us, source)
        self.moved_us += by_us
        self.fixes += 1

    def begin_write(self, count_s: int) -> None:
        self.chip.claim(count_s)
        self.writing = True

    def end_write(self, edge: "Edge", sample: "Sample") -> None:
        """The count has changed, but not the time, which is the sample's."""
        self.edge, self.finding, self.writing, self._watching = edge, None, False, True
        self.chip.recount(edge.count_s, -self.compare(sample)[0])
        self.crystal.restart()

    def disown(self) -> None:
        """The chip's time is not the one that was set."""
        self.chip.claim(-1)
        self.finding, self.writing = "time_unset", False
