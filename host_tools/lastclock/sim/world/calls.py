"""What the host may ask of the world. Arguments and answers are data; `virtual.py` types them."""

import gc
import sys
from binascii import hexlify, unhexlify

from led_watcher import LedWatcher
from timeline import Alarm, Restart
from watcher import Watcher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from world import World


class Calls:
    def __init__(self, world: "World") -> None:
        self._world = world
        self._release = Alarm(world.timeline, lambda: world.wires.drive("button", 1))
        self._edges: list[tuple[str, int, int]] = []
        self.keeps_feed = True
        self._led_watcher: LedWatcher | None = None
        self.restart: Restart | None = None  # raised once the host's calls are over
        if not world.timeline.real:
            self._watcher = Watcher(world.timeline, world.panel, world.wires)

    def adjust(self, part: str, changes: "dict[str, Any]") -> None:
        world = self._world
        if part == "display":
            world.wires.plug(world.panel, changes.get("address"), changes.get("attached", True))
            return
        if part == "leds":
            self._adjust_leds(changes)
            return
        if part == "rtc":
            if "attached" in changes:
                world.wires.plug(world.rtc, 0x68, changes.pop("attached"))
            world.rtc.adjust(**changes)
            return
        if "read_us" in changes:
            world.flash.reads.each_us = changes.pop("read_us")
        target = world.receiver.broadcast if part == "receiver" else getattr(world, part)
        for name, value in changes.items():
            getattr(target, name)
            setattr(target, name, value)

    def _adjust_leds(self, changes: "dict[str, Any]") -> None:
        world = self._world
        for name, value in changes.items():
            getattr(world.leds, name)
            setattr(world.leds, name, value)
        if "kind" in changes:
            world.leds.power_up()
            if not world.timeline.real:
                self._led_watcher = LedWatcher(world.timeline, world.leds)

    def poke_leds(self, chip: int, register: int, value: int) -> None:
        self._world.leds.latch(chip, register, value)

    def send(self, port: str, data: str) -> None:
        getattr(self._world, port).arrive(unhexlify(data))

    def drive(self, pin: str, level: int) -> None:
        self._world.wires.drive(pin, level)

    def press(self, duration_us: int) -> None:
        self._world.wires.drive("button", 0)
        self._release.set(self._world.timeline.now_us + duration_us)

    def power(self, on: bool) -> None:
        if self._world.powered and not on:
            self.restart = Restart("power")
        self._world.powered = on

    def leap(self, at_s: int, sign: int) -> None:
        self._world.leap = (at_s, sign)

    def poke_rtc(self, register: int, values: list[int]) -> None:
        self._world.rtc.catch_up()
        self._world.rtc.registers[register : register + len(values)] = bytes(values)

    def reset_panel(self) -> None:
        self._world.panel.reset()

    def paint_panel(self, ram: str) -> None:
        self._world.panel.ram[:] = unhexlify(ram)

    def keep_feed(self, keep: bool) -> None:
        self.keeps_feed = keep

    def limit_heap(self, free_bytes: int) -> None:
        """Leave the firmware this much, whatever the world itself takes."""
        self._ballast: object = None
        for size in (2048, 64):
            try:
                while self.free_bytes() > free_bytes + size:
                    self._ballast = (self._ballast, bytearray(size))
            except MemoryError:
                pass  # what is left is in smaller pieces

    def forget_late_code(self) -> None:
        sys.modules["memory_"].forget()

    def free_bytes(self) -> int:
        gc.collect()
        return gc.mem_free()

    def true_us_of(self, ticks: int) -> int:
        return self._world.cpu.true_us_of(ticks)

    def edges(self) -> list[tuple[str, int, int]]:
        """The outputs' changes since the last call. The first call starts the record."""
        timeline = self._world.timeline
        self._world.wires.on_output = lambda pin, level: self._edges.append(
            (pin, level, timeline.now_us)
        )
        edges, self._edges = self._edges, []
        return edges

    def digits(self) -> int | None:
        if self._led_watcher and self._world.panel not in self._world.wires.chips.values():
            return self._led_watcher.read()
        return self._watcher.read()

    def figures(self) -> list[str]:
        return self._watcher.figures()

    def text(self) -> list[str]:
        return self._watcher.text()

    def changes(self, of_leds: bool = False) -> list[int]:
        watcher = self._led_watcher if of_leds else self._watcher
        return watcher.take() if watcher else []

    def watch(self, on: bool) -> None:
        self._watcher.follow(on)

    def frame(self) -> "dict[str, Any]":
        panel = self._world.panel
        return {
            "pixels": hexlify(panel.visible()).decode(),
            "level": panel.level(),
            "upside_down": panel.mirrored and panel.upended,
            "leds": self._world.leds.kind,
            "cells": hexlify(b"".join(self._world.leds.cells())).decode(),
        }

    def modules(self) -> list[str]:
        return [name for name in sys.modules if name.endswith("_")]

    def facts(self) -> "dict[str, Any]":
        world = self._world
        return {
            "restarts": world.restarts,
            "last_restart": world.last_restart,
            "flash_reads": world.flash.reads.count,
            "flash_writes": world.flash.writes,
            "bus_resets": world.bus_resets,
            "pins": world.wires.levels,
            "feed_baud": world.feed.baud,
            "ntp_requests": world.network.requests,
            "open_sockets": world.network.open_sockets,
        }

    def rtc_facts(self) -> "dict[str, Any]":
        rtc = self._world.rtc
        rtc.catch_up()
        return {
            "registers": list(rtc.registers),
            "phase_ns": rtc.phase_ns,
            "rate_ppb": rtc.rate_ppb(),
        }

    def led_facts(self) -> "dict[str, Any]":
        leds = self._world.leds
        return {
            "symbols": self._led_watcher.symbols() if self._led_watcher else [],
            "intensities": leds.intensities(),
            "brightest": leds.brightest,
            "ever_showed_noise": leds.ever_showed_noise,
        }

    def panel_facts(self) -> "dict[str, Any]":
        panel = self._world.panel
        return {
            "level": panel.level(),
            "brightest": panel.brightest,
            "bytes_heard": panel.bytes_heard,
            "commands": list(panel.values.items()),
            "ever_inverted": panel.ever_inverted,
            "ever_showed_noise": panel.ever_showed_noise,
            "all_written": panel.all_written(),
        }
