"""What had to wait for the date: the log's first entries, what came before them, a manual dut1."""

from collections import namedtuple

from micropython import const

from clockd.keeping.journal import BEAT_S, BEATS, OWINGS, STARTS, WRITE_S
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from clockd.keeping.journal import Journal, Keeper
    from clockd.runtime.tasks import Steps
    from clockd.settings.current import Settings

    class Dater(Keeper, Protocol):
        journal: Journal
        settings: Settings


_RECORD_AGE_S = const(86400)  # a running clock has saved its record more lately than this

# When the clock last ran, as TAI; the writes that it owed then; and the starts not in log.json.
_Slate = namedtuple("_Slate", "alive_s owed unsaved_starts")


def catch_up(keeper: "Dater", set_s: int, saved_s: int) -> "Steps[None]":
    """The record that the last run left had the chip set, and itself saved, at these counts."""
    timebase, journal, rtc = keeper.timebase, keeper.journal, keeper.finder.rtc
    view, earth = timebase.view, timebase.earth
    if not (view.running and rtc):
        return
    if not journal.dated:
        now_s, start_s = view.tai_s, view.tai_s - keeper.uptime_s
        first = _restamp(journal, start_s)
        owed, starts = 0, journal.unsaved_starts
        if timebase.own.chip.set_s == set_s:  # or the time was lost, and the gap is unknown
            slate = _read(rtc.slate(), saved_s, now_s)
            _tell_of_gap(journal, first, slate, saved_s, start_s)
            if slate:
                owed = max(0, slate.owed - (now_s // WRITE_S - slate.alive_s // WRITE_S))
                starts = min(starts + slate.unsaved_starts, STARTS - 1)
        journal.resume(owed, starts)
    if earth.manual_us is not None and earth.manual_day is None:
        timebase.configure(view.day)
        yield from keeper.settings.change({"dut1": keeper.settings.stored["dut1"]}, view.day)


def _restamp(journal: "Journal", start_s: int) -> int:
    """Date this run's entries. Returns the place of the first."""
    entries = events.entries
    first = max(0, len(entries) - events.added)
    # What was logged before there was a journal belongs to the start.
    uptimes_s = [0] * events.KEPT + journal.undated_s
    for at in range(first - len(entries), 0):
        text = entries[at].split(" ", 1)[1]
        entries[at] = journal.stamp_of(start_s + uptimes_s[at]) + " " + text
    events.unsaved = True
    return first


def _tell_of_gap(
    journal: "Journal", first: int, slate: _Slate | None, saved_s: int, start_s: int
) -> None:
    entries, lines = events.entries, []
    if slate and slate.unsaved_starts:
        lines.append(_unsaved_words(slate.unsaved_starts))
    if entries[first].endswith(" start: power"):
        if slate:
            lines.append("power off for " + _span_words(start_s - slate.alive_s))
        else:  # as after an upgrade
            lines.append("power off for at most " + _span_words(max(60, start_s - saved_s)))
    stamp = journal.stamp_of(min(slate.alive_s, start_s) if slate else start_s)
    if first:  # the slate's time is rounded down, perhaps to before the last entry
        stamp = max(stamp, entries[first - 1].split(" ", 1)[0])
    entries[first:first] = [stamp + " " + line for line in lines]
    del entries[: -events.KEPT]


def _read(word: int, saved_s: int, now_s: int) -> _Slate | None:
    """Its time repeats every few days, so it is counted on from the record's. None if it cannot
    be this clock's: the registers wake with any value."""
    counts, beat = divmod(word, BEATS)
    unsaved_starts, owed = divmod(counts, OWINGS)
    alive_s = (saved_s // BEAT_S + (beat - saved_s // BEAT_S) % BEATS) * BEAT_S
    if not word or alive_s > min(now_s, saved_s + _RECORD_AGE_S):
        return None
    return _Slate(alive_s, owed, unsaved_starts)


def _unsaved_words(starts: int) -> str:
    if starts == 1:
        return "unsaved: 1 start, and what followed it"
    more = " or more" if starts == STARTS - 1 else ""
    return "unsaved: %d starts%s, and what followed them" % (starts, more)


def _span_words(span_s: int) -> str:
    hours, minutes = divmod(span_s // 60, 60)
    if hours >= 48:
        return "%d days %d h" % divmod(hours, 24)
    if hours > 0:
        return "%d h %d min" % (hours, minutes)
    return "%d min" % minutes if span_s >= 60 else "under a minute"
