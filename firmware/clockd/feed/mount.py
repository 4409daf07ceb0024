"""feed=mount: watches how far off a mount is, and carries a sync when the console brings one.

A conversation is a generator. It yields the bytes to send, or none while it waits.
"""

from time import ticks_diff, ticks_us

from clockd.feed.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import TypeAlias, TypeVar

    from clockd.timebase.view import View

    _T = TypeVar("_T")
    Talk: TypeAlias = Generator[bytes, None, _T]
    Watch: TypeAlias = Callable[["Feed"], Talk[None]]

_CAUSES = "check that TX and RX are crossed, feed_baud, and that RS-232 has a level shifter"


def wrapped(value: int, period: int) -> int:
    return (value + period // 2) % period - period // 2


def printable(data: bytes) -> str:
    """Degree signs arrive as 0xDF."""
    return "".join(chr(byte) if 32 <= byte < 127 else "*" for byte in data)


def unreadable(reply: bytes) -> OSError:
    return OSError("unreadable reply %r: check mount and feed_baud" % printable(reply[:24]))


class Feed(Link):
    def __init__(self, time: "View", watch: "Watch") -> None:
        super().__init__(time)
        self.state = "starting"
        self.within_ms = 0
        self.clock_fast_ms: int | None = None  # these two, where it tells no sidereal time
        self.site_off_arcsec: int | None = None
        self.job: Talk[None] | None = None  # is given the wire next
        self.timed = b""  # goes out as the second `timed_s` begins
        self.timed_s = 0
        self.asked = (0, 0)  # TAI seconds and microseconds
        self._taken_ms = self._now_ms = self._heard_ticks = 0
        self._heard = b""
        self._watch = watch
        self._talk = self._run()

    def report(self) -> dict[str, object]:
        names = "state fast_ms within_ms clock_fast_ms site_off_arcsec"
        return {name: getattr(self, name) for name in names.split()}

    def receive(self, data: bytes) -> bytes:
        self._heard_ticks = ticks_us()
        if len(self._heard) < 160:
            self._heard += data
        return b""

    def poll(self, now_ms: int) -> bytes:
        self._now_ms, self.thinking = now_ms, False
        return next(self._talk)

    def utc_second(self) -> bytes:
        time = self.time
        if not self.timed or time.tai_s != self.timed_s or time.problem:
            return b""
        timed, self.timed, self._heard = self.timed, b"", b""
        return timed

    def _run(self) -> "Talk[None]":
        while True:
            talk, self.job = self.job or self.compare(), None
            yield from talk
            del talk  # and with it, its code
            start_ms = self._now_ms
            while not self.job and 0 <= ticks_diff(self._now_ms, start_ms) < 5000:
                yield b""

    def compare(self) -> "Talk[None]":
        """Bring the report up to date."""
        try:
            yield from self._watch(self)
            self.state = "ok"
        except (OSError, ValueError) as error:
            self.state = str(error)
        if self.state != "ok" or not self.time.known:
            self.fast_ms = self.clock_fast_ms = self.site_off_arcsec = None

    def note(self, ahead_ms: int, step_ms: int) -> int:
        """Take the last reply, which is ahead of our time when we asked. Gives the correction.

        The mount read its time between the question and the answer, and may have rounded it or
        cut it short. Even those that print more digits count in hundredths of a second.
        """
        step_ms = max(step_ms, 10)
        correction_ms = step_ms // 4 - self._taken_ms // 2
        self.fast_ms = wrapped(ahead_ms + correction_ms, 86_400_000)
        self.within_ms = step_ms * 3 // 4 + self._taken_ms // 2 + 3
        return correction_ms

    def pause(self, duration_ms: int) -> "Talk[None]":
        start_ms = self._now_ms
        while ticks_diff(self._now_ms, start_ms) < duration_ms:
            yield b""
        self.thinking = True
        yield b""

    def hear(self, ends: int, size: int, patience_ms: int = 2000) -> "Talk[bytes | None]":
        """Wait for this many "#" and this many bytes. None if they do not come."""
        start_ms = self._now_ms
        while len(self._heard) < size or self._heard.count(b"#") < ends:
            if ticks_diff(self._now_ms, start_ms) > patience_ms:
                return None
            yield b""
        self.thinking = True
        yield b""
        tai_s, us = self.time.at(self._heard_ticks)
        self._taken_ms = abs((tai_s - self.asked[0]) * 1000 + (us - self.asked[1]) // 1000)
        return self._heard

    def offer(self, command: bytes, size: int = 0) -> "Talk[bytes | None]":
        """The reply, which runs to a "#" unless it has a `size`; or None."""
        if self._heard:  # the tail of the last reply may still be on the wire
            yield from self.pause(60)
        self._heard, self.asked = b"", self.time.at(ticks_us())
        yield command
        return (yield from self.hear(not size, size))

    def ask(self, command: bytes, size: int = 0) -> "Talk[bytes]":
        return self.needed(command, (yield from self.offer(command, size)))

    def needed(self, command: bytes, reply: bytes | None) -> bytes:
        if reply is None:
            heard = " but %r" % printable(self._heard[:12]) if self._heard else ""
            raise OSError("no reply to %r%s: %s" % (printable(command), heard, _CAUSES))
        return reply
