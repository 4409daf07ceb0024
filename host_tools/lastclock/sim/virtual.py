"""A simulated clock in virtual time, for tests and benchmarks. Time passes only in `run`."""

import json
import random
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, Self, Unpack

from lastclock.device.screen import Screen
from lastclock.errors import LastclockError
from lastclock.install.boards import Board
from lastclock.sim import conditions
from lastclock.sim.agenda import Agenda
from lastclock.sim.facts import Facts, LedFacts, PanelFacts, RtcFacts
from lastclock.sim.process import start_world, stop_world


class VirtualSimulator:
    """Times are true microseconds from 2000-01-01 UTC, counted straight through leap seconds."""

    def __init__(self, flash: Path, board: Board, start_us: int, panel: str = "ssd1306") -> None:
        self._process = start_world(flash, board, panel, start_us=start_us)
        self.now_us = start_us
        self.console = bytearray()
        self.feed: list[tuple[int, bytes]] = []  # each write, with when its first byte left
        self._agenda = Agenda()

    def _ask(self, *request: object) -> Any:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(json.dumps(request).encode() + b"\n")
        self._process.stdin.flush()
        line = self._process.stdout.readline()
        if not line.startswith(b"{"):
            raise LastclockError(
                f"the world stopped: {(line + self._process.stdout.read()).decode()}"
            )
        reply = json.loads(line)
        if "error" in reply:
            raise LastclockError(f"the world refused {request[0]}: {reply['error']}")
        return reply.get("value", reply)

    def schedule(self, at_us: int, action: Callable[[], object]) -> None:
        """It happens on time, whatever else is making time pass."""
        self._agenda.add(at_us, action)

    def run(self, seconds: float, wake_on: str = "") -> None:
        """With "console" or "feed", stop early when that port has output."""
        until_us = self.now_us + round(seconds * 1e6)
        while True:
            reply = self._ask("run", self._agenda.next_us(until_us), wake_on)
            self.now_us = reply["now_us"]
            self.console += bytes.fromhex(reply["console"])
            self.feed += [(at_us, bytes.fromhex(data)) for at_us, data in reply["feed"]]
            self._agenda.act(self.now_us)
            if self.now_us >= until_us or (wake_on and reply[wake_on]):
                return

    # Changing the world

    def adjust(self, part: str, changes: Mapping[str, object]) -> None:
        """`conditions.PARTS` names the parts."""
        self._ask("adjust", part, changes)

    def set_rtc(self, **changes: Unpack[conditions.Rtc]) -> None:
        self.adjust("rtc", changes)

    def set_display(self, **changes: Unpack[conditions.Display]) -> None:
        self.adjust("display", changes)

    def set_leds(self, **changes: Unpack[conditions.Leds]) -> None:
        self.adjust("leds", changes)

    def set_wires(self, **changes: Unpack[conditions.Wires]) -> None:
        self.adjust("wires", changes)

    def set_cpu(self, **changes: Unpack[conditions.Cpu]) -> None:
        self.adjust("cpu", changes)

    def set_flash(self, **changes: Unpack[conditions.Flash]) -> None:
        self.adjust("flash", changes)

    def set_console(self, **changes: Unpack[conditions.Console]) -> None:
        self.adjust("console", changes)

    def set_receiver(self, **changes: Unpack[conditions.Receiver]) -> None:
        self.adjust("receiver", changes)

    def set_network(self, **changes: Unpack[conditions.Network]) -> None:
        self.adjust("network", changes)

    def send(self, port: Literal["console", "feed", "gps"], data: bytes) -> None:
        """On a UART the bytes start down the wire now, behind any still on it."""
        for at in range(0, len(data), 2000):
            self._ask("send", port, data[at : at + 2000].hex())

    def drive(self, pin: str, level: int) -> None:
        self._ask("drive", pin, level)

    def press(self, seconds: float) -> None:
        self._ask("press", round(seconds * 1e6))

    def power(self, on: bool) -> None:
        self._ask("power", on)
        if not on:
            self._ask("run", self.now_us, "")  # so that even the briefest cut is felt

    def leap(self, at_s: int, sign: int) -> None:
        """A leap second ends at this count of UTC."""
        self._ask("leap", at_s, sign)

    def poke_rtc(self, register: int, *values: int) -> None:
        self._ask("poke_rtc", register, values)

    def poke_leds(self, chip: int, register: int, value: int) -> None:
        self._ask("poke_leds", chip, register, value)

    def reset_panel(self) -> None:
        self._ask("reset_panel")

    def paint_panel(self, ram: bytes) -> None:
        self._ask("paint_panel", ram.hex())

    def limit_heap(self, free_bytes: int) -> None:
        self._ask("limit_heap", free_bytes)

    # Looking at it

    def keep_feed(self, keep: bool) -> None:
        self._ask("keep_feed", keep)

    def watch(self, on: bool) -> None:
        """Whether `changes` are recorded, which takes time."""
        self._ask("watch", on)

    def changes(self, of_leds: bool = False) -> list[tuple[int, int | None]]:
        """Since the last call: when each change of the large digits began, and what they showed."""
        found: list[tuple[int, int | None]] = []
        while taken := self._ask("changes", of_leds):
            pairs = zip(taken[::2], taken[1::2], strict=True)
            found += [(at_us, None if second < 0 else second) for at_us, second in pairs]
        return found

    def shown(self) -> int | None:
        """The second of the day in the large digits."""
        second: int | None = self._ask("digits")
        return second

    def figures(self) -> list[str]:
        """The large figures one by one, such as "-1" and "7", or "7~" for a hollow one."""
        return list(self._ask("figures"))

    def text(self) -> list[str]:
        """The lines of small text on the panel."""
        return list(self._ask("text"))

    def screen(self) -> Screen:
        return Screen.from_frame(self._ask("frame"))

    def edges(self) -> list[tuple[str, int, int]]:
        """Each output pin's name, level and time since the last call. The first call starts it."""
        return [(pin, level, at_us) for pin, level, at_us in self._ask("edges")]

    def facts(self) -> Facts:
        return Facts(**self._ask("facts"))

    def modules(self) -> list[str]:
        """The firmware's, that are loaded."""
        return list(self._ask("modules"))

    def rtc(self) -> RtcFacts:
        return RtcFacts(**self._ask("rtc_facts"))

    def panel(self) -> PanelFacts:
        return PanelFacts(**self._ask("panel_facts"))

    def leds(self) -> LedFacts:
        return LedFacts(**self._ask("led_facts"))

    def forget_late_code(self) -> None:
        """As the firmware does by itself when it needs the room."""
        self._ask("forget_late_code")

    def free_bytes(self) -> int:
        return int(self._ask("free_bytes"))

    def true_us_of(self, ticks: int) -> int:
        """When the board's microsecond counter had this value."""
        return int(self._ask("true_us_of", ticks))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        stop_world(self._process)
        assert self._process.stdout
        self._process.stdout.close()


class VirtualTransport:
    """The console of a virtual simulator, with a random delay each way."""

    def __init__(
        self, simulator: VirtualSimulator, jitter_s: float = 0.0005, seed: int = 0
    ) -> None:
        self._simulator = simulator
        self._jitter_s = jitter_s
        self._random = random.Random(seed)
        self.name = "the simulator"
        self.error_us = 0  # how far ahead of the truth this computer's clock is

    def utc_us(self) -> int:
        return self._simulator.now_us + self.error_us

    def monotonic_s(self) -> float:
        return self._simulator.now_us / 1e6

    def write(self, data: bytes) -> None:
        self._simulator.run(self._random.uniform(0, self._jitter_s))
        self._simulator.send("console", data)

    def read(self, timeout_s: float) -> bytes:
        simulator = self._simulator
        if not simulator.console:
            simulator.run(timeout_s, wake_on="console")
            simulator.run(self._random.uniform(0, self._jitter_s))
        data = bytes(simulator.console)
        simulator.console.clear()
        return data

    def close(self) -> None:
        """The simulator belongs to whoever made it."""
