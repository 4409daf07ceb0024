"""True time in the simulated world, and the alarms that go off in it.

It moves only when the firmware spends it. In real time it is also held to this computer's clock: it
never runs ahead, and it catches up whenever the outside world is heard. Otherwise it makes up a lag
by shorter waits, so that the board does not take this computer's hiccups for its own.
"""

import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

NEVER_US = 1 << 61
UNIX_2000_US = 946_684_800_000_000


class Restart(SystemExit):
    """Unwinds the firmware, which handles nothing of this kind."""

    def __init__(self, cause: str, off_us: int = 0) -> None:
        super().__init__(cause)
        self.cause = cause
        self.off_us = off_us


class Timeline:
    def __init__(self, start_us: int | None) -> None:
        """Microseconds from 2000-01-01 UTC, with no leap seconds. None starts real time."""
        self.real = start_us is None
        self.now_us = self.wall_us() if start_us is None else start_us
        self.next_us = NEVER_US
        self.glance_us = 25
        self.networked = False  # a real socket may be heard at any moment
        self.frozen = False  # inside an alarm, where no time passes
        self.alarms: list[Alarm] = []

    def wall_us(self) -> int:
        return time.time_ns() // 1000 - UNIX_2000_US

    def glance(self) -> int:
        to_us = self.now_us + self.glance_us
        if self.real:
            wall_us = self.wall_us()
            to_us = wall_us if self.networked or wall_us - to_us > 500_000 else min(to_us, wall_us)
        self.advance(to_us)
        return self.now_us

    def catch_up(self) -> None:
        self.advance(self.wall_us())

    def spend(self, duration_us: int) -> None:
        self.advance(self.now_us + duration_us)
        if self.real:
            ahead_us = self.now_us - self.wall_us()
            if ahead_us > 200:
                time.sleep_us(min(ahead_us, 1_000_000))

    def advance(self, to_us: int) -> None:
        if self.frozen:
            return
        while self.next_us <= to_us:
            alarm = min(self.alarms, key=_due_us)
            self.now_us = max(self.now_us, alarm.due_us)
            alarm.set(NEVER_US)
            self.frozen = True
            try:
                alarm.action()
            finally:
                self.frozen = False
        if to_us > self.now_us:
            self.now_us = to_us


def _due_us(alarm: "Alarm") -> int:
    return alarm.due_us


class Alarm:
    def __init__(self, timeline: Timeline, action: "Callable[[], None]") -> None:
        self._timeline = timeline
        self.action = action
        self.due_us = NEVER_US
        timeline.alarms.append(self)

    def set(self, due_us: int) -> None:
        timeline = self._timeline
        was_next = self.due_us == timeline.next_us
        self.due_us = due_us
        if due_us <= timeline.next_us:
            timeline.next_us = due_us
        elif was_next:
            timeline.next_us = min(timeline.alarms, key=_due_us).due_us
