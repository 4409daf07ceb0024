"""UT1 on any day, and how wrong it may be. The host predicts with this too.

Every value is UT1-TAI, which has no leaps. docs/ut1.md gives the evidence for the allowances.
"""

from collections import namedtuple

from clockd.astro.trig import QUARTER_TURN, sine
from clockd.timebase import ut1_start
from clockd.timebase.leaps import FASTEST_US, reach_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NamedTuple, Protocol

    from clockd.timebase.leaps import Leaps

    class Earth(Protocol):
        """What is needed of it here: the leap seconds, and the table if `steps` is not empty."""

        leaps: Leaps
        steps: bytes
        first_us: int
        first_day: int
        last_day: int
        measured_day: int

    class Day(NamedTuple):
        day: int
        start_us: int  # at 0h UTC
        change_us: int  # by the day's end
        within_us: int  # throughout it
        served: bool  # it rests on a server's reading

else:
    Day = namedtuple("Day", "day start_us change_us within_us served")

# A server's value, carried back to 0h of its day. `doubt_us` covers later ones that disagreed.
Reading = namedtuple("Reading", "day start_us within_us doubt_us")

YEAR_DAYS = 365
STEP_US = 50  # a table byte is one day's change in these units, plus 128
_TURN_IN_100_DAYS = 4_593_449  # of the year, where 2**24 is a whole turn

# (days since the last measurement, the bound). From a week to ten years, each is 1.4 times the
# worst error of any prediction that ended before 2010. That record has too few spans of twenty
# years, so the last carries on the slope before it.
_BOUNDS = (
    (0, 500),
    (7, 13_000),
    (20, 28_000),
    (365, 392_000),
    (730, 840_000),
    (1826, 2_800_000),
    (3652, 7_400_000),
    (7305, 16_600_000),
)


def predicted_within_us(days: int) -> int:
    """This long after the last measurement."""
    before_days, before_us = _BOUNDS[0]
    for after_days, after_us in _BOUNDS[1:]:
        if days <= after_days:
            share = max(0, days - before_days)
            return before_us + (after_us - before_us) * share // (after_days - before_days)
        before_days, before_us = after_days, after_us
    return before_us + FASTEST_US * (days - before_days)


def _season_us(day: int) -> int:
    """The conventional yearly and half-yearly swing, UT1-UT2 (IERS Bulletin A)."""
    angle = day * _TURN_IN_100_DAYS // 100 & 0xFF_FFFF
    ms_q22 = 12 * sine(angle + QUARTER_TURN) - 22 * sine(angle)
    ms_q22 += 6 * sine(2 * angle) - 7 * sine(2 * angle + QUARTER_TURN)
    return (ms_q22 >> 12) * 1000 >> 10


def _predicted(day: int, last_day: int, last_us: int, year_us: int, within_us: int) -> Day:
    """The last year's change carries on, with the seasons, which cancel over a year."""
    level_us = last_us - _season_us(last_day)
    start_us = level_us + year_us * (day - last_day) // YEAR_DAYS + _season_us(day)
    end_us = level_us + year_us * (day + 1 - last_day) // YEAR_DAYS + _season_us(day + 1)
    return Day(day, start_us, end_us - start_us, within_us, False)


def _change_us(steps: memoryview) -> int:
    return (sum(steps) - 128 * len(steps)) * STEP_US


def _from_table(earth: "Earth", day: int) -> Day:
    steps, index = memoryview(earth.steps), day - earth.first_day
    start_us = earth.first_us + _change_us(steps[:index])
    within_us = predicted_within_us(day + 1 - earth.measured_day)
    if day < earth.last_day:
        return Day(day, start_us, _change_us(steps[index : index + 1]), within_us, False)
    if len(steps) >= YEAR_DAYS:
        year_us = _change_us(steps[len(steps) - YEAR_DAYS :])
    else:  # too short to show the trend, and the built-in one may be of another decade
        year_us = ut1_start.YEAR_US
        within_us = predicted_within_us(earth.last_day - earth.measured_day)
        within_us += FASTEST_US * (day + 1 - earth.last_day)
    return _predicted(day, earth.last_day, start_us, year_us, within_us)


def _from_start(day: int) -> Day:
    within_us = predicted_within_us(day + 1 - ut1_start.DAY)
    return _predicted(day, ut1_start.DAY, ut1_start.START_US, ut1_start.YEAR_US, within_us)


def _held(known: Day, day: int) -> Day:
    within_us = known.within_us + FASTEST_US * abs(day - known.day)
    return Day(day, known.start_us, 0, within_us, known.served)


def _best(*days: Day) -> Day:
    return min(days, key=lambda one: one.within_us)


def _without_server(earth: "Earth", day: int) -> Day:
    """A table is never left for the built-in start, however old, since that would be a jump."""
    if earth.steps and day >= earth.first_day:
        return _from_table(earth, day)
    utc = Day(day, earth.leaps.offset_s(day) * -1_000_000, 0, reach_us(day), False)
    if day >= ut1_start.DAY:
        found = _from_start(day)
    else:
        found = _best(utc, _held(_from_start(ut1_start.DAY), day))
    return _best(found, _held(_from_table(earth, earth.first_day), day)) if earth.steps else found


def forecast(earth: "Earth", day: int, fields: list[int] | None = None) -> Day:
    """From the table or else the built-in start, and moved to meet a server's later reading."""
    found = _without_server(earth, day)
    if not fields:
        return found
    reading = Reading(*fields)
    within_us = reading.within_us + reading.doubt_us + FASTEST_US
    held = _held(Day(reading.day, reading.start_us, 0, within_us, True), day)
    first_day = earth.first_day if earth.steps else ut1_start.DAY
    if day < first_day:
        return _best(found, held)
    if reading.day < max(first_day, earth.measured_day + 1):
        return found
    shift_us = reading.start_us - _without_server(earth, reading.day).start_us
    within_us = min(held.within_us, found.within_us + abs(shift_us))
    return Day(day, found.start_us + shift_us, found.change_us, within_us, True)
