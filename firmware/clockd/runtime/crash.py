"""Puts a crash in the log. It stays in RAM, since by then there may be no room to load it."""

import io
import sys

from clockd.runtime import memory
from clockd.storage import events


def log(error: Exception) -> None:
    memory.at_any_cost(_write, error, _let_go)


def _let_go() -> None:
    events.journal = None  # which is all that still holds the daemon


def _write(error: Exception) -> None:
    """The bundle has no line numbers, which would cost RAM, so it names a file and a function.
    `host_tools/scripts/long_name.py` says which function a short name means."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    lines = trace.getvalue().strip().split("\n")
    place = lines[-2] if lines[1:] else "?"
    for noise in ('_"', '"', "  File ", ", line 1,"):
        place = place.replace(noise, "")
    events.add_crash("crash: %s at %s" % (lines[-1][:32], place))
