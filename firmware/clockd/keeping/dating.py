"""Completes the log once the date is known: when the clock started, and what came before."""

from collections import namedtuple

from micropython import const

from clockd.keeping.journal import BEAT_S, BEATS, OWINGS, STARTS, WRITE_S
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.keeping.journal import Journal

_RECORD_AGE_S = const(86400)  # a running clock has saved its record more lately than this

# When the clock last ran, as TAI; the writes that it owed then; and the starts not in log.json.
_Slate = namedtuple("_Slate", "alive_s owed unsaved_starts")


def begin(journal: "Journal", now_s: int, uptime_s: int, saved_s: int | None, word: int) -> None:
    """`saved_s` is when the record was last saved, or None if the RTC has lost the time since.
    `word` is the RTC's slate."""
    entries, start_s = events.entries, now_s - uptime_s
    first = max(0, len(entries) - events.added)
    # What was logged before there was a journal belongs to the start.
    uptimes_s = [0] * events.KEPT + (journal.undated_s or [])
    for at in range(first - len(entries), 0):
        entries[at] = journal.stamp_of(start_s + uptimes_s[at]) + entries[at][1:]
    slate = None if saved_s is None else _read(word, saved_s, now_s)
    lines = []
    if slate and slate.unsaved_starts:
        lines.append(_unsaved_words(slate.unsaved_starts))
    if saved_s is not None and entries[first].endswith(" start: power"):
        if slate:
            lines.append("power off for " + _span_words(start_s - slate.alive_s))
        else:  # as after an upgrade
            lines.append("power off for at most " + _span_words(max(60, start_s - saved_s)))
    stamp = journal.stamp_of(min(slate.alive_s, start_s) if slate else start_s)
    entries[first:first] = [stamp + " " + line for line in lines]
    del entries[: -events.KEPT]
    events.unsaved = True
    if slate:
        earned = now_s // WRITE_S - slate.alive_s // WRITE_S
        journal.resume(max(0, slate.owed - earned), slate.unsaved_starts)
    else:
        journal.resume(0, 0)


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
