"""A picture of the panel."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lastclock.inputs.textfile import write_atomically


@dataclass(frozen=True)
class Screen:
    pages: bytes  # 128 columns a page; each byte is eight pixels, the lowest bit on top
    level: int  # 0 is dark, 255 the brightest
    upside_down: bool = False

    @classmethod
    def from_frame(cls, frame: dict[str, Any]) -> "Screen":
        return cls(bytes.fromhex(frame["pixels"]), frame["level"], frame["upside_down"])

    def rows(self) -> list[list[bool]]:
        """Which pixels are lit, from the top left."""
        rows = [
            [bool(self.level and self.pages[y // 8 * 128 + x] >> y % 8 & 1) for x in range(128)]
            for y in range(len(self.pages) // 16)
        ]
        return [row[::-1] for row in reversed(rows)] if self.upside_down else rows

    def save_png(self, path: Path | str, scale: int = 5) -> None:
        from PIL import Image, ImageDraw

        rows = self.rows()
        image = Image.new("RGB", (132 * scale, (len(rows) + 4) * scale))
        draw = ImageDraw.Draw(image)
        size = scale - 1 - (scale > 3)  # a gap between pixels, as on the glass
        for y, row in enumerate(rows):
            for x in (x for x, lit in enumerate(row) if lit):
                left, top = (x + 2) * scale, (y + 2) * scale
                draw.rectangle((left, top, left + size, top + size), fill=(255, 72, 48))
        png = io.BytesIO()
        image.save(png, "PNG", optimize=True)
        write_atomically(Path(path), png.getvalue())
