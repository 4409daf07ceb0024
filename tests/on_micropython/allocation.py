"""Runs the daemon, and prints the bytes allocated in an idle second and those alive."""

import gc

import machine

from clockd.drivers.bus import Bus
from clockd.runtime import memory
from clockd.runtime.daemon import Daemon
from clockd.settings.current import Settings
from clockd.storage import events

USED = [0] * 16


class Meter:
    """Stands in for the watchdog, which is fed once a second."""

    def __init__(self):
        self.watchdog = machine.WDT(timeout=8000)
        self.seconds = 0

    def feed(self):
        self.watchdog.feed()
        USED[self.seconds] = gc.mem_alloc()
        self.seconds += 1
        if self.seconds == len(USED):
            raise SystemExit


meter = Meter()
memory.begin()
events.add("start: power")
daemon = Daemon(Bus(), Settings(), {})
try:
    daemon.run(meter)
except SystemExit:  # no name that the bundler shortens can be used to end it
    pass
assert daemon.view.problem is None, daemon.view.problem
steps = [b - a for a, b in zip(USED[5:], USED[6:]) if b > a]  # noqa: RUF007
print(sum(steps) / len(steps), [gc.collect(), gc.mem_alloc()][1])
