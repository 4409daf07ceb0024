"""Measurements that need no emulator: on the wasm build, in the simulator, and of the host."""

import compileall
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from bench import pico
from lastclock import resources
from support import interpreters, rig, truth

_SKYFIELD = """
from skyfield.api import load, wgs84
print(wgs84.latlon(0, -80.3822).lst_hours_at(load.timescale().utc(2025, 1, 1)) * 3600)
"""
_STOCK_SHOW = """
from adafruit_ssd1306 import SSD1306_I2C
class Bus:
    sent = 0
    try_lock = unlock = lambda self: True
    def writeto(self, address, data, start=0, end=None):
        self.sent += len(data) + 1
bus = Bus()
stock = SSD1306_I2C(128, 64, bus)
bus.sent = 0
stock.show()
print(bus.sent)
"""


def reading_on_wasm():
    """Instructions and bytes for one reading: ours, and the float formula's."""
    setup = pico.FLOAT_FORMULA + pico.OUR_READING

    def cost(call):
        printed, fuel = interpreters.wasm(setup + pico.TIMED % call)
        return fuel / 100, float(printed.split()[1])

    empty = cost("pass")[0]
    return [(fuel - empty, allocated) for fuel, allocated in map(cost, (pico.OURS, pico.FLOATS))]


def memory_on_wasm(start=rig.START, **settings):
    """Bytes allocated in an idle second, and bytes alive, with 32-bit words."""
    with tempfile.TemporaryDirectory() as scratch, rig.Rig(Path(scratch), start) as donor:
        donor.ready(dut1="auto", **settings).clock.load_iers()
        registers = donor.rtc().registers
        board = (rig.ON_MICROPYTHON / "lean_board.py").read_text()
        code = f"{board}\n{rig.mounting(scratch)}prepare('/_', bytes({registers}))\n"
        code += (rig.ON_MICROPYTHON / "allocation.py").read_text()
        idle, after = map(float, interpreters.wasm(rig.beside(code), scratch)[0].split())
    before = int(interpreters.wasm(f"{board}\nimport gc; gc.collect(); print(gc.mem_alloc())")[0])
    return idle, after - before


def in_the_simulator():
    """Worst digit lateness in a busy hour, display bytes a second, the stock's, and boot time."""
    with tempfile.TemporaryDirectory() as scratch, rig.Rig(Path(scratch)) as clock:
        clock.ready(feed="nmea")
        heard = clock.panel().bytes_heard
        seen = []
        for _ in range(3600):
            clock.type(b"status\n" * 5)
            seen += clock.seen()
        at_us, shown = np.array(seen, dtype=np.int64).T
        late_ms = abs(truth.wrapped(clock.true_last_s(at_us) - shown)).max() * 1e3
        bytes_a_second = (clock.panel().bytes_heard - heard) / 3600
        boots_s = []
        for _ in range(20):
            on_us = clock.now_us + 1_047_000
            clock.power_cycle(1.047)
            boots_s.append((next(at for at, s in clock.seen() if s is not None) - on_us) / 1e6)
        stock = int(interpreters.unix(rig.mounting(scratch) + _STOCK_SHOW, scratch))
        return late_ms, bytes_a_second, stock, max(boots_s)


def fast_year_s():
    """`sim --scenario` as a process, with a change of temperature every hour."""
    lines = [{"start": rig.START, "fast": True}, {"at": 1, "set": {"longitude": 0}}]
    for hour in range(1, 8761):
        lines.append({"at": hour * 3600, "rtc": {"celsius": 10 + hour % 24 / 2, "ppm": 0.3}})
        if hour % 720 == 1:
            lines.append({"at": hour * 3600, "sync": {"within_s": 0.02}})
    lines.append({"at": 8760 * 3600, "look": True})
    with tempfile.NamedTemporaryFile("w") as file:
        file.write("\n".join(map(json.dumps, lines)))
        file.flush()
        start = time.perf_counter()
        look = subprocess.check_output(
            [sys.executable, "-m", "lastclock", "sim", "--scenario", file.name]
        )
        assert json.loads(look)["status"]["valid"]
        return time.perf_counter() - start


def process_times_s():
    """`lastclock lst` and a Skyfield script, in turns; and how far their answers differ."""
    for folder in (resources.CLOCKD, resources.DATA.parent):
        compileall.compile_dir(folder, quiet=2)  # as pip does for Skyfield
    ours = [Path(sys.executable).with_name("lastclock"), "lst", "2025-01-01", "--json"]
    commands = ([*ours, "--longitude", "-80.3822"], [sys.executable, "-c", _SKYFIELD])
    times, answers = ([], []), [None, None]
    for _ in range(15):
        for which, command in enumerate(commands):
            start = time.perf_counter()
            answers[which] = json.loads(subprocess.check_output(command))
            times[which].append(time.perf_counter() - start)
    return median(times[0]), median(times[1]), abs(answers[0]["last_s"] - answers[1])
