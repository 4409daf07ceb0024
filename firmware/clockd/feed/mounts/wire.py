"""Questions and answers on the line to a mount, and the records that are read from it.

A conversation is a generator. It yields the bytes to send, or none while it waits.
"""

from clockd.basics.const import const
from clockd.basics.ticks import diff

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Protocol, TypeAlias, TypeVar

    from clockd.settings.values import Values

    _T = TypeVar("_T")
    Talk: TypeAlias = Generator[bytes, None, _T]
    Watch: TypeAlias = Callable[["Wire"], Talk["Offset | None"]]

    class MountTime(Protocol):
        """The part of the view that a conversation needs."""

        @property
        def values(self) -> Values: ...
        @property
        def problem(self) -> str | None: ...
        @property
        def known(self) -> bool: ...
        def at(self, ticks: int) -> tuple[int, int]: ...
        def utc(self, tai_s: int) -> tuple[int, int]: ...
        def offset_min(self) -> int: ...
        def last_at(self, tai_s: int, us: int) -> tuple[int, int]: ...
        def dut1_us(self, tai_s: int) -> int: ...


DAY_MS = const(86_400_000)
_LONGEST_REPLY = const(160)
_TAIL_MS = const(60)


def wrapped(value: int, period: int) -> int:
    return (value + period // 2) % period - period // 2


def printable(data: bytes) -> str:
    """Degree signs arrive as 0xDF."""
    return "".join(chr(byte) if 32 <= byte < 127 else "*" for byte in data)


class Offset:
    """The mount's sidereal time minus ours, from a reply that is ahead of our time when we asked.

    The mount read its time between the question and the answer, and may have rounded it or cut it
    short. Even those that print more digits count in hundredths of a second.
    """

    clock_fast_ms: int | None = None  # these two, where it tells no sidereal time
    site_off_arcsec: int | None = None

    def __init__(self, ahead_ms: int, step_ms: int, taken_ms: int) -> None:
        step_ms = max(step_ms, 10)
        self.correction_ms = step_ms // 4 - taken_ms // 2
        self.fast_ms = wrapped(ahead_ms + self.correction_ms, DAY_MS)
        self.within_ms = step_ms * 3 // 4 + taken_ms // 2 + 3


class Wire:
    advice = "check that TX and RX are crossed, feed_baud, and that RS-232 has a level shifter"
    format_advice = "check mount and feed_baud"
    delay_us = 0  # one way, besides the time that the bytes take
    thinking = False  # the next step is long or urgent, so come straight back to it
    spinning = False  # and it only watches the time, so it fits close before a tick
    answered = False  # so the wiring is right

    def __init__(self, time: "MountTime", ticks_us: "Callable[[], int]") -> None:
        self.time, self.ticks_us = time, ticks_us
        self.make = time.values["mount"]
        self.byte_us = 10_000_000 // int(time.values["feed_baud"])
        # Celestron allows a handset 3.5 s.
        self._patience_ms = 4000 if self.make in ("nexstar", "synscan") else 2000
        self.asked = (0, 0)  # TAI seconds and microseconds
        self.taken_ms = self._heard_ticks = 0
        self._heard = b""

    def receive(self, data: bytes) -> None:
        if data and len(self._heard) < _LONGEST_REPLY:
            self._heard_ticks = self.ticks_us()
            self._heard += data

    def since_ms(self, start_ticks: int) -> int:
        return abs(diff(self.ticks_us(), start_ticks)) // 1000

    def pause(self, duration_ms: int) -> "Talk[None]":
        start_ticks = self.ticks_us()
        while self.since_ms(start_ticks) < duration_ms:
            yield b""
        self.thinking = True
        yield b""

    def hear(self, ends: int, size: int, patience_ms: int = 0) -> "Talk[bytes | None]":
        """Wait for this many "#" and this many bytes. None if they do not come."""
        start_ticks = self.ticks_us()
        while len(self._heard) < size or self._heard.count(b"#") < ends:
            if self.since_ms(start_ticks) > (patience_ms or self._patience_ms):
                return None
            yield b""
        self.thinking = self.answered = True
        yield b""
        tai_s, us = self.time.at(self._heard_ticks)
        self.taken_ms = abs((tai_s - self.asked[0]) * 1000 + (us - self.asked[1]) // 1000)
        return self._heard

    def settle(self) -> "Talk[None]":
        """The tail of the last reply may still be on its way."""
        if self._heard:
            yield from self.pause(_TAIL_MS)
        self._heard = b""

    def offer(self, command: bytes, size: int = 0) -> "Talk[bytes | None]":
        """The reply, which runs to a "#" unless it has a `size`; or None."""
        yield from self.settle()
        self.asked = self.time.at(self.ticks_us())
        yield command
        return (yield from self.hear(not size, size))

    def ask(self, command: bytes, size: int = 0) -> "Talk[bytes]":
        reply = yield from self.offer(command, size)
        if reply is None:
            heard = " but %r" % printable(self._heard[:12]) if self._heard else ""
            cause = "it had been answering until then" if self.answered else self.advice
            raise OSError("no reply to %r%s: %s" % (printable(command), heard, cause))
        return reply

    def unreadable(self) -> OSError:
        return OSError(
            "unreadable reply %r: %s" % (printable(self._heard[:24]), self.format_advice)
        )
