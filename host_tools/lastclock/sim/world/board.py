"""What the stand-ins for MicroPython's modules see of the world."""

import select

from cpu import Cpu
from flash import Flash
from max7219 import Max7219s
from ports import UsbConsole
from timeline import NEVER_US, Alarm, Restart, Timeline
from uart import Uart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wires import Wires


class Board:
    def __init__(self, timeline: Timeline, wires: "Wires", spec: "dict[str, Any]") -> None:
        self.timeline, self.wires, self.spec = timeline, wires, spec
        self.cpu = Cpu(lambda: timeline.now_us)
        self.console = UsbConsole(timeline, wires.esp32)
        self.feed, self.gps = Uart(timeline, wires.esp32), Uart(timeline, wires.esp32)
        self.flash = Flash(timeline, wires, (self.feed, self.gps))
        self.leds = Max7219s()
        self.watchdog = Alarm(timeline, self._bite)
        self.watchdog_us = 0
        self.timer = Alarm(timeline, self._bite)
        self.last_restart = "power"
        self.bus_resets = 0
        self.scratch = 0  # a word that outlives every restart but a power cut

    def _bite(self) -> None:
        raise Restart("watchdog")

    def halt(self, cause: str) -> None:
        self.last_restart = cause
        self.scratch = 0 if cause == "power" else self.scratch
        self.watchdog.set(NEVER_US)
        self.timer.set(NEVER_US)
        self.timer.action = self._bite
        self.wires.handlers.clear()
        self.wires.plan_edge()
        self.feed.deinit()
        self.gps.deinit()

    def idle(self, until_us: int) -> None:
        """Let time pass, but no further than the next thing that could wake the board."""
        timeline = self.timeline
        until_us = min(until_us, timeline.next_us)
        byte_us = self.feed.next_byte_us()
        if byte_us and byte_us > timeline.now_us:
            until_us = min(until_us, byte_us)
        if not timeline.real:
            timeline.advance(until_us)
            return
        # A closed pty always polls as ready, so only the open ones can be waited on.
        poller = select.poll()
        for pty in (self.console.pty, self.feed.pty):
            if pty and pty.is_open():
                poller.register(pty.file, select.POLLIN)
        self.feed.pump()
        wait_us = until_us - timeline.wall_us()
        if wait_us >= 1000:
            poller.poll(min(wait_us // 1000, 2))
        else:
            timeline.spend(until_us - timeline.now_us)
        timeline.advance(min(until_us, timeline.wall_us()))
