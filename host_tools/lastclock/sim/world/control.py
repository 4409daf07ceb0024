"""The world's entry point, and its line to the process that started it.

Each line in is a JSON list: the name of a call, then its arguments. Each line out is JSON. In
virtual time the world stands still between calls of `run`.
"""

import json
import os
import select
import sys
from binascii import hexlify

from calls import Calls
from timeline import NEVER_US, Alarm

from world import World


class Control:
    def __init__(self, world: World) -> None:
        self.world = world
        self._calls = Calls(world)
        self._attend = Alarm(world.timeline, self._on_attend)
        self._stdin = select.poll()
        self._stdin.register(sys.stdin, select.POLLIN)
        self._console = bytearray()
        self._feed: list[tuple[int, str]] = []
        self._wake_on = ""
        self._running = False
        self._frame: object = None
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
        if self._calls.keeps_feed:
            self._feed.append((start_us, hexlify(data).decode()))
        if self._wake_on == "feed" or len(self._feed) > 8:
            self._attend.set(self.world.timeline.now_us)

    def _say(self, message: object) -> None:
        try:
            print(json.dumps(message))
        except OSError:
            raise SystemExit  # whoever started the world has gone

    def _on_attend(self) -> None:
        try:
            self._serve()
        except MemoryError:  # the firmware would take it for its own, and nobody would answer
            raise SystemExit("the world ran out of memory")

    def _serve(self) -> None:
        timeline = self.world.timeline
        if timeline.real:
            self._attend.set(max(timeline.now_us, timeline.wall_us()) + 50_000)
            frame = self._calls.frame()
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
        restart, self._calls.restart = self._calls.restart, None
        if restart:
            raise restart

    def _obey(self) -> None:
        line = sys.stdin.readline()
        if not line:
            raise SystemExit
        request = json.loads(line)
        if request[0] == "run":  # until then, or until the named port has output
            self._running, self._wake_on = True, request[2]
            self._attend.set(min(request[1], NEVER_US - 1))
            return
        try:
            value = getattr(self._calls, request[0])(*request[1:])
        except Exception as error:
            self._say({"error": repr(error)})
        else:
            self._say({"value": value})


def main() -> None:
    config = json.loads(sys.stdin.readline())  # an argument could hold only 255 bytes
    os.chdir(config["flash"])
    world = World(config)
    Control(world)
    world.run()


if __name__ == "__main__":
    main()
