"""SSD1306, SSD1309 and SH1106: Adafruit's driver, plus a dark start and partial updates."""

from adafruit_ssd1306 import SSD1306_I2C
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.drivers.bus import Bus

# Control bytes, which say what follows
_COMMANDS = const(0x00)
_ONE_COMMAND = const(0x80)
_DATA = const(0x40)
# Commands, named as in the SSD1306's datasheet. Those with + carry their value in the low bits.
_COLUMN_LOW = const(0x00)  # +
_COLUMN_HIGH = const(0x10)  # +
_ADDRESSING = const(0x20)  # not on the SH1106, which has page mode only
_START_LINE = const(0x40)  # +
_CONTRAST = const(0x81)
_CHARGE_PUMP = const(0x8D)  # the SSD1306's; the SSD1309 has none
_SEGMENT_REMAP = const(0xA0)  # +
_FOLLOW_RAM = const(0xA4)
_NOT_INVERTED = const(0xA6)
_MULTIPLEX = const(0xA8)
_DC_DC = const(0xAD)  # the SH1106's charge pump
_DISPLAY_OFF = const(0xAE)
_DISPLAY_ON = const(0xAF)
_PAGE = const(0xB0)  # +
_SCAN_DIRECTION = const(0xC0)  # +
_OFFSET = const(0xD3)
_CLOCK_DIVIDE = const(0xD5)
_PRECHARGE = const(0xD9)
_COM_PINS = const(0xDA)
_VCOMH = const(0xDB)
# Their values
_PAGE_MODE = const(0x02)
_PUMP_ON = const(0x14)
_DC_DC_ON = const(0x8B)
_USUAL_CLOCK = const(0x80)
_COM_SEQUENTIAL = const(0x02)
_COM_ALTERNATE = const(0x12)
_VCOMH_LOWEST = const(0x00)
_VCOMH_USUAL = const(0x20)

_HEAD = const(7)  # three commands that place the cursor, and the data control byte
_CHUNK = const(20)  # columns in one transfer: 0.6 ms, so that no deadline waits long


class Oled(SSD1306_I2C):  # type: ignore[misc]
    """Draw, `mark` what was touched, and `send` each `packet`. A bus fault raises OSError."""

    def __init__(self, bus: "Bus", address: int, panel: str, flip: bool) -> None:
        height = 32 if panel == "ssd1306-32" else 64
        setup = bytes((_COMMANDS, _START_LINE, _OFFSET, 0, _CLOCK_DIVIDE, _USUAL_CLOCK))
        setup += bytes((_FOLLOW_RAM, _NOT_INVERTED, _MULTIPLEX, height - 1))
        setup += bytes((_COM_PINS, _COM_ALTERNATE if height == 64 else _COM_SEQUENTIAL))
        setup += bytes((_SEGMENT_REMAP | (not flip), _SCAN_DIRECTION | (0 if flip else 8)))
        setup += bytes((_DC_DC, _DC_DC_ON) if panel == "sh1106" else (_ADDRESSING, _PAGE_MODE))
        if panel.startswith("ssd1306"):
            setup += bytes((_CHARGE_PUMP, _PUMP_ON))
        self._setup = setup
        self._first_column = 2 if panel == "sh1106" else 0
        self.shown = bytearray(height * 16 + 1)
        self._from = bytearray(8)  # for each page, the columns that may differ from the panel
        self._to = bytearray(8)
        self._head = bytearray((_ONE_COMMAND, 0, _ONE_COMMAND, 0, _ONE_COMMAND, 0, _DATA))
        self._bus = bus
        self._light = -1
        self._blind = True
        self.level = 0
        self.dirty = 0  # one bit a page
        super().__init__(128, height, bus, addr=address)
        self._view = memoryview(self.buffer)

    def poweron(self) -> None:
        """The stock start lights the panel at once, with whatever its RAM holds."""

    def init_display(self) -> None:
        self.poweroff()
        self.refresh()

    def refresh(self) -> None:
        """Send the set-up and every column again, in case the panel lost power unnoticed."""
        self.i2c_device.write(self._setup)
        self._light = -1
        self._blind = True
        self.mark(0xFF, 0, 128)

    def light(self, level: int, deep: bool) -> None:
        """Level 0 is off. Nothing lights until the panel's RAM is known."""
        if self._light == 2 * level + deep or (self._blind and level):
            return
        # Contrast alone has little range, so the lowest levels shorten the precharge too.
        precharge = min(15, level // 4 + 1) << 4 | 1
        vcomh = _VCOMH_LOWEST if deep and level < 4 else _VCOMH_USUAL
        on = (_COMMANDS, _CONTRAST, level, _PRECHARGE, precharge, _VCOMH, vcomh, _DISPLAY_ON)
        self.i2c_device.write(bytes(on if level else (_COMMANDS, _DISPLAY_OFF)))
        self._light, self.level = 2 * level + deep, level

    def mark(self, pages: int, start: int, end: int) -> None:
        for page in range(self.pages):
            if pages >> page & 1:
                known = self.dirty >> page & 1
                self._from[page] = min(start, self._from[page]) if known else start
                self._to[page] = max(end, self._to[page]) if known else end
                self.dirty |= 1 << page

    def packet(self, pages: int) -> bytearray | None:
        """The next run of changed columns on the first of these pages that is dirty, if any."""
        page = 0
        while not (pages & self.dirty) >> page & 1:
            page += 1
        wanted, shown = self.buffer, self.shown
        row = page * 128 + 1
        at = row + self._from[page]
        end = row + self._to[page]
        stop = min(end, at + _CHUNK)
        self._from[page] = stop - row
        if stop == end:
            self.dirty &= ~(1 << page)
        if not self._blind:
            while at < stop and wanted[at] == shown[at]:
                at += 1
            while at < stop and wanted[stop - 1] == shown[stop - 1]:
                stop -= 1
        if at == stop:
            return None
        head, column = self._head, at - row + self._first_column
        head[1] = _PAGE | page
        head[3], head[5] = _COLUMN_LOW | column & 15, _COLUMN_HIGH | column >> 4
        return head + self._view[at:stop]

    def send(self, packet: bytearray | None) -> None:
        if packet:
            self._bus.send(self.addr, packet)
            at = (packet[1] & 7) * 128 + (packet[5] & 15) * 16 + packet[3] + 1 - self._first_column
            shown, at = self.shown, at - _HEAD
            for index in range(_HEAD, len(packet)):  # a slice would allocate
                shown[at + index] = packet[index]
        if not self.dirty:
            self._blind = False
