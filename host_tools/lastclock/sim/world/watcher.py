"""Reads the panel's RAM as an observer reads the glass."""

import os
import sys
from array import array

import framebuf
from flash import ARCHIVE
from timeline import Alarm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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


def _archive_name() -> str:
    return str(next(name[:-4] for name in os.listdir() if name[:3] + name[-4:] == "_lc.mpy"))


def face_module(name: str) -> "Any":
    """One of the firmware's, imported so that the firmware cannot tell."""
    modules = dict(sys.modules)
    for loaded in modules:
        if loaded.endswith("_"):
            del sys.modules[loaded]
    # While the firmware runs, its archive is mounted already.
    archive = None if sys.path[0] == ARCHIVE else __import__(_archive_name())
    try:
        if archive:
            archive.mount()
        return __import__(name + "_")  # as the bundle calls it
    finally:
        if archive:
            archive.umount()
        sys.modules.clear()
        sys.modules.update(modules)


def _digit_shapes(height: int, pages: int) -> list[dict[bytes, str]]:
    """For each vertical shift, the bytes that a figure leaves in its 16 columns -> what it is.

    That is its digit, after its sign if it has one, and then "~" if it is hollow.
    """
    digits = face_module("digits")
    names = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "+0", "+1", "-0", "-1"]
    shapes: list[dict[bytes, str]] = [{}, {}, {}]
    for index, path in enumerate(digits.DIGITS + digits.SIGNED_TENS):
        for mark in ("", "~"):
            glyph = digits.glyph(path, height, bool(mark))
            for dy in range(3):
                cell, y = bytearray(16 * pages), (pages == 5) + 2 * dy
                framebuf.FrameBuffer(cell, 16, 8 * pages, framebuf.MONO_VLSB).blit(glyph, 0, y)
                shapes[dy][bytes(cell)] = names[index] + mark
    return shapes


def second_of(figures: list[str]) -> int | None:
    """The second of the day that some figures spell, whatever their sign and marks."""
    if not figures:
        return None
    text = "".join(figure.strip("+-~") for figure in figures) + "00"
    return int(text[:2]) * 3600 + int(text[2:4]) * 60 + int(text[4:6])


class Recorder:
    """Notes when each change of the digits began, and what they showed once it was over."""

    def __init__(self, timeline: "Timeline") -> None:
        self._timeline = timeline
        # Made once, or the watcher would fragment the heap that it shares with the firmware.
        self.changes = array("q", range(2 * 2000))
        self.written = self.taken = 0
        self.last: int | None = None
        self.began_us = 0
        self.settle = Alarm(timeline, self.look)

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
        return second_of(self.figures())

    def figures(self) -> list[str]:
        raise NotImplementedError


class Watcher(Recorder):
    def __init__(self, timeline: "Timeline", panel: "Panel", wires: "Wires") -> None:
        super().__init__(timeline)
        self.panel, self._wires = panel, wires
        self.pages = 5 if self.panel.rows == 64 else 3
        small = _digit_shapes(20, 3)
        # Where digits may stand: their first page, how many pages, and their shapes.
        layouts = [(1, 5, _digit_shapes(34, 5)), (3, 3, small)]
        self.places = [
            (first, pages, dx, shapes[dy])
            for first, pages, shapes in (layouts if self.pages == 5 else [(1, 3, small)])
            for dy in range(3)
            for dx in range(6)
        ]
        self.font = _font()
        self.follow(True)
        self.panel.on_command = self.touch

    def follow(self, on: bool) -> None:
        self.panel.on_data = self.on_data if on else lambda page: None

    def on_data(self, page: int) -> None:
        if 1 <= page <= self.pages:
            self.touch()

    def figures(self) -> list[str]:
        """The six large figures, if they are there."""
        panel = self.panel
        if not panel.lit() or panel not in self._wires.chips.values():
            return []
        for index, (first, pages, dx, shapes) in enumerate(self.places):
            found = []
            for column in (0, 19, 44, 63, 88, 107):
                at = first * panel.width + (panel.width - 128) // 2 + column + dx
                cell = b""
                for page in range(pages):
                    cell += panel.ram[at + page * panel.width : at + page * panel.width + 16]
                if cell not in shapes:
                    break
                found.append(shapes[cell])
            else:
                self.places.insert(0, self.places.pop(index))
                return found
        return []

    def text(self) -> list[str]:
        glass = self.panel.visible() if self.panel.lit() else b""
        lines = []
        for at in range(0, len(glass), 128):
            for dx, dy in [(dx, dy) for dy in range(2) for dx in range(8)]:
                row = bytes(byte >> dy for byte in glass[at + dx : at + dx + 120])
                line = "".join(self.font.get(row[x : x + 8], "\0") for x in range(0, 120, 8))
                if at == 0 and "±" in line and line[0] == "\0":  # beside the large word UTC
                    line = line[line.index("±") :]
                if "\0" not in line and line.strip():
                    lines.append(" ".join(line.split()))
                    break
        return lines
