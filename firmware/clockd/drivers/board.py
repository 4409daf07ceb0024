"""The board's pins and peripherals, as its data file describes them."""

import json
import sys
from array import array
from time import ticks_diff, ticks_us

from machine import UART, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def resource(name: str) -> str:
    with open(sys.path[0] + "/" + name) as file:
        return str(file.read())


SPEC: "dict[str, Any]" = json.loads(resource("board.json"))
PINS: dict[str, int] = SPEC["pins"]
LATENCY_US = 100 if SPEC["hard_irq"] else 600  # how late an interrupt may be


def input_pin(name: str) -> Pin:
    # Always pulled up: SQW is open drain, and the RP2350's pull-downs can stick (erratum E9).
    return Pin(PINS[name], Pin.IN, Pin.PULL_UP)


def uart(name: str, baud: int, txbuf: int, rxbuf: int) -> UART:
    tx, rx = Pin(PINS[name + "_tx"]), input_pin(name + "_rx")
    return UART(SPEC[name + "_uart"], baud, tx=tx, rx=rx, txbuf=txbuf, rxbuf=rxbuf, timeout=0)


def on_edges(pin: Pin, handler: "Callable[[Pin], None]") -> None:
    if SPEC["hard_irq"]:
        pin.irq(handler, Pin.IRQ_RISING | Pin.IRQ_FALLING, hard=True)
    else:  # the esp32 port has soft interrupts only, and rejects `hard`
        pin.irq(handler, Pin.IRQ_RISING | Pin.IRQ_FALLING)


class Stamps:
    """The tick counts of a pin's last four edges."""

    def __init__(self, name: str) -> None:
        self._ticks = array("i", (-1, -1, -1, -1))
        self._next = 0
        self._pin = input_pin(name)
        self.latency_us = LATENCY_US
        on_edges(self._pin, self._on_edge)

    def _on_edge(self, _pin: Pin) -> None:
        self._ticks[self._next] = ticks_us()
        self._next = (self._next + 1) & 3

    def take(self, from_ticks: int, width_us: int) -> int:
        """Microseconds from `from_ticks` to the first stamp in the window, or -1.

        The stamps are forgotten, or they would match again when the counter wraps.
        """
        first_us = -1
        for index in range(4):
            if self._ticks[index] >= 0:
                after_us = ticks_diff(self._ticks[index], from_ticks)
                self._ticks[index] = -1
                if 0 <= after_us <= width_us:
                    first_us = width_us = after_us
        return first_us
