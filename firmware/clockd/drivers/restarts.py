"""Why the board restarted, kept in a word that outlives every reset but a power cut.

The ports' own causes cannot say: on rp2 `machine.reset()` is a watchdog reset, and on esp32 it is
the same as a panic. An esp32 also gives a brown-out as a power-on.
"""

import machine
from micropython import const

from clockd.drivers.board import SPEC

RUNNING = const(0x5A00)
CRASHED = const(0x5A10)
ASKED = const(0x5A20)


_crashes = 0


def note(state: int, crashes: int) -> None:
    global _crashes
    _crashes = crashes
    word = state | min(crashes, 15)
    if SPEC["scratch"]:
        machine.mem32[SPEC["scratch"]] = word
    else:
        machine.RTC().memory(word.to_bytes(2, "little"))


def crashed() -> None:
    note(CRASHED, _crashes)


def begin() -> tuple[str, int]:
    """The cause of this start, and how many crashes in a row led to it."""
    if SPEC["scratch"]:
        word = machine.mem32[SPEC["scratch"]]
    else:
        word = int.from_bytes(machine.RTC().memory()[:2], "little")
    port_cause = machine.reset_cause()
    cause, crashes = "reset", 0
    if port_cause == machine.PWRON_RESET:
        cause = "power"
        if word & ~15 in (RUNNING, CRASHED):  # the supply only dipped, or the word would be gone
            cause, crashes = "brown-out", (word & 15) + 1
    elif word & ~15 in (RUNNING, CRASHED):
        crashes = (word & 15) + 1
        if word & ~15 == RUNNING:
            cause = "watchdog" if port_cause == machine.WDT_RESET else "panic"
    note(RUNNING, crashes)
    return cause, crashes
