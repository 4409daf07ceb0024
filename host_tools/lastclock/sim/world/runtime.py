"""The board's `machine` module, and the parts of other modules that involve time or the console."""

import os
import select
import sys

import micropython
from timeline import Restart
from wires import FALLING, RISING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from world import World

_PERIOD = 1 << 30


class Module:
    """A real module with some names replaced."""

    def __init__(self, real: object, **names: object) -> None:
        self._real = real
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> object:
        return getattr(self._real, name)


def _machine(world: "World") -> Module:
    timeline, wires, spec = world.timeline, world.wires, world.spec
    names = {number: name for name, number in spec["pins"].items()}

    class Pin:
        IN, OUT, OPEN_DRAIN, PULL_UP, IRQ_RISING, IRQ_FALLING = 0, 1, 2, 1, RISING, FALLING

        def __init__(self, number: int, mode: int = 0, pull: int = 0, value: int = 1) -> None:
            self.name = names[number]
            if mode:
                self.value(value)

        def value(self, level: int | None = None) -> int:
            if level is not None:
                wires.output(self.name, level)
            return wires.sense(self.name)

        def irq(
            self, handler: "Callable[[Any], None] | None", trigger: int = 12, **options: bool
        ) -> None:
            if options and wires.esp32:
                raise TypeError("extra keyword arguments given")
            wires.handlers.pop(self.name, None)
            if handler:
                wires.handlers[self.name] = (handler, trigger, self)
            wires.plan_edge()

    class I2C:
        def __init__(self, bus: int, scl: Pin, sda: Pin, freq: int, timeout: int = 50_000) -> None:
            self._hertz, self._timeout_us = freq, timeout

        def writeto(self, address: int, data: bytes, stop: bool = True) -> None:
            wires.transfer(address, data, False, self._hertz, self._timeout_us)

        def readfrom_into(self, address: int, data: bytearray) -> None:
            wires.transfer(address, data, True, self._hertz, self._timeout_us)

    class WDT:
        def __init__(self, timeout: int) -> None:
            if timeout > 8388:
                raise ValueError("timeout exceeds 8388")
            world.watchdog_us = timeout * 1000
            self.feed()

        def feed(self) -> None:
            world.watchdog.set(timeline.now_us + world.watchdog_us)

    class Timer:
        PERIODIC = 1

        def __init__(self, number: int) -> None:
            self._alarm = world.timer

        def init(self, period: int, mode: int, callback: "Callable[[Any], None]") -> None:
            def fire() -> None:
                self._alarm.set(timeline.now_us + period * 1000)
                callback(self)

            self._alarm.action = fire
            self._alarm.set(timeline.now_us + period * 1000)

    def uart(
        number: int, baud: int, tx: Pin, rx: Pin, txbuf: int, rxbuf: int, timeout: int
    ) -> object:
        port = world.feed if tx.name == "feed_tx" else world.gps_uart
        port.init(baud, txbuf, rxbuf)
        return port

    def reset() -> None:
        raise Restart("reset")

    def reset_cause() -> int:
        return 1 if world.last_restart == "power" else 3

    return Module(
        None,
        Pin=Pin,
        I2C=I2C,
        UART=uart,
        WDT=WDT,
        Timer=Timer,
        reset=reset,
        reset_cause=reset_cause,
        WDT_RESET=3,
    )


def _time(world: "World") -> Module:
    timeline, console = world.timeline, world.console
    boot_us, cpu_ppm, ticks_start = timeline.now_us, world.cpu_ppm, world.ticks_start

    def counter_us(now_us: int) -> int:
        if console.interrupted and not timeline.frozen:
            console.interrupted = False
            raise KeyboardInterrupt
        return now_us - boot_us + (now_us - boot_us) * cpu_ppm // 1_000_000

    def sleep_us(duration_us: int) -> None:
        timeline.spend(duration_us)
        console.pump()
        counter_us(0)

    def sleep_ms(duration_ms: int) -> None:
        for _ in range(duration_ms):
            sleep_us(1000)

    return Module(
        None,
        ticks_us=lambda: (ticks_start[0] + counter_us(timeline.glance())) % _PERIOD,
        ticks_ms=lambda: (ticks_start[1] + counter_us(timeline.now_us) // 1000) % _PERIOD,
        ticks_add=lambda ticks, delta: (ticks + delta) % _PERIOD,
        ticks_diff=lambda end, start: (end - start + _PERIOD // 2) % _PERIOD - _PERIOD // 2,
        sleep_us=sleep_us,
        sleep_ms=sleep_ms,
    )


def _select(world: "World") -> Module:
    timeline = world.timeline

    class Poll:
        def __init__(self) -> None:
            self._checks: list[tuple[Callable[[], bool], tuple[tuple[object, int]]]] = []

        def register(self, stream: "Any", flag: int) -> None:
            check = stream.readable if flag == select.POLLIN else stream.writable
            self._checks.append((check, ((stream, flag),)))

        def ipoll(self, timeout_ms: int) -> tuple[tuple[object, int], ...]:
            end_us = timeline.now_us + timeout_ms * 1000
            while True:
                for check, event in self._checks:
                    if check():
                        return event
                if timeline.now_us >= end_us:
                    return ()
                world.idle(end_us)

    return Module(select, poll=Poll)


def power_up(world: "World") -> dict[str, object]:
    """The modules to put in place of the real ones, for one run of the firmware."""
    console = world.console

    def kbd_intr(byte: int) -> None:
        console.interrupt_byte = byte

    return {
        "machine": _machine(world),
        "time": _time(world),
        "select": _select(world),
        "sys": Module(sys, stdin=console, stdout=console),
        "os": Module(os, rename=world.flash.rename),
        "micropython": Module(micropython, kbd_intr=kbd_intr),
    }
