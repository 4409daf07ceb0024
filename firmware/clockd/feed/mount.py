"""feed=mount: watches how far off a mount is, and carries a job when the console brings one."""

from time import ticks_us

from clockd.feed.link import Link
from clockd.feed.mounts.wire import Wire
from clockd.runtime.tasks import BRIEF_US, STEP_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Offset, Talk, Watch
    from clockd.timebase.view import View


class Feed(Link):
    def __init__(self, time: "View", watch: "Watch") -> None:
        super().__init__(time)
        self.wire = Wire(time, ticks_us)
        self.job: Talk[None] | None = None  # is given the wire next
        self._state = "starting"
        self._offset: Offset | None = None
        self._watch = watch
        self._talk = self._run()

    def report(self) -> dict[str, object]:
        offset = self._offset
        return {
            "state": self._state,
            "fast_ms": self.fast_ms,
            "within_ms": offset.within_ms if offset else 0,
            "clock_fast_ms": offset and offset.clock_fast_ms,
            "site_off_arcsec": offset and offset.site_off_arcsec,
        }

    def receive(self, data: bytes) -> bytes:
        self.wire.receive(data)
        return b""

    def poll(self, now_ms: int) -> bytes:
        self.wire.thinking = self.wire.spinning = False
        data = next(self._talk)
        self.thinking = self.wire.thinking
        self.thinking_us = BRIEF_US if self.wire.spinning else STEP_US
        return data

    def _run(self) -> "Talk[None]":
        wire = self.wire
        while wire.make == "none":  # one make's question is another's order
            self._state = "no make is chosen: set mount"
            yield b""
        while True:
            wire.answered = False
            talk, self.job = self.job, None
            if talk:
                yield from talk
                talk = None  # and with it goes its code
            yield from self._compare()
            start_ticks = ticks_us()
            while not self.job and wire.since_ms(start_ticks) < 5000:
                yield b""

    def _compare(self) -> "Talk[None]":
        try:
            self._offset, self._state = (yield from self._watch(self.wire)), "ok"
        except (OSError, ValueError) as error:
            self._offset, self._state = None, str(error)
        self.fast_ms = self._offset.fast_ms if self._offset else None
