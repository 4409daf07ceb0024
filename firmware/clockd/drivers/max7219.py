"""A chain of MAX7219s. They cannot be read, so every register is written every time.

The bits are clocked in software, which works on any three pins and is slow enough for long wires.
"""

from machine import Pin, SoftSPI
from micropython import const

from clockd.drivers.board import PINS

_DIGIT_0 = const(0x01)
_DECODE_MODE = const(0x09)
_INTENSITY = const(0x0A)
_SCAN_LIMIT = const(0x0B)
_SHUTDOWN = const(0x0C)  # 0 is shut down
_DISPLAY_TEST = const(0x0F)  # lights everything, even while shut down

_LONGEST = const(8)  # chips
_PACKETS = const(13)  # eight digits, then five controls


class Chain:
    """Dark when made. `put` the digits' bits, `start`, and `flush` until it is false."""

    def __init__(self, chips: int = 1) -> None:
        # LOAD's rise latches whatever has been shifted in, so it stays low until that is ours.
        self._load = Pin(PINS["led_cs"], Pin.OUT, value=0)
        data = Pin(PINS["led_din"])
        self._spi = SoftSPI(500_000, sck=Pin(PINS["led_clk"]), mosi=data, miso=data)
        Pin(PINS["led_din"], Pin.OUT, value=0)  # SoftSPI must have an input, and made it that
        self.darken()
        words = [(_DIGIT_0 + digit, 0) for digit in range(8)]
        words += (_DISPLAY_TEST, 0), (_DECODE_MODE, 0), (_SCAN_LIMIT, 7)
        words += (_INTENSITY, 0), (_SHUTDOWN, 0)  # last, so that nothing lights before it is set
        self._packets = [bytearray(bytes(word) * chips) for word in words]
        self._changed = self.level = 0
        self._sent = _PACKETS
        self._armed = False

    def darken(self) -> None:
        for register in (_SHUTDOWN, _DISPLAY_TEST):
            self._write(bytes((register, 0)) * _LONGEST)

    def _write(self, packet: bytes | bytearray) -> None:
        self._load.value(0)
        self._spi.write(packet)
        self._load.value(1)

    def put(self, chip: int, digit: int, bits: int) -> None:
        """Chip 0 is the furthest from the board."""
        if self._packets[digit][2 * chip + 1] != bits:
            self._packets[digit][2 * chip + 1], self._changed = bits, digit
            self._armed = False

    def dim(self, level: int) -> None:
        """From 0, which is off, to 255."""
        self.level = level
        intensity, shutdown = self._packets[-2:]
        for at in range(1, len(intensity), 2):
            intensity[at], shutdown[at] = level >> 4, level > 0

    def arm(self) -> bool:
        """Shift in a digit that has changed, so that `start` need only latch it. Noise on the
        clock would spoil it meanwhile, so do this late. False if it is in already."""
        if self._armed:
            return False
        self._load.value(0)
        self._spi.write(self._packets[self._changed])
        self._armed = True
        return True

    def start(self) -> None:
        if not self._armed:
            self.arm()
        self._load.value(1)
        self._sent, self._armed = 0, False

    def flush(self) -> bool:
        if self._sent == _PACKETS:
            return False
        self._write(self._packets[self._sent])
        self._sent += 1
        return True
