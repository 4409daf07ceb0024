"""Puts large digits and lines of text in the frame buffer, marking only what changed."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from clockd.drivers.oled import Oled

COLUMNS = (0, 19, 44, 63, 88, 107)  # with the colons, 123 wide, which leaves 5 for shifting
_CELL_WIDTH = const(16)
_LINE = const(15)  # characters


class Canvas:
    def __init__(self, oled: "Oled") -> None:
        self.oled = oled
        self.tall: bool = oled.height == 64
        self.height = 34 if self.tall else 20  # of the largest digits
        self.solid: list[FrameBuffer] = []  # those digits
        self.clear(0)

    def clear(self, shift: int) -> None:
        """Eighteen shifts move everything further than a stroke of it is thick."""
        self.x, self.y = shift % 6, shift // 6 * 2
        self.digit_pages = 0
        self._fonts: list[list[FrameBuffer]] = []
        self._lines = [" " * _LINE] * 8
        self.oled.fill(0)
        self.oled.mark(0xFF, 0, 128)

    def place_digits(self, fonts: "list[list[FrameBuffer]]", height: int, first_page: int) -> None:
        """Give each of the six cells its font, and draw the colons."""
        self._fonts, self._cells = fonts, bytearray(b"\xff" * 6)
        self.digit_y = first_page * 8 + (height > 20) + self.y
        self.digit_pages = (0b11111 if height > 20 else 0b111) << first_page
        for x in (38, 82):
            for y in (height // 3 - 2, height * 2 // 3 - 1):
                self.oled.fill_rect(self.x + x, self.digit_y + y, 3, 3, 1)

    def line(self, page: int, text: str) -> None:
        text += " " * (_LINE - len(text))
        old = self._lines[page]
        if text == old:
            return
        self._lines[page] = text
        first, last = 0, _LINE
        while text[first] == old[first] and first < _LINE - 1:
            first += 1
        while text[last - 1] == old[last - 1] and last > first:
            last -= 1
        oled, left = self.oled, self.x * 7 // 5
        oled.fill_rect(left + first * 8, page * 8, (last - first) * 8, 8, 0)
        # Capitals leave the font's eighth row empty, which is the room to shift down into.
        y = page * 8 + (self.y >> 1 & 1)
        oled.text(text, left, y, 1)
        if "~" in text:  # stands for a plus-minus sign, which the font lacks
            x = left + text.index("~") * 8
            oled.fill_rect(x, y, 8, 7, 0)
            oled.fill_rect(x + 3, y, 2, 5, 1)
            oled.fill_rect(x + 1, y + 2, 6, 1, 1)
            oled.fill_rect(x + 1, y + 6, 6, 1, 1)
        oled.mark(1 << page, left + first * 8, left + last * 8)

    def time(self, second: int, first_glyph: int = 0) -> None:
        """The tens of hours count from `first_glyph` in their cell's font."""
        leap = second == 86400
        second -= leap
        value = second // 3600 * 10_000 + second // 60 % 60 * 100 + second % 60 + leap
        value += first_glyph * 100_000
        for cell in (5, 4, 3, 2, 1, 0):
            digit = value % 10
            value //= 10
            if digit != self._cells[cell]:
                self._cells[cell] = digit
                x = self.x + COLUMNS[cell]
                self.oled.blit(self._fonts[cell][digit], x, self.digit_y)
                self.oled.mark(self.digit_pages, x, x + _CELL_WIDTH)
