"""The board's `machine` module, and the parts of other modules that involve time or the console."""

import builtins
import gc
import os
import select
import sys

import micropython
from cpu import PERIOD
from timeline import Restart
from wires import FALLING, RISING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from board import Board


class Module:
    """A real module with some names replaced."""

    def __init__(self, real: object, **names: object) -> None:
        self._real = real
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> object:
        return getattr(self._real, name)


def _machine(board: "Board") -> Module:
    timeline, wires, spec = board.timeline, board.wires, board.spec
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
                if self.name == "led_cs":
                    board.leds.load(level)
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
            if wires.esp32 and not stop:
                # The legacy IDF driver finds the bus busy next time, and resets its controller.
                board.bus_resets += 1

        def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
            wires.transfer(address, bytes((register,)), False, self._hertz, self._timeout_us)
            self.readfrom_into(address, data)

        def readfrom_into(self, address: int, data: bytearray) -> None:
            wires.transfer(address, data, True, self._hertz, self._timeout_us)

    class SoftSPI:
        def __init__(self, baudrate: int, sck: Pin, mosi: Pin, miso: Pin) -> None:
            """As drivers/bus/softspi.c, which makes `miso` an input last of all."""
            wires.levels[mosi.name] = wires.levels[sck.name] = 0
            del wires.levels[miso.name]
            self._bit_us = 1 + 2 * -(-500_000 // baudrate)

        def write(self, data: bytes) -> None:
            if board.leds.crash:
                name, board.leds.crash = board.leds.crash, ""
                raise getattr(builtins, name)("injected")
            driven = "led_din" in wires.levels
            board.leds.shift(int.from_bytes(data, "big") * driven, 8 * len(data))
            (wires.spend_masked if wires.esp32 else timeline.spend)(8 * len(data) * self._bit_us)

    class WDT:
        def __init__(self, timeout: int) -> None:
            if timeout > 8388:
                raise ValueError("timeout exceeds 8388")
            board.watchdog_us = timeout * 1000
            self.feed()

        def feed(self) -> None:
            board.watchdog.set(timeline.now_us + board.watchdog_us)

    class Timer:
        PERIODIC = 1

        def __init__(self, number: int) -> None:
            self._alarm = board.timer

        def init(self, period: int, mode: int, callback: "Callable[[Any], None]") -> None:
            def fire() -> None:
                self._alarm.set(timeline.now_us + period * 1000)
                callback(self)

            self._alarm.action = fire
            self._alarm.set(timeline.now_us + period * 1000)

    def uart(
        number: int, baud: int, tx: Pin, rx: Pin, txbuf: int, rxbuf: int, timeout: int
    ) -> object:
        port = board.feed if tx.name == "feed_tx" else board.gps
        port.init(baud, txbuf, rxbuf)
        return port

    def reset() -> None:
        raise Restart("reset")

    def reset_cause() -> int:
        """As each port's modmachine.c: rp2 restarts by its watchdog, and esp32 does not.
        An esp32's brown-out spares its RTC memory, but is given as a power-on."""
        asked = 2 if wires.esp32 else 3
        return {"power": 1, "brown-out": 1, "reset": asked}.get(board.last_restart, 3)

    class Registers:
        def __getitem__(self, address: int) -> int:
            return board.scratch

        def __setitem__(self, address: int, value: int) -> None:
            board.scratch = value

    class RTC:
        def memory(self, data: bytes | None = None) -> bytes:
            if data is not None:
                board.scratch = int.from_bytes(data, "little")
            return board.scratch.to_bytes(2, "little") if board.scratch else b""

    module = Module(
        None,
        Pin=Pin,
        I2C=I2C,
        SoftSPI=SoftSPI,
        UART=uart,
        WDT=WDT,
        Timer=Timer,
        reset=reset,
        reset_cause=reset_cause,
        PWRON_RESET=1,
        WDT_RESET=3,
    )
    return Module(module, RTC=RTC) if wires.esp32 else Module(module, mem32=Registers())


def _time(board: "Board") -> Module:
    timeline, console = board.timeline, board.console
    cpu = board.cpu
    cpu.start()
    timeline.glance_us = cpu.glance_us

    def unless_interrupted(now_us: int) -> int:
        if console.interrupted and not timeline.frozen:
            console.interrupted = False
            raise KeyboardInterrupt
        return now_us

    def sleep_us(duration_us: int) -> None:
        timeline.spend(duration_us)
        console.pump()
        unless_interrupted(0)

    def sleep_ms(duration_ms: int) -> None:
        for _ in range(duration_ms):
            sleep_us(1000)

    return Module(
        None,
        ticks_us=lambda: cpu.ticks_us(unless_interrupted(timeline.glance())),
        ticks_ms=lambda: cpu.ticks_ms(unless_interrupted(timeline.now_us)),
        ticks_add=lambda ticks, delta: (ticks + delta) % PERIOD,
        ticks_diff=lambda end, start: (end - start + PERIOD // 2) % PERIOD - PERIOD // 2,
        sleep_us=sleep_us,
        sleep_ms=sleep_ms,
    )


def _select(board: "Board") -> Module:
    timeline = board.timeline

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
                board.idle(end_us)

    return Module(select, poll=Poll)


def power_up(board: "Board") -> dict[str, object]:
    """The modules to put in place of the real ones, for one run of the firmware."""
    console = board.console

    def kbd_intr(byte: int) -> None:
        console.interrupt_byte = byte

    def collect() -> None:
        gc.collect()
        board.timeline.spend(board.cpu.collect_us)

    return {
        "gc": Module(gc, collect=collect),
        "machine": _machine(board),
        "time": _time(board),
        "select": _select(board),
        "sys": Module(sys, stdin=console, stdout=console),
        "os": Module(os, rename=board.flash.rename),
        "micropython": Module(micropython, kbd_intr=kbd_intr, alloc_emergency_exception_buf=int),
    }
