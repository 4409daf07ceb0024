"""The optional parts. Each is loaded only while it is on, and none can stop the clock.

A part's module has a class `Part(view, offer)` with `steps()` and `close()`. Whatever it raises,
the clock runs without it, says why, and tries again later.
"""

import gc
import sys

from micropython import const

from clockd.drivers.board import SPEC
from clockd.runtime.memory import drop, drop_constructors
from clockd.runtime.tasks import IDLE, LOAD_US, Task
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import Any

    from clockd.runtime.tasks import Steps
    from clockd.timebase.records import Sample
    from clockd.timebase.view import View

# Its module, and the settings that restart it.
_PARTS = (
    ("ntp", "clockd.sources.ntp", "ntp wifi_ssid wifi_password"),
    ("gps", "clockd.sources.gps", "gps gps_baud gps_edge"),
    ("feed", "clockd.feed.port", "feed pulse feed_baud mount"),
    ("leds", "clockd.face.leds", "leds led_turn led_mirror led_input"),
)
_FIRST_RETRY_S = const(60)
_LAST_RETRY_S = const(3600)


def wanted(name: str, values: "Mapping[str, Any]") -> bool:
    if name == "ntp":
        return bool(values["ntp"] and values["wifi_ssid"] and SPEC["wifi"])
    return bool(values[name] != "off" or (name == "feed" and values["pulse"] == "on"))


class Parts:
    def __init__(
        self, view: "View", offer: "Callable[[Sample], bool]", darken: "Callable[[], None]"
    ) -> None:
        self._view, self._offer, self._darken = view, offer, darken
        self.running: dict[str, Any] = {}
        self.tasks: dict[str, Task] = {}
        self.failures: dict[str, str] = {}  # why each part that should be running is not
        self.changed = True  # for the loop, which clears it
        self._keys: dict[str, list[object]] = {}
        self._modules: dict[str, list[str]] = {}
        self._retry_s = self._wait_s = 0

    def configure(self, safe: bool = False) -> None:
        """Start and stop whatever the settings ask. After a `safe` start, not for an hour."""
        values = self._view.values
        for name, module, settings in _PARTS:
            key = [values[setting] for setting in settings.split()]
            if key != self._keys.get(name):
                self._keys[name] = key
                self._stop(name)
                self.failures.pop(name, None)
                if wanted(name, values) and safe:
                    self.failures[name] = "left off after repeated crashes"
                    self._wait_s = _LAST_RETRY_S
                elif wanted(name, values):
                    self._start(name, module)

    def _start(self, name: str, module: str) -> None:
        gc.collect()
        resident = set(sys.modules)
        if name == "ntp":
            self._darken()  # starting the radio can block for a second
        try:
            try:
                __import__(module)
                part = self.running[name] = sys.modules[module].Part(self._view, self._offer)
            finally:
                self._modules[name] = [loaded for loaded in sys.modules if loaded not in resident]
            drop_constructors(part)  # its module is loaded anew for each start
            self.tasks[name] = Task(self._guard(name, part.steps()))
            self.failures.pop(name, None)
        except Exception as error:
            self.fail(name, error)
        self.changed = True

    def _guard(self, name: str, steps: "Steps[None]") -> "Steps[None]":
        try:
            yield from steps
        except Exception as error:
            self.fail(name, error)
        while True:
            yield IDLE

    def _stop(self, name: str) -> None:
        self.changed = True
        self.tasks.pop(name, None)
        try:
            if name in self.running:
                self.running.pop(name).close()
        except Exception:
            pass  # it is being given up anyway
        for module in self._modules.pop(name, ()):
            drop(module)

    def fail(self, name: str, error: Exception) -> None:
        self._stop(name)
        self.failures[name] = ("%s: %s" % (type(error).__name__, error))[:56]
        events.add("%s failed: %s" % (name, self.failures[name]))
        self._wait_s = self._retry_s = min(max(_FIRST_RETRY_S, 2 * self._retry_s), _LAST_RETRY_S)

    def steps(self) -> "Steps[None]":
        second = 0
        while True:
            if self.failures and second != self._view.second:
                second = self._view.second
                self._wait_s -= 1
                for name, module, _ in _PARTS if self._wait_s <= 0 else ():
                    if name in self.failures:
                        yield LOAD_US
                    if name in self.failures:
                        self._start(name, module)
            yield IDLE
