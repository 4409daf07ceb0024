"""Lets a module name its constants and still import on CPython."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    _T = TypeVar("_T")


def const(value: "_T") -> "_T":
    """MicroPython's compiler knows this name, and folds the value into the code."""
    return value
