"""The console's serial port, used so that a host that stops reading cannot stop the clock."""

import select
import sys
from time import ticks_diff, ticks_ms, ticks_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def ready(poller: "select.poll", timeout_ms: int = 0) -> bool:
    for _ in poller.ipoll(timeout_ms):  # poll() would allocate a list
        return True
    return False


class ConsolePort:
    def __init__(self) -> None:
        self._in = select.poll()
        self._in.register(sys.stdin, select.POLLIN)
        self._out = select.poll()
        self._out.register(sys.stdout, select.POLLOUT)
        # The text streams would translate line ends.
        self._read: Callable[[bytearray], int] = sys.stdin.buffer.readinto  # type: ignore[union-attr]
        self._write: Callable[[bytearray], object] = sys.stdout.buffer.write
        self._byte = bytearray(1)
        self._stalled_ms: int | None = None
        self.due_ticks = 0  # the loop's next deadline

    def read(self) -> int:
        """One byte, or -1. A longer read would block until it was complete."""
        return self._byte[0] if ready(self._in) and self._read(self._byte) else -1

    def write(self, byte: int) -> bool:
        """One byte, which is all that POLLOUT promises room for. False means: try later."""
        start_ms = ticks_ms()
        if self._stalled_ms is not None:
            # It may stall again, so wait for a gap that would hold that; but one may never come.
            fits = ticks_diff(self.due_ticks, ticks_us()) > 510_000
            if 0 <= ticks_diff(start_ms, self._stalled_ms) < (4000 if fits else 60_000):
                return False
            self._stalled_ms = None
        if not ready(self._out):
            return False
        self._byte[0] = byte
        self._write(self._byte)
        # The esp32 port always polls as writable, then waits 500 ms and drops the byte.
        if ticks_diff(ticks_ms(), start_ms) > 450:
            self._stalled_ms = start_ms
            return False
        return True
