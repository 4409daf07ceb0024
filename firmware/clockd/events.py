"""The event log: the newest entries in RAM, written out seldom to spare the flash."""

from clockd import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

entries: list[str] = []
stamp: "Callable[[], str] | None" = None  # gives the UTC of a new entry
_unsaved = False


def load() -> None:
    store.load("log.json", lambda saved, _format: entries.extend(saved))


def add(text: str) -> None:
    global _unsaved
    text = text[:76]
    if entries and entries[-1].endswith(" " + text):
        return
    entries.append((stamp() if stamp else "-") + " " + text)
    while len(entries) > 24:
        entries.pop(0)
    _unsaved = True


def save() -> None:
    global _unsaved
    if _unsaved:
        try:
            store.save("log.json", entries)
            _unsaved = False
        except OSError:
            pass  # store.problems has it
