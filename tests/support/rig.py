"""A simulated clock in virtual time, with the host's API on its console."""

import ast
import hashlib
import json
import marshal
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from lastclock.device.clock import Clock
from lastclock.install import boards, bundle, flat
from lastclock.sim.virtual import VirtualSimulator, VirtualTransport
from support import truth
from support.paths import ROOT

ON_MICROPYTHON = Path(__file__).parent.parent / "on_micropython"
START = "2027-01-10T03:00:00.3217"
LONGITUDE, LATITUDE = -80.3822, 38.4331


@cache
def built(board):
    """Kept on disk until a source changes, or every test process would compile it."""
    sources = [*ROOT.glob("firmware/**/*.*"), *ROOT.glob("host_tools/lastclock/install/*.py")]
    sources += [*ROOT.glob("host_tools/lastclock/sim/world/*watcher.py")]
    sources += [*ROOT.glob("boards/*"), ROOT / "pyproject.toml"]
    contents = [(str(path), path.read_bytes()) for path in sorted(sources) if path.suffix != ".pyc"]
    key = hashlib.sha256(repr(contents).encode()).hexdigest()
    kept = ROOT / "build" / "bundles" / Path(board).name
    with suppress(OSError, KeyError):
        return marshal.loads(kept.read_bytes())[key]
    files = bundle.build(boards.load(board))
    kept.parent.mkdir(parents=True, exist_ok=True)
    spare = kept.with_name(f"{kept.name}.{os.getpid()}")
    spare.write_bytes(marshal.dumps({key: files}))
    spare.replace(kept)
    return files


def mounting(folder):
    """MicroPython code that mounts the archive in that folder, as main.py does."""
    name = next(Path(folder).glob("_lc*")).stem
    return f"import sys; sys.path[:] = ['']; import {name}; {name}.mount()\n"


def beside(code):
    """Code that uses the firmware, with the names by which it will find it in the archive."""
    short = bundle.compacted().short_names
    tree = flat.rewrite(ast.parse(code), bundle.module_names())
    own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.endswith("_"):
            node.names = [ast.alias(short.get(a.name, a.name), a.name) for a in node.names]
        elif isinstance(node, ast.Attribute) and node.attr not in own:
            ours = ast.unparse(node.value) != "self"
            node.attr = short.get(node.attr, node.attr) if ours else node.attr
    return ast.unparse(tree) + "\n"


def damaged(archive, module):
    """With one bit of that module's code flipped. Its .mpy begins with its own name."""
    name = bundle.module_names().get("clockd." + module.replace("/", "."), module).encode()
    (start,) = re.finditer(rb"M\x06.{5,7}" + name + rb"\x00", archive, re.DOTALL)
    at = start.start() + 200
    return archive[:at] + bytes([archive[at] ^ 1]) + archive[at + 1 :]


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
        self._on_us = 0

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
            span_s = 600 if self.now_us >= self._on_us else (self._on_us - self.now_us) / 1e6
            span_s = min(span_s, seconds)
            super().run(span_s)
            self._seen += self.changes()
            seconds -= span_s
        super().run(seconds, wake_on)

    def type(self, data, seconds=1):
        """What comes back to someone at a terminal."""
        self.console.clear()
        self.send("console", data)
        self.run(seconds)
        return self.console.decode()

    def request(self, command):
        return self.clock._console.request(command)

    def power_cycle(self, off_s=1):
        self.cut_power(off_s)
        self.run(off_s + 3)

    def cut_power(self, off_s):
        self.power(False)
        self._on_us = self.now_us + round(off_s * 1e6)
        self.schedule(self._on_us, lambda: self.power(True))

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
        seen, self._seen = self._seen + self.changes(), []
        return seen

    def modules(self):
        """By their names in the source."""
        loaded = super().modules()
        return [name for name, flat in bundle.module_names().items() if flat in loaded]

    def damage(self, module):
        with next(self.flash.glob("_lc*")).open("r+b") as file:  # which the firmware has open
            data = damaged(file.read(), module)
            file.seek(0)
            file.write(data)

    def saved(self, name):
        return json.loads((self.flash / name).read_text())["data"]
