"""Decides what is news, so that each event and each finding is logged once."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from lastclock.device.doctor import Finding
from lastclock.errors import InputError
from lastclock.inputs.textfile import write_atomically

_MOST_REMEMBERED = 200  # a power cut can bring back entries that the clock had dropped
_GONE_AFTER_S = 30  # a restart hides a fault until the clock has tried that part again
# What changes while a finding stays the same: figures and their units, quoted replies, a sign.
_VARYING = re.compile(
    r"[-+±]?\d[\d.:TZ-]*(\s?(ms|s|min|h|seconds?|minutes?|hours?|days?|months?|years?)\b)?"
    r"|( but)? '[^']*'|ahead of|behind"
)


class Event(NamedTuple):
    utc: str | None  # None if the clock had no time
    text: str

    @classmethod
    def parse(cls, entry: str) -> "Event":
        stamp, _, text = entry.partition(" ")
        return cls(None if stamp == "-" else stamp, text)


def bookmark_path(port: str | None) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    name = f"logged-{crc32(os.fsencode(port or '')):08x}.txt"
    return Path(cache or os.path.expanduser("~/.cache"), "lastclock", name)


def _unheard(known: list[Event], events: list[Event]) -> list[Event]:
    """An entry with a date is known by that. One without can repeat word for word, so those are
    counted, from the last dated entry that both lists share."""
    shared = [at for at, event in enumerate(events) if event.utc and event in known]
    tail_at = shared[-1] + 1 if shared else 0
    known_tail = known[known.index(events[tail_at - 1]) + 1 :] if shared else known
    undated = Counter(event for event in known_tail if not event.utc)
    since_dated = undated - Counter(events[tail_at:])  # or else lost
    news = []
    for at, event in enumerate(events):
        if event.utc is None:
            if at >= tail_at and undated[event] <= 0:
                news.append(event)
            undated[event] -= at >= tail_at
        elif event not in known:
            if since_dated[earlier := Event(None, event.text)] > 0:
                since_dated[earlier] -= 1
            else:
                news.append(event)
    return news


class EventJournal:
    """The bookmark file spares the log a repeat of the clock's whenever `serve` starts."""

    def __init__(self, log: Callable[[str], None], bookmark: Path | None = None) -> None:
        self._log, self._bookmark = log, bookmark
        self._known: list[Event] = []
        self.waiting = False  # for the clock to date an entry, as it does a moment after a start
        if bookmark:
            with suppress(OSError, UnicodeError):
                self._known = [Event.parse(one) for one in bookmark.read_text("utf-8").splitlines()]

    def hear(self, entries: Iterable[str]) -> None:
        events = [Event.parse(" ".join(entry.split())) for entry in entries]
        news = _unheard(self._known, events)
        self.waiting = not self.waiting and any(event.utc is None for event in news)
        if self.waiting:
            return
        for event in news:
            self._log(f"Event{f' at {event.utc}' if event.utc else ''}: {event.text}")
        dropped = [event for event in self._known if event.utc and event not in events]
        known = dropped[-_MOST_REMEMBERED:] + events
        if known != self._known:
            self._known = known
            self._save()

    def _save(self) -> None:
        if self._bookmark:
            text = "".join(f"{event.utc or '-'} {event.text}\n" for event in self._known)
            with suppress(OSError, InputError):  # at worst, some lines are logged twice
                self._bookmark.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(self._bookmark, text.encode(errors="replace"))


class _Standing(NamedTuple):
    finding: Finding
    missed_since_s: float | None = None


class FindingJournal:
    def __init__(self, log: Callable[[str], None]) -> None:
        self._log = log
        self._standing: dict[str, _Standing] = {}

    def hear(self, findings: Iterable[Finding], now_s: float) -> None:
        present = {_VARYING.sub("", finding.problem): finding for finding in findings}
        for kind, (finding, missed_since_s) in list(self._standing.items()):
            if kind in present:
                continue
            if missed_since_s is None:
                self._standing[kind] = _Standing(finding, now_s)
            elif now_s - missed_since_s >= _GONE_AFTER_S:
                del self._standing[kind]
                self._log(f"Cleared: {finding.problem}")
        for kind, finding in present.items():
            before = self._standing.get(kind)
            if before is None or finding.fault > before.finding.fault:
                label = "Fault" if finding.fault else "Note"
                self._log(f"{label}: {finding.problem}. Remedy: {finding.remedy}")
            elif before.finding.fault > finding.fault:
                finding = before.finding  # a figure that hovers between the two is no news
            self._standing[kind] = _Standing(finding)
