"""Starts the daemon under the watchdog, and sees that a stopped clock shows nothing."""

from time import sleep_ms

import machine
import micropython

from clockd.drivers import restarts
from clockd.drivers.board import PINS, SPEC
from clockd.drivers.bus import Bus
from clockd.runtime import crash, memory
from clockd.storage import events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.parts import Name

_TOO_MANY = 3  # crashes in a row
_leases: list[machine.Timer] = []  # a timer that nothing refers to would be collected


def _darken(bus: Bus) -> None:
    for address in (0x3C, 0x3D):
        bus.answers(address, b"\x00\xae")
    try:
        if "led_cs" in PINS:  # whatever the settings, which may be lost while the LEDs are lit
            from clockd.drivers.max7219 import Chain

            Chain()
    except Exception:
        pass  # out of memory after a crash; the restart comes here again


def _start_radio() -> None:
    """Before the heap grows: on an ESP32 it would take the memory that the radio needs."""
    try:
        import network

        network.WLAN(network.STA_IF).active(True)
    except Exception:
        pass  # the NTP part tries again, and says why if it cannot


def _left_off(cause: str, crashes: int) -> "dict[Name, str]":
    """The parts that must not start, and why."""
    if crashes < _TOO_MANY:
        return {}
    if cause == "brown-out":
        events.add("safe start: no radio, as the supply is too weak")
        return {"ntp": "left off after brown-outs: the supply is too weak"}
    from clockd.runtime.parts import NAMES

    events.add("safe start: only the face and the console")
    return dict.fromkeys(NAMES, "left off after repeated crashes")


def _serve(bus: Bus, watchdog: machine.WDT, cause: str, crashes: int) -> int:
    """Returns the seconds for which the prompt is wanted."""
    with memory.Holding("daemon"):  # late, so that a failure to load them can be logged
        from clockd.runtime.parts import wanted
        from clockd.settings.current import Settings

    left_off = _left_off(cause, crashes)
    settings = Settings()
    watchdog.feed()
    if wanted("ntp", settings.values) and "ntp" not in left_off:
        _start_radio()
        watchdog.feed()
    memory.forget()  # or the daemon might use a module that it does not hold
    with memory.Holding("daemon"):
        from clockd.runtime.daemon import Daemon

    watchdog.feed()
    daemon = Daemon(bus, settings, left_off)
    micropython.kbd_intr(-1)
    return daemon.run(machine.WDT(timeout=4000))


def _lease(seconds: int) -> None:
    """Feed the watchdog for a while at the prompt. When that ends, it restarts the clock."""
    watchdog = machine.WDT(timeout=8000)
    left = [seconds]

    def feed(_timer: object) -> None:
        if left[0] > 0:
            left[0] -= 1
            watchdog.feed()

    _leases.append(machine.Timer(SPEC["timer"]))
    _leases[0].init(period=1000, mode=machine.Timer.PERIODIC, callback=feed)


def run() -> None:
    # From here on, even a Ctrl-C that reaches the prompt ends in a restart.
    watchdog = machine.WDT(timeout=8000)
    memory.begin(SPEC["heap_bytes"])
    bus = Bus()
    _darken(bus)  # it still shows the time at which the last run ended
    micropython.alloc_emergency_exception_buf(100)  # so that a MemoryError can say where
    cause, crashes = restarts.begin()
    leave_s = 0
    try:
        events.load()
        events.add("start: " + cause)
        leave_s = _serve(bus, watchdog, cause, crashes)
        restarts.note(restarts.ASKED, 0)
        _darken(bus)
        events.save()
    except Exception as error:
        micropython.kbd_intr(3)
        machine.WDT(timeout=8000)
        restarts.crashed()
        bus.reset()
        _darken(bus)
        crash.log(error)
        sleep_ms(2000)  # the opening through which a broken firmware can be replaced
    if not leave_s:
        sleep_ms(50)  # lets the last reply leave
        machine.reset()
    micropython.kbd_intr(3)
    _lease(leave_s)
