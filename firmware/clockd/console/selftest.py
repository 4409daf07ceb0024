"""Measures on the board what the simulator has to assume. The host judges the figures."""

import gc
from time import ticks_diff, ticks_ms, ticks_us

from machine import Pin
from micropython import const

from clockd.console.command import Command
from clockd.console.meter import Meter
from clockd.drivers.board import PINS
from clockd.runtime import memory
from clockd.runtime.tasks import IDLE, LOAD_US

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps
    from clockd.timebase.records import Edge

_WATCH_MS = const(24_000)
_LARGEST_BYTES = const(32_768)  # asking for more would make an ESP32 take the radio's memory


def do_selftest(access: "Access", _: "Request") -> "Steps[Reply]":
    found: dict[str, object] = {}
    meter = access.meter = Meter()
    start_ms = ticks_ms()
    try:
        first = yield from _edge(access)
        yield from _bus(access, found)
        yield from _square_wave(access, found)
        while ticks_diff(ticks_ms(), start_ms) < _WATCH_MS:
            yield IDLE
        last = yield from _edge(access)
        yield from _memory(found)
    finally:
        access.meter = None
    found["digit_us"], found["step_us"], found["rtc_ppb"] = meter.digit_us, meter.step_us, None
    if first and last and 0 < last.count_s - first.count_s < 60:
        seconds = last.count_s - first.count_s
        fast_us = seconds * 1_000_000 - ticks_diff(last.ticks, first.ticks)
        found["rtc_ppb"] = fast_us * 1000 // seconds
    return found


def _edge(access: "Access") -> "Steps[Edge | None]":
    """One that was seen, and seen well, within the last quarter of a second."""
    start_ms = ticks_ms()
    while ticks_diff(ticks_ms(), start_ms) < 3000:
        edge = access.rtc.finder.edge()
        recent = edge and ticks_diff(ticks_us(), edge.ticks) < 250_000
        if edge and recent and edge.seen and edge.slop_us < 500:
            return edge
        yield IDLE
    return None


def _memory(found: "dict[str, object]") -> "Steps[None]":
    yield LOAD_US  # before which a small heap forgets what is not in use
    start_ticks = ticks_us()
    gc.collect()
    found["collect_us"] = ticks_diff(ticks_us(), start_ticks)
    found["free_bytes"] = gc.mem_free()
    fits, too_much = 0, 2 * _LARGEST_BYTES
    while too_much - fits > 256 and fits < _LARGEST_BYTES:
        size = (fits + too_much) // 2
        try:
            fits = yield from memory.guarded(_allocate(size))
        except memory.OutOfMemory:
            too_much = size
        gc.collect()
    found["block_bytes"] = fits


def _allocate(size: int) -> "Steps[int]":
    yield 3 * memory.COLLECT_US
    return len(bytearray(size))


def _bus(access: "Access", found: "dict[str, object]") -> "Steps[None]":
    registers, errors, longest_us = bytearray(19), 0, 0
    for _ in range(200):
        yield None
        start_ticks = ticks_us()
        try:
            access.rtc.bus.read_registers(0x68, 0, registers)
            longest_us = max(longest_us, ticks_diff(ticks_us(), start_ticks))
        except OSError:
            errors += 1
    found["i2c_errors"], found["i2c_us"] = errors, longest_us or None


def _square_wave(access: "Access", found: "dict[str, object]") -> "Steps[None]":
    """Asked for 1024 Hz, a DS3231M stays at 1 Hz. The oscillator itself is not touched."""
    found["sqw"] = found["mems"] = None
    pin, bus = Pin(PINS["sqw"]), access.rtc.bus
    for _ in range(3):
        edge = yield from _edge(access)
        yield None
        if edge and access.rtc.finder.wired and ticks_diff(ticks_us(), edge.ticks) < 450_000:
            level = pin.value()
            found["sqw"] = "rising" if level else "falling"
            if bus.answers(0x68, b"\x0e\x08"):
                start_ticks, steady = ticks_us(), True
                while steady and ticks_diff(ticks_us(), start_ticks) < 2000:
                    steady = pin.value() == level
                bus.answers(0x68, b"\x0e\x00")
                found["mems"] = steady
            return


COMMANDS = {"selftest": Command(do_selftest)}
