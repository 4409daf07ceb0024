"""A simulated clock in virtual time, for tests and benchmarks. Time passes only in `run`."""

import json
import random
from pathlib import Path
from typing import Any, Self

from lastclock.device.screen import Screen
from lastclock.errors import LastclockError
from lastclock.install.boards import Board
from lastclock.sim.process import start_world, stop_world


class VirtualSimulator:
    """Times are true microseconds from 2000-01-01 UTC, counted straight through leap seconds."""

    def __init__(self, flash: Path, board: Board, start_us: int, panel: str = "ssd1306") -> None:
        self._process = start_world(flash, board, panel, start_us=start_us)
        self.now_us = start_us
        self.console = bytearray()
        self.feed: list[tuple[int, bytes]] = []  # each write, with when its first byte left

    def _ask(self, expression: str) -> Any:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(expression.encode() + b"\n")
        self._process.stdin.flush()
        line = self._process.stdout.readline()
        if not line.startswith(b"{"):
            raise LastclockError(
                f"the world stopped: {(line + self._process.stdout.read()).decode()}"
            )
        reply = json.loads(line)
        if "error" in reply:
            raise LastclockError(f"{expression[:200]}: {reply['error']}")
        return reply

    def get(self, expression: str) -> Any:
        """Evaluate in the world, where `world` and `control` are defined."""
        return self._ask(expression)["value"]

    def do(self, statements: str) -> None:
        self._ask(f"exec({statements!r}, control.names)")

    def run(self, seconds: float, wake_on: str = "") -> None:
        """With "console" or "feed", stop early when that port has output."""
        until_us = self.now_us + round(seconds * 1e6)
        while True:
            reply = self._ask(f"control.run({until_us}, {wake_on!r})")
            self.now_us = reply["now_us"]
            self.console += bytes.fromhex(reply["console"])
            self.feed += [(at_us, bytes.fromhex(data)) for at_us, data in reply["feed"]]
            if self.now_us >= until_us or (wake_on and reply[wake_on]):
                return

    def send(self, port: str, data: bytes) -> None:
        for at in range(0, len(data), 2000):
            self._ask(f"world.{port}.arrive(unhexlify('{data[at : at + 2000].hex()}'))")

    def screen(self) -> Screen:
        return Screen.from_frame(self.get("control.frame()"))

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
