"""Keeps rarely used code out of RAM."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

loads = 0  # each leaves some garbage


def borrow(name: str) -> "Any":
    """Import a module that lives only while something refers to it.

    So does whatever it imports that was not loaded yet. An import takes tens of milliseconds on
    a board, so a task asks for `tasks.LOAD_US` first.
    """
    global loads
    loads += 1
    resident = set(sys.modules)
    try:
        __import__(name)
        return sys.modules[name]
    finally:
        for loaded in list(sys.modules):
            if loaded not in resident and loaded.startswith("clockd."):
                drop(loaded)


def drop(name: str) -> None:
    """Forget a module, if it is loaded. A desktop has no need to."""
    if sys.implementation.name == "micropython" and name in sys.modules:
        del sys.modules[name]
        package, _, leaf = name.rpartition(".")
        if hasattr(sys.modules.get(package), leaf):
            delattr(sys.modules[package], leaf)
