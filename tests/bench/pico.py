"""Measurements on the emulated Pico."""

import random
import tempfile
from pathlib import Path

import numpy as np

from lastclock.iers import earth as iers
from support import emulator, rig, truth

# What a single-precision clock would do: the USNO's two-term formula, with the day split off.
FLOAT_FORMULA = """
from math import sin, cos, radians
def float_last(day, second, longitude):
    d0 = day - 0.5
    hours = second / 3600
    d = d0 + hours / 24
    t = d / 36525
    gmst = (6.697375 + 0.065709824279 * d0 + 1.0027379 * hours + 0.0000258 * t * t) % 24
    node = radians(125.04 - 0.052954 * d)
    sun = radians(280.47 + 0.98565 * d)
    obliquity = radians(23.4393 - 0.0000004 * d)
    eqeq = (-0.000319 * sin(node) - 0.000024 * sin(2 * sun)) * cos(obliquity)
    return (gmst + eqeq + longitude / 15) % 24 * 3600
"""
OUR_READING = """
from clockd.astro.line import Line
from clockd.timebase.running import RunningClock
clock = RunningClock(0)
clock.step(0, 0)
line = Line(123_456_789_000, 123_456_789_000 + 3_609_856_473_000)
line.seek(3000)
"""
OURS, FLOATS = (
    "line.read(clock.us_at(654_321))",
    "float_last(9871, 10_800 + i, -80.3822)",
)
TIMED = """
import gc, time
def timed():
    used, start = gc.mem_alloc(), time.ticks_us()
    for i in range(100):
        %s
    return time.ticks_diff(time.ticks_us(), start) / 100, (gc.mem_alloc() - used) / 100
print(*timed())
"""


def _pico(image, **settings):
    with tempfile.TemporaryDirectory() as scratch:
        return emulator.already_set(image, Path(scratch), dut1="auto", **settings)


def dut1_us(at_us):
    return round(iers.load().dut1_s(*divmod(at_us, truth.DAY_US)) * 1e6)


def busy_console(pico, seconds):
    end_us = pico.now_us + seconds * 1e6
    pico.console += b"\n"
    while pico.now_us < end_us:
        if pico.console.endswith(b"\n"):
            pico.console.clear()
            pico.send("console", b"status\n")
        pico.run(0.002)


def boot_and_reading(image):
    """Seconds to the first LAST, with the RTC's edge just missed; and the cost of a reading."""
    pico = _pico(image, feed="mount", gps="on", pulse="on")
    start_us = pico.now_us
    while not pico.panel.bytes_heard > 10:  # the RTC has been read once by now
        pico.run(0.005)
    pico.rtc.adjust(phase_ns=50_000_000)
    while not (pico.panel.level() and any(pico.panel.visible()[5 * 128 : 6 * 128])):
        pico.run(0.01)  # until the foot of the large digits is lit
    boot_s = (pico.now_us - start_us) / 1e6
    pico.run(2)
    pico.take_prompt()
    pico.at_prompt("archive.mount()\n" + FLOAT_FORMULA + rig.beside(OUR_READING))
    empty_us = float(pico.at_prompt(TIMED % "pass").split()[0])
    reading = {}
    for name, call in (("ours", OURS), ("floats", FLOATS)):
        pico.at_prompt("gc.collect()")
        us, allocated = map(float, pico.at_prompt(rig.beside(TIMED % call)).split())
        reading[name] = (us - empty_us, allocated)
    days = range(100, 36525, 731)
    floats_s = pico.at_prompt(f"for d in {days!r}: print('%.3f' % float_last(d, 43210, 0))").split()
    exact_s = truth.last_s(np.array(days) * truth.DAY_US + 43210 * 10**6)
    float_error_s = abs(truth.wrapped(np.array(floats_s, float) - exact_s)).max()
    return boot_s, reading, float_error_s


def latencies_ms(image, seconds=9):
    """Worst lateness of the digit and of NMEA, while the two kinds of second pass each other."""
    middle_us = truth.us_of(rig.START) // 10**6 * 10**6 + (8 + 3 + seconds // 2) * 10**6
    ut1_us = dut1_us(middle_us)
    longitude = -80 - float(truth.last_s(middle_us + ut1_us, -80) % 1) / 240
    pico = _pico(image, feed="nmea", longitude=longitude)
    pico.run(3)
    pico.transfers.clear()
    pico.feed.clear()
    busy_console(pico, seconds)
    phase_s = truth.last_s(np.array(pico.digit_starts_us()) + ut1_us, longitude)
    times = [at_us for at_us, _ in pico.feed]
    bursts = np.array([b for a, b in zip([0, *times], times, strict=False) if b - a > 300_000])
    return ((phase_s + 0.5) % 1 - 0.5) * 1e3, ((bursts + 500_000) % 10**6 - 500_000) / 1e3


def lx200_delays_ms(image, seconds=40):
    """From the end of each poll to the first byte of its reply. `status` is asked every 3 s.
    The polls that met a write of the flash are given apart."""
    pico = _pico(image, feed="lx200")
    pico.run(3)
    chance = random.Random(1)
    delays, with_writes, asked_us, next_us = [], [], None, 0
    stored = bytes(pico.filesystem)

    def poll():
        nonlocal asked_us, next_us, stored
        if asked_us and pico.feed:
            before, stored = stored, bytes(pico.filesystem)
            (delays if stored == before else with_writes).append((pico.feed[0][0] - asked_us) / 1e3)
            # The reply takes 9.4 ms on the wire at 9600 baud.
            asked_us, next_us = None, pico.feed[0][0] + 9400 + chance.randrange(30_000)
        elif not asked_us and pico.now_us >= next_us:
            pico.feed.clear()
            pico.send("feed", b":GS#")
            asked_us = pico.now_us + 4167  # when its last byte has arrived

    for step in range(seconds * 500):
        if step % 1500 == 0:
            pico.send("console", b"status\n")
        pico.run(0.002)
        poll()
    assert pico.console.count(b'"valid":true') >= seconds // 3
    return np.array(delays), with_writes


def idle_bytes(image, feed):
    """Allocated in each second, on average, when nothing talks to the clock."""
    pico = _pico(image, feed=feed)
    pico.run(3)
    pico.take_prompt()
    pico.at_prompt("archive.mount()\nimport sys; sys.modules.clear()")
    code = rig.beside((rig.ON_MICROPYTHON / "allocation.py").read_text())
    return float(pico.at_prompt(code, 40).split()[0])
