"""The event log: the newest entries, each a stamp, a space and text."""

from clockd.basics.const import const
from clockd.storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Journal(Protocol):
        def stamp(self) -> str: ...
        def spend_on_crash(self, repeated: bool) -> bool: ...
        def saved(self) -> None: ...


KEPT = 24
LONGEST = 76  # characters of text
_OF_A_KIND = const(8)

entries: list[str] = []
journal: "Journal | None" = None  # dates the entries, once the clock is running
unsaved = False
added = 0  # since the start
_last = ""


def load() -> None:
    store.load("log.json", lambda saved, _format: entries.extend(saved))


def add(text: str, again: bool = False) -> None:
    """The same text twice in a row is logged once, unless it has truly happened `again`."""
    global unsaved, added, _last
    text = text[:LONGEST]
    if again or text != _last:
        entries.append((journal.stamp() if journal else "-") + " " + text)
        unsaved, added, _last = True, added + 1, text
        while len(entries) > KEPT:
            entries.pop(_most_spared(text.split(" ", 1)[0]))


def _most_spared(word: str) -> int:
    """The oldest entry; or of those that begin with this word, lest they crowd out the rest."""
    alike = [at for at, entry in enumerate(entries) if entry.startswith(word, entry.find(" ") + 1)]
    # Undated entries are known by their place.
    return alike[0] if len(alike) > _OF_A_KIND and entries[-1][0] != "-" else 0


def add_crash(text: str) -> None:
    """It is saved at once, unless a crash at every start would then wear out the flash."""
    text = text[:LONGEST]
    repeated = sum(entry.endswith(text) for entry in entries) > (text == _last)
    add(text)
    if journal.spend_on_crash(repeated) if journal else not repeated:
        save()


def save() -> None:
    global unsaved
    if unsaved:
        try:
            store.save("log.json", entries)
        except OSError:
            return  # store.problems has it
        unsaved = False
        if journal:
            journal.saved()
