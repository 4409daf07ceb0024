"""The optional parts. Each is loaded only while it is on, and none can stop the clock.

A part has `steps()` and `close()`. Whatever it raises, the clock runs without it, says why, and
tries again later.
"""

from micropython import const

from clockd.drivers.board import SPEC
from clockd.runtime import memory
from clockd.runtime.tasks import IDLE, LOAD_US, Task
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Literal, TypeAlias, TypedDict

    from clockd.face import leds
    from clockd.face.face import Face
    from clockd.feed import port
    from clockd.runtime.tasks import Steps
    from clockd.settings.values import Values
    from clockd.sources import gps, ntp
    from clockd.timebase.records import Sample
    from clockd.timebase.view import View

    Name: TypeAlias = Literal["ntp", "gps", "feed", "leds"]

    class Running(TypedDict, total=False):
        ntp: ntp.Part
        gps: gps.Part
        feed: port.Part
        leds: leds.Part


NAMES: "tuple[Name, ...]" = ("ntp", "gps", "feed", "leds")
_FIRST_RETRY_S = const(60)
_LAST_RETRY_S = const(3600)


def wanted(name: "Name", values: "Values") -> bool:
    if name == "ntp":
        return bool(
            (values["ntp"] or values["ut1_server"]) and values["wifi_ssid"] and SPEC["wifi"]
        )
    return values[name] != "off" or (name == "feed" and values["pulse"] == "on")


def _key(name: "Name", values: "Values") -> tuple[str, ...]:
    """The settings that restart a part."""
    if name == "ntp":
        return values["ntp"], values["ut1_server"], values["wifi_ssid"], values["wifi_password"]
    if name == "gps":
        return values["gps"], values["gps_baud"], values["gps_edge"]
    if name == "feed":
        return (
            values["feed"],
            values["feed_time"],
            values["pulse"],
            values["feed_baud"],
            values["mount"],
        )
    return values["leds"], values["led_turn"], values["led_mirror"], values["led_input"]


class Parts:
    def __init__(self, view: "View", offer: "Callable[[Sample], bool]", face: "Face") -> None:
        self._view, self._offer, self._face = view, offer, face
        self.running: Running = {}
        self.tasks: dict[str, Task] = {}
        self.failures: dict[str, str] = {}  # why each part that should be running is not
        self.changed = True  # for the loop, which clears it
        self._keys: dict[str, tuple[str, ...]] = {}
        self._retry_s = self._wait_s = 0

    def configure(self, left_off: "dict[Name, str]") -> None:
        """Start and stop whatever the settings ask. What is `left_off` waits an hour."""
        values = self._view.values
        for name in NAMES:
            if _key(name, values) != self._keys.get(name):
                self._keys[name] = _key(name, values)
                self._stop(name)
                self.failures.pop(name, None)
                if wanted(name, values) and name in left_off:
                    self.failures[name] = left_off[name]
                    self._wait_s = _LAST_RETRY_S
                elif wanted(name, values):
                    self._start(name)

    def _make(self, name: "Name") -> None:
        if name == "ntp":
            from clockd.sources import ntp

            memory.spare_the_radio()
            self._face.blank()  # starting the radio can block for a second
            self.running[name] = ntp.Part(self._view, self._offer)
        elif name == "gps":
            from clockd.sources import gps

            self.running[name] = gps.Part(self._view, self._offer)
        elif name == "feed":
            from clockd.feed import port

            self.running[name] = port.Part(self._view)
        else:
            from clockd.face import leds

            self.running[name] = leds.Part(self._view, self._face)

    def _start(self, name: "Name") -> None:
        memory.make_room()
        try:
            with memory.Holding(name):
                self._make(name)
            self.tasks[name] = Task(self._guard(name, self.running[name].steps()))
            self.failures.pop(name, None)
        except Exception as error:
            self.fail(name, error)
        self.changed = True

    def _guard(self, name: "Name", steps: "Steps[None]") -> "Steps[None]":
        try:
            yield from steps
        except Exception as error:
            self.fail(name, error)
        while True:
            yield IDLE

    def _stop(self, name: "Name") -> None:
        self.changed = True
        self.tasks.pop(name, None)
        try:
            if name in self.running:
                self.running.pop(name).close()
        except Exception:
            pass  # it is being given up anyway
        memory.release(name)

    def fail(self, name: "Name", error: Exception) -> None:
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
                for name in NAMES if self._wait_s <= 0 else ():
                    if name in self.failures:
                        yield LOAD_US
                    if name in self.failures:
                        self._start(name)
            yield IDLE
