"""An SSD1306, SSD1309 or SH1106 at the level of its commands. Runs on CPython too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ARGUMENTS = {0x81: 1, 0xA8: 1, 0xAD: 1, 0xD3: 1, 0xD5: 1, 0xD9: 1, 0xDA: 1, 0xDB: 1}
_SSD_ARGUMENTS = {0x20: 1, 0x21: 2, 0x22: 2, 0x8D: 1, 0xFD: 1}


class Panel:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.rows = 32 if kind == "ssd1306-32" else 64
        self.width = 132 if kind == "sh1106" else 128
        self.on_data: Callable[[int], None] = lambda page: None
        self.on_command: Callable[[], None] = lambda: None
        self.bytes_heard = self.brightest = 0
        self.ever_inverted = self.ever_showed_noise = False
        self.reset()

    def reset(self) -> None:
        self.ram = bytearray(i * 151 + 77 & 0xFF for i in range(self.width * 8))
        self._unwritten = bytearray(b"\x01" * (self.width * 8))
        self.on = self.mirrored = self.upended = False
        self.mode = 2
        self.page = self.column = 0
        self.window = [0, 127, 0, 7]
        self.values = {0x81: 0x7F, 0x8D: 0x10, 0xAD: 0x8B, 0xA8: 63, 0xDA: 0x12, 0xDB: 0x20}
        self._command: list[int] = []
        self._control = -1

    def lit(self) -> bool:
        if self.kind == "sh1106":
            return self.on and self.values[0xAD] & 1 == 1
        return self.on and (self.kind == "ssd1309" or self.values[0x8D] & 4 == 4)

    def level(self) -> int:
        return self.values[0x81] if self.lit() else 0

    def visible(self, memory: bytearray | None = None) -> bytes:
        """The part of the RAM that the glass covers: 128 columns a page."""
        source = self.ram if memory is None else memory
        starts = [page * self.width + (self.width - 128) // 2 for page in range(self.rows // 8)]
        return b"".join(bytes(source[at : at + 128]) for at in starts)

    def all_written(self) -> bool:
        return b"\x01" not in self.visible(self._unwritten)

    def start(self, reading: bool) -> None:
        self.bytes_heard += 1
        self._control = -1

    def read(self) -> int:
        return 0 if self.on else 0x40

    def write(self, byte: int) -> None:
        self.bytes_heard += 1
        control = self._control
        if control < 0:
            self._control = byte
            return
        if control & 0x80:
            self._control = -1
        if control & 0x40:
            self._data(byte)
            return
        command = self._command
        command.append(byte)
        wanted = _ARGUMENTS.get(command[0], 0)
        if self.kind != "sh1106":
            wanted = _SSD_ARGUMENTS.get(command[0], wanted)
        if len(command) > wanted:
            self._obey(command[0], command)
            command.clear()

    def _data(self, byte: int) -> None:
        if self.column < self.width:
            at = self.page * self.width + self.column
            self.ram[at], self._unwritten[at] = byte, 0
        self.on_data(self.page)
        self.column += 1
        if self.mode == 0 and self.column > self.window[1]:
            self.column = self.window[0]
            self.page = self.window[2] if self.page >= self.window[3] else self.page + 1
        elif self.column >= self.width and self.kind != "sh1106":
            self.column = 0

    def _obey(self, code: int, command: list[int]) -> None:
        if code < 0x20 or 0xB0 <= code <= 0xB7:
            if self.mode != 2:
                return
            if code >= 0xB0:
                self.page = code & 7
            elif code < 0x10:
                self.column = self.column & 0xF0 | code
            else:
                self.column = self.column & 15 | (code & 15) << 4
            return
        if len(command) == 3:
            self.window[2 * (code - 0x21) : 2 * (code - 0x20)] = command[1:]
            self.column, self.page = self.window[0], self.window[2]
        elif len(command) == 2:
            self.values[code] = command[1]
            self.mode = self.values.get(0x20, 2) & 3
        elif code in (0xAE, 0xAF):
            self.on = code == 0xAF
        elif code in (0xA0, 0xA1):
            self.mirrored = code == 0xA0
        elif code in (0xC0, 0xC8):
            self.upended = code == 0xC0
        elif code in (0xA5, 0xA7):
            self.ever_inverted = True
        if self.lit():
            self.brightest = max(self.brightest, self.level())
            self.ever_showed_noise |= not self.all_written()
        self.on_command()
