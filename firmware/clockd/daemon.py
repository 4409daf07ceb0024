"""Wires the parts together and runs the loop.

Three things cannot wait: the UTC second, the sidereal second and the RTC's edge. Everything else
is a task, whose next step runs only if it fits before the nearest of them.
"""

import gc
import select
import sys
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from clockd import events, store
from clockd.console.commands import Commands
from clockd.console.server import Console
from clockd.drivers import board
from clockd.drivers.usb import ConsolePort, ready
from clockd.face.button import Button
from clockd.face.face import Face
from clockd.feed.port import FeedPort
from clockd.settings.current import Settings
from clockd.sources.optional import Sources
from clockd.tasks import BRIEF_US, FLASH_US, IDLE, Task
from clockd.timebase.state import Timebase

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import WDT

    from clockd.drivers.bus import Bus
    from clockd.tasks import Steps

_EDGE_US = const(300)
_TRANSFER_US = const(1200)
_LONGEST_WAIT_US = const(40_000)  # keeps the button sampled
_COLLECT_US = const(60_000)
_LOG_SAVE_S = const(3 * 3600)


class Daemon:
    def __init__(self, bus: "Bus") -> None:
        self.board_name: str = board.SPEC["name"]
        self.settings = Settings()
        self.time = Timebase(bus, board.Stamps("sqw", True), self.settings)
        self.feed = FeedPort(self.time.view)
        self.face = Face(bus, self.time.view, self.feed)
        self.sources = Sources(self.time)
        self.leave_s: int | None = None  # set to end the loop: for this long, or 0 to reboot
        self._port = ConsolePort()
        self._console = Console(self._port, Commands(self))
        self._own_tasks = [
            Task(steps)
            for steps in (
                self.time.steps(),
                self.feed.steps(),
                self.face.steps(),
                self.time.sky.steps(),
                self._watch_button(),
                self._chores(),
            )
        ]
        self._console_task = Task(self._console.steps())
        self._last_s = self._face_s = -1
        self._uptime_s = self._collected = 0
        self._configure()
        for name, problem in store.problems.items():
            events.add("%s: %s" % (name, problem))

    def help(self) -> str:
        return board.resource("help.txt")

    def _configure(self) -> None:
        for part in (self.time, self.feed, self.face, self.sources):
            part.configure()
        self._tasks = self._own_tasks + list(self.sources.tasks.values()) + [self._console_task]
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        if self.feed.uart:
            self._poller.register(self.feed.uart, select.POLLIN)

    def change(self, changes: dict[str, str]) -> "Steps[None]":
        time = self.time
        if changes.get("ntp") and not board.SPEC["wifi"]:
            raise ValueError("this board has no Wi-Fi")
        yield from self.settings.change(changes, None if time.keeper.fault else time.day)
        yield FLASH_US
        while time.setter.busy:  # a source must not be stopped halfway through setting the RTC
            yield IDLE
            yield FLASH_US
        if any(name in changes for name in ("ntp", "wifi_ssid", "wifi_password")):
            self.face.blank()  # starting the radio can block for a second
        self._configure()
        yield from time.settled()

    def _watch_button(self) -> "Steps[None]":
        button = Button(board.input_pin("button"))
        while True:
            press = button.poll()
            if press == "short":
                self.face.press()
            elif press == "long":
                yield from self.settings.reset(
                    ("brightness", "night_brightness", "day_brightness", "deep_dim")
                )
                self.face.configure()
            yield IDLE

    def _work(self) -> int:
        """A rough count of the garbage made so far; asking the collector would take too long."""
        return self._uptime_s + 2 * self._console.served + 8 * self.time.sky.builds

    def _collection_due(self) -> bool:
        """Long before the heap fills, so that it never happens on a tick. Best of all is while
        a reply is on the wire, because the controller cannot ask again until that is out."""
        return self._work() - self._collected >= (10 if self.feed.replying() else 20)

    def _chores(self) -> "Steps[None]":
        log_due_s = 60
        while True:
            if self._collection_due():
                yield _COLLECT_US
                if self._collection_due():
                    self._collected = self._work()
                    gc.collect()
                    yield from self.time.chores()
                    if self._uptime_s > log_due_s:
                        log_due_s = self._uptime_s + _LOG_SAVE_S
                        yield FLASH_US
                        events.save()
                    yield BRIEF_US
            yield IDLE

    def _sidereal(self, now_ticks: int) -> int:
        """Act on a new sidereal second. Returns the microseconds surely left until the next."""
        time, face = self.time, self.face
        sky = time.sky
        if not time.known:
            self._last_s = self._face_s = -1
            return 1_000_000
        line = sky.apparent
        tai_us = time.clock.us_at(now_ticks)
        second = line.read(tai_us)
        us = line.us
        if second != self._last_s:
            # After a step or a stall, this is not the second's beginning.
            if second == (self._last_s + 1) % 86400 and us < 100_000 and time.problem is None:
                self.feed.sidereal_second(second)
            self._last_s = second
        if face.mean:
            second = sky.mean.read(tai_us)
            us = max(us, sky.mean.us)
        if second != self._face_s:
            self._face_s = face.second = second
            face.tick("sidereal")
        return (1_000_000 - us) * 31 >> 5  # a slew may hurry it by 2.5%

    def _step(self, due_ticks: int) -> bool:
        """Run the first step that has work and fits."""
        slack_us = ticks_diff(due_ticks, ticks_us())
        if slack_us >= BRIEF_US:
            self._port.due_ticks = due_ticks
            for task in self._tasks:
                if task.need_us <= slack_us and task.run():
                    if self.time.changed():
                        self.time.judge()
                    return True
        return False

    def run(self, watchdog: "WDT") -> int:
        time, feed, face = self.time, self.feed, self.face
        clock, edge = time.clock, time.keeper.edge
        can_wait: bool = board.SPEC["precise_wait"]
        woken = False
        while self.leave_s is None:
            now_ticks = ticks_us()
            slack_us = ticks_diff(clock.end_ticks, now_ticks)
            if slack_us <= 0:
                clock.advance()
                if slack_us > -100_000:
                    feed.utc_second()
                time.sky.follow()
                face.tick("utc")
                self._uptime_s += 1
                watchdog.feed()
                continue
            slack_us = min(slack_us, self._sidereal(now_ticks))
            due_ticks = ticks_add(now_ticks, slack_us)
            now_ticks = ticks_us()
            slack_us = ticks_diff(due_ticks, now_ticks)
            if slack_us < _EDGE_US:
                sleep_us(max(0, slack_us))
                continue
            edge_us = edge.poll(now_ticks)
            if ticks_diff(due_ticks, ticks_us()) > _TRANSFER_US and (feed.serve() or face.flush()):
                woken = False
                continue
            if edge_us < slack_us:
                due_ticks = ticks_add(now_ticks, edge_us)
            if self._step(due_ticks):
                woken = False
                continue
            slack_us = ticks_diff(due_ticks, ticks_us())
            # Input that cannot be taken yet would end every wait at once, so sleep after a wake.
            if can_wait and slack_us > 3000 and not (woken or edge.searching()):
                woken = ready(self._poller, min(slack_us - 1500, _LONGEST_WAIT_US) // 1000)
            elif slack_us > 0:
                woken = False
                sleep_us(min(slack_us, 1000))
        face.blank()
        return self.leave_s
