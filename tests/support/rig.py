"""A simulated clock in virtual time, with the host's API on its console."""

import json
from pathlib import Path

import numpy as np

from lastclock.device.clock import Clock
from lastclock.install import boards, bundle
from lastclock.sim.virtual import VirtualSimulator, VirtualTransport
from support import truth

ON_MICROPYTHON = Path(__file__).parent.parent / "on_micropython"
START = "2027-01-10T03:00:00.3217"
LONGITUDE, LATITUDE = -80.3822, 38.4331


def built(board):
    return bundle.build(boards.load(board))


class Rig(VirtualSimulator):
    def __init__(
        self, flash, start=START, board="pico-w", panel="ssd1306", files=None, jitter_s=5e-4
    ):
        self.flash = flash
        bundle.write(files or built(board), flash, beside_others=True)
        super().__init__(flash, boards.load(board), truth.us_of(start), panel)
        self.transport = VirtualTransport(self, jitter_s)
        self.longitude = LONGITUDE
        self.dut1_us = 0  # the true UT1 minus the world's count
        self._clock = None
        self._seen = []
        self.do((ON_MICROPYTHON / "watcher.py").read_text())

    @property
    def clock(self):
        self._clock = self._clock or Clock(self.transport)
        return self._clock

    def ready(self, **settings):
        """With its site and time set."""
        self.clock.set(**{"longitude": LONGITUDE, "latitude": LATITUDE, "dut1": 0} | settings)
        self.clock.sync(host_error=0)
        self.run(1)
        self.feed.clear()
        self.seen()
        return self

    def run(self, seconds, wake_on=""):
        while seconds > 600:  # before the watcher's ring fills
            super().run(600)
            self._collect()
            seconds -= 600
        super().run(seconds, wake_on)

    def _collect(self):
        while taken := self.get("watcher.take()"):
            pairs = zip(taken[::2], taken[1::2], strict=True)
            self._seen += [(at_us, None if second < 0 else second) for at_us, second in pairs]

    def type(self, data, seconds=1):
        """What comes back to someone at a terminal."""
        self.console.clear()
        self.send("console", data)
        self.run(seconds)
        return self.console.decode()

    def request(self, command):
        return self.clock._console.request(command)

    def power_cycle(self, off_s=1):
        self.get(f"control.cut_power({round(off_s * 1e6)})")
        self.run(off_s + 3)

    def adjust_rtc(self, **changes):
        self.get(f"world.rtc.adjust(**{changes!r})")

    def true_last_s(self, at_us):
        return truth.last_s(np.asarray(at_us) + self.dut1_us, self.longitude)

    def error_ms(self):
        """How late or early the face turns, as LAST minus the truth; and the bound claimed."""
        self.seen()
        self.run(2.1)
        at_us, second = self.seen()[-1]
        assert second is not None, self.clock.status()
        error_s = truth.wrapped(second - self.true_last_s(at_us))
        return float(error_s) * 1e3, self.clock.status().error_bound_ms

    def seen(self):
        """Since the last call: (when the change began, the second shown). None is no time."""
        self._collect()
        seen, self._seen = self._seen, []
        return seen

    def shown(self):
        return self.get("watcher.read()")

    def text(self):
        """The lines of small text on the panel."""
        return self.get("watcher.text()")

    def saved(self, name):
        return json.loads((self.flash / name).read_text())["data"]
