"""The one module that knows the heap: when to collect, what to forget, and what to do when
something does not fit.

A stock MicroPython copies code into RAM. So code that is seldom needed is imported by the function
that needs it, in a step that asks for `LOAD_US`. It then stays loaded while there is room.
"""

import gc
import sys

from clockd.basics.const import const
from clockd.runtime.tasks import BRIEF_US, IDLE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from clockd.runtime.tasks import Steps

    _T = TypeVar("_T")

COLLECT_US = const(60_000)
_ROOM_BYTES = const(72_000)  # with less free, what was loaded late is forgotten
_TIGHT_BYTES = const(40_000)
_STARTING_BYTES = const(16_000)  # collecting this often packs what stays at one end of the heap
_FILE_BYTES = const(1200)  # an open file needs this in one piece
_UNUSED_S = const(10)
_TRIES = const(60)  # a second apart
# Garbage is reckoned, since asking the collector would take too long.
_SECOND_KB = const(1)  # and as much again for each optional part
_REPLY_KB = const(2)
_LOAD_KB = const(12)
_PATIENCE_KB = const(20)

forgets = 0  # while this stays the same, what has been loaded is still there
_held: dict[str, list[str]] = {}  # modules in use, by their owner
_budget_bytes = _garbage_kb = _patience_kb = _uptime_s = _loaded_s = 0
_free_bytes = 0
_starting = _radio_on = _unmeasured = False
_file_block: bytearray | None = None  # kept clear of lasting things, for the next save


class OutOfMemory(OSError):
    """The work was given up, and memory has been freed for the next."""


class Holding:
    """What is imported in a `with` block of this is kept until its owner is released."""

    def __init__(self, owner: str) -> None:
        self._owner = owner

    def __enter__(self) -> None:
        self._before = list(sys.modules)

    def __exit__(self, *_: object) -> None:
        new = [name for name in sys.modules if name not in self._before]
        _held[self._owner] = _held.get(self._owner, []) + new


def release(owner: str) -> None:
    for name in _held.pop(owner, ()):
        _drop(name)


def begin(budget_bytes: int = 0) -> None:
    """At the start. What is loaded by now is never forgotten."""
    global _starting, _budget_bytes
    _budget_bytes = budget_bytes
    _starting, _held[""] = True, list(sys.modules)
    gc.threshold(_STARTING_BYTES)


def started() -> None:
    global _starting
    _starting = False
    collect()


def spare_the_radio() -> None:
    """An ESP32 calls its radio's memory free, since the heap can grow into it."""
    global _radio_on
    _radio_on = True


def has_room() -> bool:
    """Never where there is a budget: a heap that has grown would keep the radio from starting."""
    return _free_bytes >= _ROOM_BYTES and not _budget_bytes


def _drop(name: str) -> None:
    global forgets
    if name in sys.modules:
        del sys.modules[name]
        forgets += 1
        package, _, leaf = name.rpartition(".")
        if hasattr(sys.modules.get(package), leaf):
            delattr(sys.modules[package], leaf)


def forget() -> None:
    """Whatever is not held goes at the next collection, unless work under way refers to it."""
    for name in sys.modules:  # a copy might not fit, and MicroPython needs none
        for names in _held.values():
            if name in names:
                break
        else:
            _drop(name)


def collect() -> None:
    global _garbage_kb
    gc.collect()
    _garbage_kb = 0
    if not (_starting or has_room()):
        _measure()


def _measure() -> None:
    """In a tight heap, garbage must never reach the far end. Whatever lasts would be strewn
    there too, until no block was left that could open a file."""
    global _patience_kb, _free_bytes, _unmeasured
    left_bytes = _budget_bytes - gc.mem_alloc() if _budget_bytes and _radio_on else 0
    _free_bytes = left_bytes if left_bytes > 0 else gc.mem_free()
    _unmeasured = False
    tight = _free_bytes < _TIGHT_BYTES
    _patience_kb = max(2, _free_bytes // 4000) if tight else _PATIENCE_KB
    gc.threshold(max(2000, _free_bytes // 3) if tight else -1)


def make_room() -> None:
    """Before a load or a save. A load leaves names for good, which must not be strewn about."""
    global _garbage_kb, _loaded_s, _file_block, _unmeasured
    _loaded_s = _uptime_s
    if not has_room():
        _file_block = None
        forget()
        collect()
        if not _budget_bytes:  # an ESP32's files need little
            try:
                _file_block = bytearray(_FILE_BYTES)
            except MemoryError:
                pass  # there may be such a block next time
    _garbage_kb += _LOAD_KB
    _unmeasured = True


def make_room_for_a_file() -> None:
    """Just before it is opened."""
    global _file_block
    _file_block = None


def count_second(parts: int) -> None:
    global _garbage_kb, _uptime_s
    _uptime_s += 1
    _garbage_kb += _SECOND_KB * (1 + parts)


def count_reply() -> None:
    global _garbage_kb
    _garbage_kb += _REPLY_KB


def steps(good_moment: "Callable[[], bool]") -> "Steps[None]":
    """Collects long before the heap fills, so that it never happens on a tick; and twice as
    readily at a good moment."""
    while True:
        if _garbage_kb >= _patience_kb >> good_moment():
            yield COLLECT_US
            if _garbage_kb >= _patience_kb >> good_moment():
                if not has_room() and _uptime_s - _loaded_s > _UNUSED_S:
                    forget()
                collect()
                # With room to spare, only a load changes what is free by much. Measuring takes
                # half as long as collecting, and a poll of the feed must not wait for both.
                if _unmeasured:
                    yield COLLECT_US
                    _measure()
                yield BRIEF_US
        yield IDLE


def guarded(work: "Steps[_T]") -> "Steps[_T]":
    """The same work, which raises OutOfMemory if it does not fit."""
    global _free_bytes
    try:
        return (yield from work)
    except MemoryError:
        del work
    _free_bytes = 0
    make_room()
    raise OutOfMemory("out of memory: turn off what you do not use")


def retried(start: "Callable[[], Steps[None]]") -> "Steps[None]":
    """A task that begins again a second after it has not fitted."""
    tries = failed_s = 0
    while True:
        try:
            yield from guarded(start())
        except OutOfMemory:
            tries = tries + 1 if _uptime_s - failed_s < _UNUSED_S else 1
            if tries > _TRIES:
                raise  # only a restart mends a heap that is this fragmented
        failed_s = _uptime_s
        while failed_s == _uptime_s:
            yield IDLE


def at_any_cost(
    action: "Callable[[_T], None]", argument: "_T", let_go: "Callable[[], None]"
) -> None:
    """For the last act before a restart. `let_go` must drop what still refers to the clock."""
    try:
        action(argument)
    except MemoryError:
        let_go()
        gc.collect()
        for names in _held.values():
            if names is not _held[""]:
                names.clear()
        forget()
        gc.collect()
        action(argument)
