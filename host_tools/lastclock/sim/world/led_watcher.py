"""Reads the LEDs as an observer does."""

from max7219 import CODE_B
from watcher import Recorder, face_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from max7219 import Max7219s
    from timeline import Timeline

_NAMES = [str(digit) + mark for mark in ("", "~") for digit in range(10)] + ["-", ":", "~"]


def _shapes(kind: str) -> dict[bytes, str]:
    if kind == "segments":  # by the datasheet's font, not the firmware's
        lit = [CODE_B[digit] | point for point in (0, 0x80) for digit in range(10)]
        lit += [CODE_B[10], 0, 0x49]  # a dash, a gap, and segments A, D and G
        return {bytes((bits,)): _NAMES[at] for at, bits in enumerate(lit)}
    font, modules = face_module("led_font"), int(kind[-1])
    return {
        font.matrix(symbol, module, modules): name
        for symbol, name in enumerate(_NAMES)
        for module in range(4)
    }


class LedWatcher(Recorder):
    def __init__(self, timeline: "Timeline", leds: "Max7219s") -> None:
        super().__init__(timeline)
        self._leds = leds
        self._shapes = _shapes(leds.kind)
        leds.on_change = self.touch

    def symbols(self) -> list[str]:
        """From the left, with "?" for what is no symbol. Empty while all is dark."""
        cells = self._leds.cells()
        return [self._shapes.get(cell, "?") for cell in cells] if any(map(any, cells)) else []

    def figures(self) -> list[str]:
        symbols = self.symbols()
        if len(symbols) == 8 and not (symbols.pop(5) in ":~" and symbols.pop(2) in ":~"):
            return []
        return symbols if all(symbol[0].isdigit() for symbol in symbols) else []
