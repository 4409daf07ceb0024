"""SSD1306, SSD1309 and SH1106: Adafruit's driver, plus a dark start and partial updates."""

from adafruit_ssd1306 import SSD1306_I2C
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.drivers.bus import Bus

_HEAD = const(7)  # three commands that place the cursor, and the data control byte
_CHUNK = const(20)  # columns in one transfer: 0.6 ms, so that no deadline waits long


class Oled(SSD1306_I2C):  # type: ignore[misc]
    """Draw, `mark` what was touched, and `send` each `packet`. A bus fault raises OSError."""

    def __init__(self, bus: "Bus", address: int, panel: str, flip: bool) -> None:
        height = 32 if panel == "ssd1306-32" else 64
        setup = bytearray(b"\x00\x40\xd3\x00\xd5\x80\xa4\xa6\xa8")
        setup.append(height - 1)
        setup += b"\xda\x12" if height == 64 else b"\xda\x02"
        setup += b"\xa0\xc0" if flip else b"\xa1\xc8"
        if panel == "sh1106":
            setup += b"\xad\x8b"  # its charge pump; it has page mode only
        else:
            setup += b"\x20\x02" if panel == "ssd1309" else b"\x20\x02\x8d\x14"
        self._setup = setup
        self._first_column = 2 if panel == "sh1106" else 0
        self.shown = bytearray(height * 16 + 1)
        self._from = bytearray(8)  # for each page, the columns that may differ from the panel
        self._to = bytearray(8)
        self._head = bytearray(b"\x80\x00\x80\x00\x80\x00\x40")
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
        vcomh = 0x00 if deep and level < 4 else 0x20
        commands = (0, 0x81, level, 0xD9, precharge, 0xDB, vcomh, 0xAF) if level else (0, 0xAE)
        self.i2c_device.write(bytes(commands))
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
        head[1], head[3], head[5] = 0xB0 | page, column & 15, 0x10 | column >> 4
        return head + self._view[at:stop]

    def send(self, packet: bytearray | None) -> None:
        if packet:
            self._bus.writeto(self.addr, packet)
            at = (packet[1] & 7) * 128 + (packet[5] & 15) * 16 + packet[3] + 1 - self._first_column
            shown, at = self.shown, at - _HEAD
            for index in range(_HEAD, len(packet)):  # a slice would allocate
                shown[at + index] = packet[index]
        if not self.dirty:
            self._blind = False
