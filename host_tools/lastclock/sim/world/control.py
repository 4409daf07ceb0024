"""The world's entry point, and its line to the process that started it.

Each line in is a Python expression, and each line out is JSON. In virtual time the world stands
still between calls of `run`.
"""

import gc
import json
import os
import select
import sys
from binascii import hexlify, unhexlify

from timeline import NEVER_US, Alarm, Restart

from world import World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Control:
    def __init__(self, world: World) -> None:
        self.world = world
        self._attend = Alarm(world.timeline, self._on_attend)
        self._release = Alarm(world.timeline, lambda: world.wires.drive("button", 1))
        self._stdin = select.poll()
        self._stdin.register(sys.stdin, select.POLLIN)
        self._console = bytearray()
        self._feed: list[tuple[int, str]] = []
        self.keeps_feed = True
        self._wake_on = ""
        self._running = False
        self._restart: Restart | None = None
        self._frame: object = None
        self.names: dict[str, Any] = {"world": world, "control": self, "unhexlify": unhexlify}
        if not world.timeline.real:
            world.console.on_output = self._on_console
        world.feed.on_output = self._on_feed
        self._attend.set(world.timeline.now_us)

    def _on_console(self, data: bytes) -> None:
        if self._wake_on == "console" and (not self._console or b"\n" in data):
            self._attend.set(self.world.timeline.now_us)
        self._console.extend(data)
        if len(self._console) > 400:  # handed over in pieces, to suit a small heap
            self._attend.set(self.world.timeline.now_us)

    def _on_feed(self, start_us: int, data: bytes) -> None:
        if self.keeps_feed:
            self._feed.append((start_us, hexlify(data).decode()))
        if self._wake_on == "feed" or len(self._feed) > 8:
            self._attend.set(self.world.timeline.now_us)

    def _say(self, message: object) -> None:
        try:
            print(json.dumps(message))
        except OSError:
            raise SystemExit  # whoever started the world has gone

    def _on_attend(self) -> None:
        timeline = self.world.timeline
        if timeline.real:
            self._attend.set(max(timeline.now_us, timeline.wall_us()) + 50_000)
            frame = self.frame()
            if frame != self._frame or self._feed:
                self._say({"frame": frame, "feed": self._feed})
                self._frame, self._feed = frame, []
            while self._stdin.poll(0):
                self._obey()
        else:
            if self._running:
                console = hexlify(bytes(self._console)).decode()
                self._say({"now_us": timeline.now_us, "console": console, "feed": self._feed})
                self._console, self._feed, self._running = bytearray(), [], False
            while not self._running:
                self._obey()
        restart, self._restart = self._restart, None
        if restart:
            raise restart

    def _obey(self) -> None:
        line = sys.stdin.readline()
        if not line:
            raise SystemExit
        try:
            value = eval(line, self.names)
        except Exception as error:
            self._say({"error": repr(error)})
        else:
            if not self._running:
                self._say({"value": value})

    def run(self, until_us: int, wake_on: str) -> None:
        """Virtual time: go on until then, or until the named port has output."""
        self._running, self._wake_on = True, wake_on
        self._attend.set(min(until_us, NEVER_US - 1))

    def cut_power(self, off_us: int) -> None:
        self._restart = Restart("power", off_us)

    def press(self, duration_us: int) -> None:
        self.world.wires.drive("button", 0)
        self._release.set(self.world.timeline.now_us + duration_us)

    def frame(self) -> "dict[str, Any]":
        panel = self.world.panel
        return {
            "pixels": hexlify(panel.visible()).decode(),
            "level": panel.level(),
            "upside_down": panel.mirrored and panel.upended,
        }

    def limit_heap(self, free_bytes: int) -> None:
        """Leave the firmware this much, whatever the world itself takes."""
        self._ballast = []
        while self.free_bytes() > free_bytes:
            self._ballast.append(bytearray(2048))

    def free_bytes(self) -> int:
        gc.collect()
        return gc.mem_free()


def main() -> None:
    config = json.loads(sys.stdin.readline())  # an argument could hold only 255 bytes
    os.chdir(config["flash"])
    world = World(config)
    Control(world)
    world.run()


if __name__ == "__main__":
    main()
