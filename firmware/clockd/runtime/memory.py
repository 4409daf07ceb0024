"""Keeps rarely used code out of RAM."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ON_A_BOARD = sys.implementation.name == "micropython"
loads = 0  # each leaves some garbage


def borrow(name: str) -> "Any":
    """Import a module that lives only while something refers to it.

    So does whatever it imports that was not loaded yet. An import takes up to 0.2 s on
    a board, so a task asks for `tasks.LOAD_US` first.
    """
    global loads
    loads += 1
    if _ON_A_BOARD:
        gc.collect()  # an import leaves names for good, and they must not be strewn over the heap
    resident = set(sys.modules)
    try:
        __import__(name)
        return sys.modules[name]
    finally:
        for loaded in list(sys.modules):
            if loaded not in resident and loaded.startswith(("clockd.", "adafruit_")):
                drop(loaded)


def drop_constructors(*made: object) -> None:
    """For objects that are made once each time that their module is loaded."""
    for one in made:
        drop_methods(type(one), "__init__")


def drop_methods(kind: type, names: str) -> None:
    for name in names.split():
        setattr(kind, name, None)  # `del` would leave the method in the class's table


def drop(name: str) -> None:
    """Forget a module, if it is loaded. A desktop has no need to."""
    if _ON_A_BOARD and name in sys.modules:
        del sys.modules[name]
        package, _, leaf = name.rpartition(".")
        if hasattr(sys.modules.get(package), leaf):
            delattr(sys.modules[package], leaf)
