"""Wires the parts together and runs the loop.

Three things cannot wait: the UTC second, the sidereal second and the RTC's edge. Everything else
is a task, whose next step runs only if it fits before the nearest of them.

MicroPython allocates a frame of over 11 words at each call, which can take a millisecond in a
well-used heap. So what runs near a deadline is a small function, or a generator, which keeps one.
"""

import select
import sys
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from clockd.console.access import Access
from clockd.console.server import Console
from clockd.console.table import Commands
from clockd.drivers import board, restarts
from clockd.drivers.usb import ConsolePort, ready
from clockd.face import button
from clockd.face.face import Face
from clockd.keeping.keeper import Keeper
from clockd.runtime import memory
from clockd.runtime.parts import Parts
from clockd.runtime.tasks import BRIEF_US, LOAD_US, Task
from clockd.sources.rtc import RtcSource
from clockd.storage import events, store
from clockd.timebase.core import Timebase

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Generator

    from machine import WDT

    from clockd.console.meter import Meter
    from clockd.drivers.bus import Bus
    from clockd.face import leds
    from clockd.feed import port
    from clockd.runtime.parts import Name
    from clockd.settings.current import Settings

_EDGE_US = const(300)
_TRANSFER_US = const(1200)
_LONGEST_WAIT_US = const(40_000)  # keeps the button sampled
_FEED_TURNS = const(8)  # in a row: a whole request, yet a babbling line cannot starve the rest


class Daemon:
    def __init__(self, bus: "Bus", settings: "Settings", left_off: "dict[Name, str]") -> None:
        """`left_off` has the parts that a safe start does without, and why."""
        self.settings = settings
        self._proven_s = 4200 if left_off else 600  # by then every part has been tried for a while
        with memory.Holding("daemon"):
            timebase = self.timebase = Timebase(settings.values, ticks_us())
        self.view = timebase.view
        self._rtc = RtcSource(bus, timebase)
        self._keeper = Keeper(timebase, self._rtc.finder, settings)
        self.face = Face(bus, self.view, self)
        self._parts = Parts(self.view, self._keeper.offer, self.face)
        self._feed: port.Part | None = None
        self._leds: leds.Part | None = None
        self._port = ConsolePort()
        self.access = Access(
            self.view, self._keeper, self._rtc, settings, self.face, self._parts, self._configure
        )
        commands = Commands(self.access)
        self._own_tasks = [
            Task(steps)
            for steps in (
                self._rtc.steps(),
                self.face.steps(),
                memory.retried(timebase.sky.steps),
                button.steps(self.face, settings.reset),
                memory.steps(self._replying),
                memory.retried(self._keeper.steps),
                self._parts.steps(),
                Console(self._port, commands).steps(),
            )
        ]
        self._configure(left_off)
        for name, problem in store.problems.items():
            events.add("%s: %s" % (name, problem))
        memory.started()
        commands.preload()

    def edge(self) -> str:
        return self._rtc.method()

    def mount_fast_ms(self) -> int | None:
        return self._feed.link.fast_ms if self._feed else None

    def _replying(self) -> bool:
        """The best moment to collect: the controller cannot ask again until its reply is out."""
        return self._feed is not None and self._feed.replying()

    def _configure(self, left_off: "dict[Name, str] | None" = None) -> None:
        with memory.Holding("daemon"):
            self.timebase.configure(self.settings.dut1_day())
        self.face.configure()
        self._parts.configure(left_off or {})
        self._rewire()

    def _rewire(self) -> None:
        """Take up the parts that are running now."""
        parts = self._parts
        parts.changed = False
        self._tasks = self._own_tasks[:1] + list(parts.tasks.values()) + self._own_tasks[1:]
        self._feed = parts.running.get("feed")
        self._leds = parts.running.get("leds")
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        if self._feed and self._feed.uart:
            self._poller.register(self._feed.uart, select.POLLIN)

    def _fail(self, part: "Name", error: Exception) -> None:
        self._parts.fail(part, error)
        self._rewire()

    def _transfers(self) -> "Generator[bool, None, None]":
        """Each turn makes one short transfer, and says whether there was any to make."""
        feed_turns = 0
        while True:
            moved = False
            part: Name = "feed"
            try:
                if self._feed and feed_turns:
                    moved = self._feed.serve()
                    feed_turns = feed_turns - 1 if moved else _FEED_TURNS
                if self._leds and not moved:
                    part = "leds"
                    moved = self._leds.flush(self.timebase.sky.apparent.us)
            except Exception as error:
                self._fail(part, error)
            moved = moved or self.face.flush()
            if not moved:  # so a step comes next
                feed_turns = feed_turns or 1
            yield moved

    def _sidereal(self) -> "Generator[int, int, None]":
        """Is sent the ticks, and acts on a new sidereal second, or on UT1's if the feed keeps
        that. Yields the microseconds surely left until the next."""
        time, face, sky, clock = self.view, self.face, self.timebase.sky, self.timebase.clock
        last_s = face_s = -1
        left_us = 0
        while True:
            now_ticks = yield left_us
            if not time.known:
                last_s, face_s, left_us = -1, -1, 1_000_000
                continue
            tai_us = clock.us_at(now_ticks)
            second = sky.apparent.read(tai_us)
            us = sky.apparent.us
            if second != last_s:
                # After a step or a stall, this is not the second's beginning.
                begins = second == (last_s + 1) % 86400 and us < 100_000
                try:
                    if begins and self._feed and time.problem is None:
                        self._feed.sidereal_second(second)
                except Exception as error:
                    self._fail("feed", error)
                try:
                    if self._leds:
                        self._leds.tick(second)
                except Exception as error:
                    self._fail("leds", error)
                last_s = second
            if face.mean:
                second = sky.mean.read(tai_us)
                us = max(us, sky.mean.us)
            if second != face_s:
                if self.access.meter and second == (face_s + 1) % 86400:
                    late_us = sky.mean.us if face.mean else us
                    self.access.meter.digit(late_us + ticks_diff(ticks_us(), now_ticks))
                face_s = face.second = second
                face.tick("sidereal")
            left_us = 1_000_000 - us
            try:
                if self._feed and self._feed.on_ut1:
                    left_us = min(left_us, self._feed.ut1_second(tai_us))
            except Exception as error:
                self._fail("feed", error)
            left_us = left_us * 31 >> 5  # a slew may hurry it by 2.5%

    def _timed(self, task: Task, meter: "Meter") -> bool:
        asked_us, start_ticks = task.need_us, ticks_us()
        worked = task.run()
        meter.step(asked_us, ticks_diff(ticks_us(), start_ticks))
        return worked

    def _step(self, due_ticks: int) -> bool:
        """Run the first step that has work and fits."""
        slack_us = ticks_diff(due_ticks, ticks_us())
        self._port.due_ticks = due_ticks
        for task in self._tasks:
            if task.need_us <= slack_us:
                if task.need_us >= LOAD_US:
                    memory.make_room()
                meter = self.access.meter
                worked = self._timed(task, meter) if meter else task.run()
                if self._parts.changed:
                    self._rewire()
                    return True
                if worked:
                    if self.timebase.changed():
                        self.timebase.judge()
                    return True
        return False

    def run(self, watchdog: "WDT") -> int:
        face, access, keeper = self.face, self.access, self._keeper
        clock, sky, edge = self.timebase.clock, self.timebase.sky, self._rtc.finder
        sidereal, transfers = self._sidereal(), self._transfers()
        next(sidereal)
        can_wait: bool = board.SPEC["precise_wait"]
        woken = False
        while access.leave_s is None:
            now_ticks = ticks_us()
            slack_us = ticks_diff(clock.end_ticks, now_ticks)
            if slack_us <= 0:
                clock.advance()
                try:
                    if slack_us > -100_000 and self._feed:
                        self._feed.utc_second()
                except Exception as error:
                    self._fail("feed", error)
                sky.follow()
                face.tick("utc")
                keeper.uptime_s += 1
                memory.count_second(len(self._parts.running))
                if keeper.uptime_s == self._proven_s:
                    restarts.note(restarts.RUNNING, 0)
                watchdog.feed()
                continue
            sidereal_us = sidereal.send(now_ticks)
            due_ticks = ticks_add(now_ticks, min(slack_us, sidereal_us))
            now_ticks = ticks_us()
            slack_us = ticks_diff(due_ticks, now_ticks)
            # An edge that an interrupt has stamped can wait for the digits.
            if slack_us < _EDGE_US or (sidereal_us < _TRANSFER_US and edge.wired):
                sleep_us(max(0, slack_us))
                continue
            edge_us = edge.poll(now_ticks)
            if ticks_diff(due_ticks, ticks_us()) > _TRANSFER_US and next(transfers):
                woken = False
                continue
            if edge_us < slack_us:
                due_ticks = ticks_add(now_ticks, edge_us)
            if ticks_diff(due_ticks, ticks_us()) >= BRIEF_US and self._step(due_ticks):
                woken = False
                continue
            slack_us = ticks_diff(due_ticks, ticks_us())
            # Input that cannot be taken yet would end every wait at once, so sleep after a wake.
            if can_wait and slack_us > 3000 and not (woken or edge.searching()):
                # Varied, so that the GPS is not always looked at in the same parts of a second.
                longest_us = _LONGEST_WAIT_US - (keeper.uptime_s & 7) * 1000
                woken = ready(self._poller, min(slack_us - 1500, longest_us) // 1000)
            elif slack_us > 0:
                woken = False
                sleep_us(min(slack_us, 1000))
        face.blank()
        return access.leave_s
