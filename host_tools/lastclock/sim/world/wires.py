"""The wiring between the board and its parts: pins, their interrupts, and the I2C bus."""

import builtins

from timeline import NEVER_US, Alarm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ds3231 import Ds3231
    from timeline import Timeline

RISING = 8
FALLING = 4


class Wires:
    def __init__(self, timeline: "Timeline", rtc: "Ds3231", esp32: bool) -> None:
        self._timeline = timeline
        self._rtc = rtc
        self.esp32 = esp32
        self.levels: dict[str, int] = {}
        self.handlers: dict[str, tuple[Callable[[Any], None], int, Any]] = {}
        self.on_output: Callable[[str, int], None] = lambda name, level: None
        self.chips: dict[int, Any] = {0x68: rtc}
        self.sqw = "wired"  # or "absent", "inverted", "doubled"
        self.lose_edges = 0
        self.held_clocks = 0  # a chip holds SDA low for this many more clocks; -1 is for ever
        self.fail_every = self.stretch_us = self._transfers = 0
        self.hangs = False  # the next transfer never returns
        self.crash = ""  # the next transfer raises the exception of this name
        self._masked = False
        self._pending: list[str] = []
        self._sqw_level = 1
        self._edge = Alarm(timeline, self._on_edge)
        self._echo = Alarm(timeline, self._on_echo)

    def plug(self, chip: object, address: int | None, attached: bool) -> None:
        """With no address, a panel stays at the one that it has."""
        for taken in [taken for taken, there in self.chips.items() if there is chip]:
            del self.chips[taken]
            address = address or taken
        if attached:
            self.chips[address or 0x3C] = chip

    def drive(self, name: str, level: int) -> None:
        """A part drives one of the board's inputs."""
        changed = level != self.levels.get(name, 1)
        self.levels[name] = level
        handler = self.handlers.get(name)
        if changed and handler and handler[1] & (RISING if level else FALLING):
            if not self._masked:
                handler[0](handler[2])
            elif name not in self._pending:
                self._pending.append(name)

    def output(self, name: str, level: int) -> None:
        if level != self.levels.get(name):
            self.levels[name] = level
            if name == "scl" and level and self.held_clocks > 0:
                self.held_clocks -= 1
            self.on_output(name, level)

    def sense(self, name: str) -> int:
        if name == "sqw" and self.sqw != "absent" and (level := self._rtc.fast_level()) is not None:
            return level
        return 0 if name == "sda" and self.held_clocks else self.levels.get(name, 1)

    def spend_masked(self, duration_us: int) -> None:
        """Time during which interrupts wait."""
        self._masked = True
        try:
            self._timeline.spend(duration_us)
        finally:
            self._masked = False
        while self._pending:
            handler = self.handlers.get(self._pending.pop())
            if handler:
                handler[0](handler[2])

    def plan_edge(self) -> None:
        edge = self._rtc.next_edge() if "sqw" in self.handlers else None
        self._edge.set(edge[0] if edge else NEVER_US)
        if edge:
            self._sqw_level = edge[1]

    def _on_edge(self) -> None:
        if self.lose_edges:
            self.lose_edges -= 1
        elif self.sqw != "absent" and 0x68 in self.chips:
            self.drive("sqw", self._sqw_level ^ (self.sqw == "inverted"))
            if self.sqw == "doubled":
                self._echo.set(self._timeline.now_us + 40 + self._timeline.now_us // 1000 % 3000)
        self.plan_edge()

    def _on_echo(self) -> None:
        level = self.levels["sqw"]
        self.drive("sqw", level ^ 1)
        self.drive("sqw", level)

    def transfer(
        self, address: int, data: "Any", reading: bool, hertz: int, timeout_us: int
    ) -> None:
        """Nine clocks a byte, address included. Soft interrupts wait for the end."""
        spend = self.spend_masked if self.esp32 else self._timeline.spend
        byte_ns = 9_000_000_000 // hertz
        if self.crash:
            name, self.crash = self.crash, ""
            raise getattr(builtins, name)("injected")
        if self.hangs:
            self.hangs = False
            while True:
                spend(100_000)
        if self.held_clocks:
            spend(timeout_us)
            raise OSError(110)
        chip = self.chips.get(address)
        self._transfers += 1
        if self.stretch_us:
            spend(self.stretch_us)
        if chip is None or (self.fail_every and self._transfers % self.fail_every == 0):
            spend(byte_ns // 1000)
            raise OSError(19 if self.esp32 else 5)
        chip.start(reading)
        early = 0 if reading or address != 0x68 else min(2, len(data))
        if early:  # the RTC's divider restarts at the acknowledge of its first data byte
            spend(byte_ns * (early + 1) // 1000)
        if reading:
            for at in range(len(data)):
                data[at] = chip.read()
        else:
            for byte in data:
                chip.write(byte)
        spend(byte_ns * (len(data) - early + (early == 0)) // 1000)
