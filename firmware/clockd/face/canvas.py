"""Puts large digits and lines of text in the frame buffer, marking only what changed."""

from clockd.face import digits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from clockd.drivers.oled import Oled
    from clockd.tasks import Steps


class Canvas:
    def __init__(self, oled: "Oled") -> None:
        self._oled = oled
        self.tall: bool = oled.height == 64
        self._height = 34 if self.tall else 20
        self.digit_pages = 0b111110 if self.tall else 0b1110
        self._glyphs: list[FrameBuffer] = []
        self.clear(0, False)

    def make_glyphs(self) -> "Steps[None]":
        for digit in range(10):
            yield 20_000
            self._glyphs.append(digits.glyph(digit, self._height))

    def clear(self, shift: int, with_digits: bool) -> None:
        """Eighteen shifts move everything further than a stroke of it is thick."""
        oled = self._oled
        self._x = shift % 6
        self._text_x = self._x * 7 // 5
        self._text_y = shift // 6 & 1
        self._digit_y = 8 + self.tall + shift // 6 % 3 * 2
        self._lines = [""] * 8
        self._cells = bytearray(b"\xff" * 6)
        oled.fill(0)
        oled.mark(0xFF, 0, 128)
        if with_digits:
            for x in (38, 82):
                for y in (self._height // 3 - 2, self._height * 2 // 3 - 1):
                    oled.fill_rect(self._x + x, self._digit_y + y, 3, 3, 1)

    def line(self, page: int, text: str) -> None:
        old = self._lines[page]
        if text == old:
            return
        self._lines[page] = text
        first, last = 0, 15
        if len(text) == len(old):
            last = len(text)
            while text[first] == old[first]:
                first += 1
            while text[last - 1] == old[last - 1]:
                last -= 1
        oled = self._oled
        oled.fill_rect(0, page * 8, 128, 8, 0)
        # Capitals leave the font's eighth row empty, which is the room to shift down into.
        y = page * 8 + self._text_y
        oled.text(text, self._text_x, y, 1)
        if "~" in text:  # stands for a plus-minus sign, which the font lacks
            x = self._text_x + text.index("~") * 8
            oled.fill_rect(x, y, 8, 7, 0)
            oled.fill_rect(x + 3, y, 2, 5, 1)
            oled.fill_rect(x + 1, y + 2, 6, 1, 1)
            oled.fill_rect(x + 1, y + 6, 6, 1, 1)
        oled.mark(1 << page, self._text_x + first * 8, self._text_x + last * 8)

    def dashes(self) -> None:
        """In place of the digits, so that a fault shows from across the dome."""
        for x in digits.COLUMNS:
            self._oled.fill_rect(self._x + x + 2, self._digit_y + 15, 12, 4, 1)

    def time(self, second: int) -> None:
        leap = second == 86400
        second -= leap
        value = second // 3600 * 10_000 + second // 60 % 60 * 100 + second % 60 + leap
        for cell in (5, 4, 3, 2, 1, 0):
            digit = value % 10
            value //= 10
            if digit != self._cells[cell]:
                self._cells[cell] = digit
                x = self._x + digits.COLUMNS[cell]
                self._oled.blit(self._glyphs[digit], x, self._digit_y)
                self._oled.mark(self.digit_pages, x, x + digits.WIDTH)
