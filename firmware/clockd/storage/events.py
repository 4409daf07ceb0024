"""The event log: the newest entries in RAM, written out seldom to spare the flash."""

from clockd.storage import store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

entries: list[str] = []
stamp: "Callable[[], str] | None" = None  # gives the UTC of a new entry
unsaved = False


def load() -> None:
    store.load("log.json", lambda saved, _format: entries.extend(saved))


def add(text: str) -> None:
    global unsaved
    text = text[:76]
    if entries and entries[-1].endswith(" " + text):
        return
    entries.append((stamp() if stamp else "-") + " " + text)
    while len(entries) > 24:
        entries.pop(0)
    unsaved = True


def save() -> None:
    global unsaved
    if unsaved:
        try:
            store.save("log.json", entries)
            unsaved = False
        except OSError:
            pass  # store.problems has it
