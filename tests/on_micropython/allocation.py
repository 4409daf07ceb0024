"""Runs the daemon, and prints the bytes allocated in an idle second and those alive."""

import gc

import machine

from clockd.drivers.bus import Bus
from clockd.runtime import memory
from clockd.runtime.daemon import Daemon
from clockd.settings.current import Settings


class Meter:
    """Stands in for the watchdog, which is fed once a second."""

    def __init__(self):
        self.watchdog = machine.WDT(timeout=8000)
        self.used = [0] * 16
        self.seconds = 0

    def feed(self):
        self.watchdog.feed()
        self.used[self.seconds] = gc.mem_alloc()
        self.seconds += 1
        if self.seconds == len(self.used):
            raise SystemExit


meter = Meter()
memory.begin()
daemon = Daemon(Bus(), Settings(), {})
try:
    daemon.run(meter)
except SystemExit:  # no name that the bundler shortens can be used to end it
    pass
assert daemon.mount_fast_ms() is None and daemon.edge() == "sqw"
steps = [b - a for a, b in zip(meter.used[5:], meter.used[6:]) if b > a]
print(sum(steps) / len(steps), [gc.collect(), gc.mem_alloc()][1])
