"""Starts the daemon under the watchdog, and sees that a stopped clock shows nothing."""

import io
import sys
from time import sleep_ms

import machine
import micropython

from clockd import events
from clockd.drivers.board import SPEC
from clockd.drivers.bus import Bus

_leases: list[machine.Timer] = []  # a timer that nothing refers to would be collected


def _darken(bus: Bus) -> None:
    for address in (0x3C, 0x3D):
        bus.answers(address, b"\x00\xae")


def _log_crash(error: Exception) -> None:
    trace = io.StringIO()
    sys.print_exception(error, trace)
    lines = trace.getvalue().strip().split("\n")
    text = ("crash: %s at %s" % (lines[-1][:36], lines[-2].split("/")[-1].replace('"', "")))[:76]
    repeated = any(entry.endswith(text) for entry in events.entries[-4:])
    events.add(text)
    if not repeated:  # or a crash at every start would wear out the flash
        events.save()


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
    machine.WDT(timeout=8000)
    bus = Bus()
    _darken(bus)  # it still shows the time at which the last run ended
    events.load()
    try:
        from clockd.daemon import Daemon
        from clockd.settings.current import Settings

        events.add("start: " + ("reset" if machine.reset_cause() == machine.WDT_RESET else "power"))
        daemon = Daemon(bus, Settings())
        micropython.kbd_intr(-1)
        leave_s = daemon.run(machine.WDT(timeout=4000))
        events.save()
    except Exception as error:
        micropython.kbd_intr(3)
        machine.WDT(timeout=8000)
        bus.reset()
        _darken(bus)
        _log_crash(error)
        sleep_ms(2000)  # the opening through which a broken firmware can be replaced
        leave_s = 0
    if not leave_s:
        sleep_ms(50)  # lets the last reply leave
        machine.reset()
    micropython.kbd_intr(3)
    _lease(leave_s)
