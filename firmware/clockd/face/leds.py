"""LAST on large LED digits: an optional part. The next second is drawn ahead, as on the panel."""

from time import ticks_us

from micropython import const

from clockd.drivers.max7219 import Chain
from clockd.face import led_font as font
from clockd.face.doubt import exact_digits
from clockd.runtime.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.face.face import Face
    from clockd.runtime.tasks import Steps
    from clockd.timebase.view import View

_ARM_US = const(950_000)  # the loop wakes at least once after this


class Part:
    def __init__(self, time: "View", face: "Face") -> None:
        self._time = time
        self._face = face  # whose brightness they follow
        self.kind: str = time.values["leds"]
        self._places = 4 if self.kind == "matrix4" else 8
        self.chain = Chain(1 if self.kind == "segments" else self._places)
        self._drawn = self._shown = b"\xff" * self._places  # symbols, from the left
        self._second = self._ahead_s = self._revision = self._utc_s = -1

    def close(self) -> None:
        self.chain.darken()

    def tick(self, second: int) -> None:
        if second == self._ahead_s and self._revision == self._time.revision:
            self._show(second)
        else:
            self._revision = -1

    def flush(self, into_second_us: int) -> bool:
        """Send one short transfer. True if there was anything to send."""
        chain = self.chain
        return chain.flush() or (into_second_us > _ARM_US and self._ahead_s >= 0 and chain.arm())

    def _show(self, second: int) -> None:
        self.chain.start()
        self._second, self._ahead_s, self._shown = second, -1, self._drawn

    def steps(self) -> "Steps[None]":
        time = self._time
        while True:
            # With no time there is no tick, but the registers still need writing.
            if self._revision != time.revision or not (time.known or self._utc_s == time.second):
                yield None
                self._revision, self._utc_s, self._ahead_s = time.revision, time.second, -1
                second = time.last_at(*time.at(ticks_us()))[0] if time.known else 0
                yield from self._draw(second)
                if self._revision == time.revision:
                    self._show(second)
            elif time.known and self._ahead_s < 0:
                second = (self._second + 1) % 86400
                yield from self._draw(second)
                self._ahead_s = second
            elif self.chain.level != self._face.level:
                self.chain.dim(self._face.level)
            yield IDLE

    def _symbols(self, second: int) -> bytes:
        exact = exact_digits(self._time)
        if self._places == 4 and exact == 4:
            exact = 2  # with no seconds to mark, the minutes bear it
        symbols = []
        for pair, value in enumerate((second // 3600, second // 60 % 60, second % 60)):
            doubtful = exact is not None and 2 * pair >= exact
            if pair and self._places == 8:
                symbols.append(font.DOUBT if doubtful else font.COLON)
            for digit in divmod(value, 10):
                symbols.append(font.DASH if exact is None else digit + font.DOUBTFUL * doubtful)
        return bytes(symbols[: self._places])

    def _cell(self, symbol: int, place: int) -> bytes:
        if self.kind == "segments":
            return font.SEGMENTS[symbol : symbol + 1]
        return font.matrix(symbol, place, self._places)

    def _draw(self, second: int) -> "Steps[None]":
        values, symbols = self._time.values, self._symbols(second)
        for place, symbol in enumerate(symbols):
            if symbol != self._drawn[place]:
                yield None
                cell = self._cell(symbol, place)
                far = place if values["led_input"] == "right" else self._places - 1 - place
                if self.kind == "segments":
                    self.chain.put(0, 7 - far, cell[0])
                    continue
                rows = font.turned(
                    cell, int(values["led_turn"]) // 90, values["led_mirror"] == "on"
                )
                for digit in range(8):
                    self.chain.put(far, digit, rows[digit])
        self._drawn = symbols

    def picture(self) -> bytes:
        """As it is meant to look: each module's rows, or each digit's segments, from the left."""
        shown = self._shown
        return b"".join([self._cell(shown[at], at) for at in range(len(shown)) if shown[at] < 255])
