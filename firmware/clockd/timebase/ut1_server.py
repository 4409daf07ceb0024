"""Judges what a UT1 server says. Its replies carry no mark that they are UT1."""

from clockd.basics.const import const
from clockd.basics.text import fixed
from clockd.basics.ticks import diff as ticks_diff
from clockd.timebase import ut1
from clockd.timebase.leaps import FASTEST_US
from clockd.timebase.records import CPU_PPM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.core import Timebase
    from clockd.timebase.earth import Earth
    from clockd.timebase.records import Sample

_SERVICE_US = const(8000)  # what NIST states for its own (Levine, 2017)
_STRAY_US = const(25_000)  # an ordinary server may be this much further out than it admits
_ROUGH_US = const(50_000)


def hear(timebase: "Timebase", sample: "Sample", now_ticks: int) -> None:
    """The sample reads the server's time as if it were UTC.

    ValueError says why it is refused, and OSError why it cannot be judged yet.
    """
    view, earth = timebase.view, timebase.earth
    if not view.running or timebase.own.writing:
        raise OSError("the clock has no UTC")
    tai_s, us = view.at(now_ticks)
    age_us = ticks_diff(now_ticks, sample.ticks)
    own_us = view.bound_us - view.bound_us // 366 - view.ut1_bound_us  # in ordinary seconds
    own_us += age_us * CPU_PPM // 1_000_000
    within_us = sample.within_us + own_us + _SERVICE_US
    day, second = view.utc(tai_s)
    offset_us = earth.leaps.offset_s(day) * 1_000_000
    dut1_us = sample.tai_us + age_us - tai_s * 1_000_000 - us
    plain = ut1.forecast(earth, day)
    start_us = dut1_us - offset_us - plain.change_us * second // 86400
    if abs(dut1_us) <= within_us + _STRAY_US:
        if own_us > _ROUGH_US:
            raise OSError("the clock's UTC is too rough")
        could_be = abs(plain.start_us - start_us) <= plain.within_us + within_us
        raise ValueError("too near UTC to tell" if could_be else "it gives UTC, not UT1")
    before = earth.reading
    try:
        if not _weigh(earth, plain, ut1.Reading(day, start_us, within_us, 0)):
            raise ValueError("refused: UT1-UTC is not %s s" % fixed(dut1_us // 1000, 3))
    finally:
        if earth.reading != before:
            timebase.own.unsaved = True
            timebase.configure(earth.manual_day)


def _weigh(earth: "Earth", plain: ut1.Day, new: ut1.Reading) -> bool:
    """Keep it if it narrows the bound. False if it lies outside what was predicted."""
    if abs(new.start_us - plain.start_us) > plain.within_us + new.within_us:
        return False
    present = ut1.forecast(earth, new.day, earth.reading)
    if earth.reading and present.served:
        old = ut1.Reading(*earth.reading)
        apart_us = abs(new.start_us - present.start_us)
        if apart_us > old.within_us + FASTEST_US * (1 + abs(new.day - old.day)) + new.within_us:
            # Either reading could be the wrong one, so the bound covers both.
            doubt_us = max(old.doubt_us, apart_us + new.within_us)
            earth.keep([old.day, old.start_us, old.within_us, doubt_us])
            return False
    if new.within_us + FASTEST_US < present.within_us:
        earth.keep(list(new))
    return True
