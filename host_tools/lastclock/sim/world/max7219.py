"""A chain of MAX7219s at the level of its pins, after Maxim's datasheet. Runs on CPython too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

DECODE, INTENSITY, SCAN_LIMIT, SHUTDOWN, TEST = 0x9, 0xA, 0xB, 0xC, 0xF
CHIPS = {"none": 0, "matrix8": 8, "matrix4": 4, "segments": 1}
# The datasheet's Code B font: 0 to 9, a dash, E, H, L, P and a blank.
_CODE_B = "abcdef bc abdeg abcdg bcfg acdfg acdefg abc abcdefg abcdfg g adefg bcefg def abefg "
CODE_B = bytes(sum(0x40 >> "abcdefg".index(s) for s in lit) for lit in _CODE_B.split(" "))


class Max7219s:
    def __init__(self, kind: str = "none") -> None:
        self.kind = kind
        self.on_change: Callable[[], None] = lambda: None
        # How a matrix is soldered to its chip. All false is the FC-16 module, whose digit 0 is
        # the top row and whose highest bit is on the left.
        self.digits_are_columns = self.digits_reversed = self.bits_reversed = False
        self.input_left = False
        self.wakes_in_test = False
        self.crash = ""  # the next write raises the exception of this name
        self.brightest = -1
        self.ever_showed_noise = False
        self.power_up()

    def power_up(self) -> None:
        """Shut down, with noise in the digits, and noise that would light them waiting to latch."""
        count = CHIPS[self.kind]
        self.chips = [bytearray(16) for _ in range(count)]  # the first is next to the board
        for index, registers in enumerate(self.chips):
            registers[1:9] = bytes(index * 59 + digit * 151 + 77 & 0xFF for digit in range(8))
            registers[TEST] = self.wakes_in_test
        self._unwritten = [0xFF] * count
        self._shifted = int.from_bytes(b"\x0f\x01" * count, "big")
        self._load = 0
        self.on_change()

    def shift(self, bits: int, count: int) -> None:
        """So many rising edges of CLK, the highest bit first. LOAD's level does not matter."""
        self._shifted = (self._shifted << count | bits) & (1 << 16 * len(self.chips)) - 1

    def load(self, level: int) -> None:
        rose, self._load = level > self._load, level
        for chip in range(len(self.chips) if rose else 0):
            word = self._shifted >> 16 * chip
            self.latch(chip, word >> 8 & 15, word & 0xFF)

    def latch(self, chip: int, address: int, value: int) -> None:
        registers = self.chips[chip]
        if 1 <= address <= 8:
            self._unwritten[chip] &= ~(1 << address - 1)
        if address == 0 or registers[address] == value:
            return
        registers[address] = value
        testing = address == TEST and value & 1
        if testing or registers[SHUTDOWN] & 1:
            self.ever_showed_noise |= bool(testing or self._unwritten[chip])
            self.brightest = max(self.brightest, 15 if testing else registers[INTENSITY] & 15)
        self.on_change()

    def intensities(self) -> list[int]:
        """Of each chip: 0 to 15, or -1 if it is dark."""
        return [
            15 if chip[TEST] & 1 else chip[INTENSITY] & 15 if chip[SHUTDOWN] & 1 else -1
            for chip in self.chips
        ]

    def _lit(self, registers: bytearray, digit: int) -> int:
        if registers[TEST] & 1:
            return 0xFF
        if not registers[SHUTDOWN] & 1 or digit > registers[SCAN_LIMIT] & 7:
            return 0
        bits = registers[1 + digit]
        return bits & 0x80 | CODE_B[bits & 15] if registers[DECODE] >> digit & 1 else bits

    def _matrix(self, registers: bytearray) -> bytes:
        rows = bytearray(8)
        for digit in range(8):
            bits = self._lit(registers, digit)
            across = 7 - digit if self.digits_reversed else digit
            for bit in range(8):
                if bits >> bit & 1:
                    along = bit if self.bits_reversed else 7 - bit
                    x, y = (across, along) if self.digits_are_columns else (along, across)
                    rows[y] |= 0x80 >> x
        return bytes(rows)

    def cells(self) -> list[bytes]:
        """What is lit, from the left: each module's rows, or each digit's segments."""
        if self.kind == "segments":
            cells = [bytes((self._lit(self.chips[0], digit),)) for digit in range(8)]
        else:
            cells = [self._matrix(registers) for registers in self.chips]
        return cells if self.input_left else cells[::-1]
