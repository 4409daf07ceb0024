"""Sets the RTC, as the timebase plans it."""

from time import ticks_diff, ticks_ms, ticks_us

from clockd.drivers import rtc_setter
from clockd.runtime.tasks import IDLE
from clockd.timebase.time_change import TimeChange

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.drivers.rtc import Rtc
    from clockd.runtime.tasks import Steps
    from clockd.sources.rtc_edge import EdgeFinder
    from clockd.timebase.core import Timebase
    from clockd.timebase.records import Sample


def set_time(
    timebase: "Timebase", finder: "EdgeFinder", sample: "Sample", rewrite: bool
) -> "Steps[TimeChange]":
    """All but the learning, which needs the RAM. Raises OSError if the chip fails."""
    own = timebase.own
    if own.finding in (None, "starting"):
        yield from _await_edge(finder)
        yield IDLE  # in which the timebase hears of it
    yield None
    change = TimeChange(timebase, sample, rewrite, ticks_us())
    if change.rewrite:
        yield None
        if finder.rtc is None:
            raise OSError("the RTC does not answer")
        edge = None
        try:
            tag, count_s, at_ticks = change.plan(ticks_us())
            timebase.steering.spoil_tag = False
            finder.rtc.write_tag(tag)
            finder.write_at(at_ticks, _writer(finder.rtc, count_s))
            yield from _await_edge(finder)
            edge = finder.edge()
        finally:
            change.written(edge, ticks_us())
    return change


def _writer(rtc: "Rtc", count_s: int) -> "Callable[[], None]":
    write_time, hour = rtc_setter.prepare(rtc.bus, count_s), count_s // 3600 % 24

    def write() -> None:
        write_time()
        rtc.mark_hour(hour)

    return write


def _await_edge(finder: "EdgeFinder") -> "Steps[None]":
    start_ms = ticks_ms()
    while ticks_diff(ticks_ms(), start_ms) < 4000:
        if finder.locked and finder.slop_us < 1000 and not finder.writing():
            break
        yield IDLE
    yield None
