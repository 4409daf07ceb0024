"""A picture of the panel and the LEDs."""

import base64
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lastclock.inputs.textfile import write_atomically

# A seven-segment digit as dots. Each letter is a segment, in the order of the MAX7219's bits.
_SEGMENT_BITS = "gfedcba."
_SEGMENT_DOTS = (
    "  aaa   ",
    *[" f   b  "] * 3,
    "  ggg   ",
    *[" e   c  "] * 3,
    "  ddd  .",
)
_RED = (255, 72, 48)


@dataclass(frozen=True)
class Leds:
    kind: str  # as the `leds` setting
    cells: bytes  # from the left: each matrix's eight rows, or each digit's segments

    def rows(self) -> list[list[bool]]:
        """Which dots are lit, from the top left."""
        if self.kind == "segments":
            return [
                [
                    dot != " " and bool(cell >> _SEGMENT_BITS.index(dot) & 1)
                    for cell in self.cells
                    for dot in row
                ]
                for row in _SEGMENT_DOTS
            ]
        return [
            [bool(bits << x & 0x80) for bits in self.cells[y::8] for x in range(8)]
            for y in range(8)
        ]


@dataclass(frozen=True)
class Screen:
    pages: bytes  # 128 columns a page; each byte is eight pixels, the lowest bit on top
    level: int  # 0 is dark, 255 the brightest
    upside_down: bool = False
    leds: Leds | None = None

    @classmethod
    def from_frame(cls, frame: dict[str, Any]) -> "Screen":
        """As the simulated world sees it."""
        leds = Leds(frame["leds"], bytes.fromhex(frame["cells"])) if frame["cells"] else None
        return cls(bytes.fromhex(frame["pixels"]), frame["level"], frame["upside_down"], leds)

    @classmethod
    def from_reply(cls, reply: dict[str, Any]) -> "Screen":
        """As the firmware means it to look."""
        leds = None
        if "leds" in reply:
            cells = base64.b64decode(reply["cells"])
            leds = Leds(reply["leds"], cells if reply["level"] else bytes(len(cells)))
        return cls(base64.b64decode(reply["pixels"]), reply["level"], leds=leds)

    def rows(self) -> list[list[bool]]:
        """Which of the panel's pixels are lit, from the top left."""
        rows = [
            [bool(self.level and self.pages[y // 8 * 128 + x] >> y % 8 & 1) for x in range(128)]
            for y in range(len(self.pages) // 16)
        ]
        return [row[::-1] for row in reversed(rows)] if self.upside_down else rows

    def save_png(self, path: Path | str, scale: int = 5) -> None:
        """The LEDs go under the panel."""
        from PIL import Image, ImageDraw

        pixels, dots = self.rows(), self.leds.rows() if self.leds else []
        panel_height = len(pixels) + 4 if pixels else 0
        height = panel_height + (2 * len(dots) + 4 if dots else 0)
        image = Image.new("RGB", (132 * scale, height * scale))
        draw = ImageDraw.Draw(image)
        gap = 1 + (scale > 3)  # between pixels, as on the glass
        for rows, top, pitch, shape in (
            (pixels, 2, 1, draw.rectangle),
            (dots, panel_height + 2, 2, draw.ellipse),
        ):
            size = pitch * scale - gap
            for y, row in enumerate(rows):
                for x in (x for x, lit in enumerate(row) if lit):
                    left, upper = (2 + x * pitch) * scale, (top + y * pitch) * scale
                    shape((left, upper, left + size, upper + size), fill=_RED)
        png = io.BytesIO()
        image.save(png, "PNG", optimize=True)
        write_atomically(Path(path), png.getvalue())
