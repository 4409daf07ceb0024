"""Reads the panel's RAM as an observer reads the glass."""

import os
import sys
from array import array

import framebuf
from timeline import Alarm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from panel import Panel
    from timeline import Timeline
    from wires import Wires


def _font() -> dict[bytes, str]:
    letters = {}
    for code in range(126, 31, -1):
        columns = bytearray(8)
        framebuf.FrameBuffer(columns, 8, 8, framebuf.MONO_VLSB).text(chr(code), 0, 0, 1)
        letters[bytes(columns)] = chr(code)
    letters[b"\x00\x44\x44\x5f\x5f\x44\x44\x00"] = "±"
    return letters


def _digit_shapes(height: int, pages: int) -> list[dict[bytes, int]]:
    """For each vertical shift, the bytes that a digit leaves in its 16 columns -> its value."""
    sys.path[:] = [name for name in os.listdir() if name.startswith("lastclock_")]
    from clockd.face import digits

    shapes: list[dict[bytes, int]] = [{}, {}, {}]
    for value in range(10):
        glyph = digits.glyph(value, height)
        for dy in range(3):
            cell, y = bytearray(16 * pages), (pages == 5) + 2 * dy
            framebuf.FrameBuffer(cell, 16, 8 * pages, framebuf.MONO_VLSB).blit(glyph, 0, y)
            shapes[dy][bytes(cell)] = value
    for name in [name for name in sys.modules if name.startswith("clockd")]:
        del sys.modules[name]
    return shapes


class Watcher:
    def __init__(self, timeline: "Timeline", panel: "Panel", wires: "Wires") -> None:
        self._timeline, self.panel, self._wires = timeline, panel, wires
        self.pages = 5 if self.panel.rows == 64 else 3
        self.shapes = _digit_shapes(34 if self.pages == 5 else 20, self.pages)
        self.font = _font()
        self.shifts = [(dx, dy) for dy in range(3) for dx in range(6)]
        # Made once, or the watcher would fragment the heap that it shares with the firmware.
        self.changes = array("q", range(2 * 2000))
        self.written = self.taken = 0
        self.last: int | None = None
        self.began_us = 0
        self.settle = Alarm(timeline, self.look)
        self.follow(True)
        self.panel.on_command = self.touch

    def follow(self, on: bool) -> None:
        self.panel.on_data = self.on_data if on else lambda page: None

    def on_data(self, page: int) -> None:
        if 1 <= page <= self.pages:
            self.touch()

    def touch(self) -> None:
        now_us = self._timeline.now_us
        self.began_us = self.began_us or now_us
        if self.settle.due_us != now_us + 10_000:
            self.settle.set(now_us + 10_000)

    def look(self) -> None:
        second = self.read()
        if second != self.last:
            at = self.written % len(self.changes)
            self.changes[at], self.changes[at + 1] = self.began_us, -1 if second is None else second
            self.written += 2
        self.last, self.began_us = second, 0

    def take(self) -> list[int]:
        """A few at a time: when, and which second or -1, in turn."""
        assert self.written - self.taken <= len(self.changes)
        start, self.taken = self.taken, min(self.written, self.taken + 60)
        return [self.changes[at % len(self.changes)] for at in range(start, self.taken)]

    def read(self) -> int | None:
        """The second of the day that the large digits show, or None."""
        panel = self.panel
        if not panel.lit() or panel not in self._wires.chips.values():
            return None
        for shift in self.shifts:
            found = []
            for column in (0, 19, 44, 63, 88, 107):
                at = panel.width + (panel.width - 128) // 2 + column + shift[0]
                cell = b""
                for page in range(self.pages):
                    cell += panel.ram[at + page * panel.width : at + page * panel.width + 16]
                if cell not in self.shapes[shift[1]]:
                    break
                found.append(self.shapes[shift[1]][cell])
            else:
                self.shifts.remove(shift)
                self.shifts.insert(0, shift)
                hour, minute, second = [found[at] * 10 + found[at + 1] for at in (0, 2, 4)]
                return hour * 3600 + minute * 60 + second
        return None

    def text(self) -> list[str]:
        glass = self.panel.visible() if self.panel.lit() else b""
        lines = []
        for at in range(0, len(glass), 128):
            for dx, dy in [(dx, dy) for dy in range(2) for dx in range(8)]:
                row = bytes(byte >> dy for byte in glass[at + dx : at + dx + 120])
                line = "".join(self.font.get(row[x : x + 8], "") for x in range(0, 120, 8))
                if len(line) == 15 and line.strip():
                    lines.append(" ".join(line.split()))
                    break
        return lines
