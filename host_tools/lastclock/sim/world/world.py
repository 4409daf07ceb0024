"""A board with its parts wired up, which runs main.py and survives its restarts."""

import builtins
import gc
import json
import sys
from binascii import hexlify, unhexlify

import prompt
import runtime
from board import Board
from ds3231 import Ds3231
from panel import Panel
from ports import Pty
from radio import Radio
from receiver import Receiver
from timeline import NEVER_US, Restart, Timeline
from wires import Wires

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_real_open = builtins.open
_RTC_FILE = "../rtc.json"


class World(Board):
    def __init__(self, config: "dict[str, Any]") -> None:
        spec = config["board"]
        timeline = Timeline(config.get("start_us"))
        self.rtc = Ds3231(lambda: timeline.now_us)
        super().__init__(timeline, Wires(timeline, self.rtc, not spec["hard_irq"]), spec)
        self.leap = (NEVER_US, 0)  # the UTC count at which a leap second ends, and its sign
        self.panel = Panel(config["panel"])
        self.wires.chips[0x3C] = self.panel
        self.receiver = Receiver(timeline, self.wires, self.gps, self.utc)
        self.network = Radio(timeline, self.utc)
        sys.path[:] = [""]  # the flash, from here on
        self.powered = True
        self.restarts = 0
        self.rtc.on_change = self._on_rtc_change
        if timeline.real:
            self.console.pty, self.feed.pty = Pty(config["console_fd"]), Pty(config["feed_fd"])
            self._load_rtc()

    def utc(self, true_s: int) -> tuple[int, bool]:
        """UTC as a count of 86400-second days, and whether this is a second 60."""
        at_s, sign = self.leap
        if true_s < at_s + min(sign, 0):
            return true_s, False
        return true_s - sign, sign > 0 and true_s == at_s

    def _on_rtc_change(self) -> None:
        self.wires.plan_edge()
        if self.timeline.real:
            with _real_open(_RTC_FILE, "w") as file:
                registers = hexlify(bytes(self.rtc.registers)).decode()
                json.dump([registers, self.rtc.phase_ns, self.timeline.now_us], file)

    def _load_rtc(self) -> None:
        """The chip ran on its battery meanwhile. With no usable file, that battery was flat."""
        try:
            with _real_open(_RTC_FILE) as file:
                registers, self.rtc.phase_ns, saved_us = json.load(file)
        except (OSError, ValueError):
            return
        self.rtc.registers[:] = unhexlify(registers)
        self.rtc.catch_up(saved_us)

    def run(self) -> None:
        own_modules = dict(sys.modules)
        builtins.open = self.flash.open  # type: ignore[assignment]
        off_us = 0
        while True:
            try:
                self.timeline.spend(off_us)
                while not self.powered:
                    self.timeline.advance(self.timeline.next_us)
                sys.modules.clear()
                sys.modules.update(own_modules)
                gc.collect()
                self._boot()
            except Restart as restart:
                off_us = restart.off_us
                self._stop(restart.cause)

    def _boot(self) -> None:
        modules: Any = runtime.power_up(self)
        if self.spec["wifi"]:
            modules.update(self.network.modules())
        sys.modules.update(modules)
        self.receiver.power(True)
        self.console.interrupt_byte, self.console.interrupted = 3, False
        self.console.inbox.take(len(self.console.inbox))
        try:
            with _real_open("main.py") as file:
                source = file.read()
            exec(source, {"__name__": "__main__"})
        except (Exception, KeyboardInterrupt) as error:
            self.console.write(("Traceback: %r\r\n" % error).encode())
        prompt.serve(self)

    def _stop(self, cause: str) -> None:
        self.restarts += 1
        self.halt(cause)
        self.receiver.power(False)
        if cause == "power":
            self.panel.reset()
            self.panel.on_command()
            self.leds.power_up()
            if self.rtc.registers[0x0E] & 0x80:  # EOSC stops it on the battery
                self.rtc.registers[0x0F] |= 0x80
