"""A DS3231 at the level of its registers (Maxim datasheet 19-5170). Runs on CPython too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SECOND_NS = 1_000_000_000
_CONVERSION_US = 125_000


def _binary(byte: int) -> int:
    return (byte >> 4) * 10 + (byte & 15)


def _bcd(value: int) -> int:
    return value // 10 << 4 | value % 10


class Ds3231:
    def __init__(self, now_us: "Callable[[], int]") -> None:
        self._now_us = now_us
        self.registers = bytearray(0x13)
        self.registers[3:6] = b"\x01\x01\x01"
        self.registers[0x0E:0x10] = b"\x1c\x88"
        self.ppm = 0.0  # positive is fast
        self.ppm_per_degree = 0.0  # away from 25 C
        self.step_ppm = 0.1
        self.celsius = 25.0
        self.mems = False  # a DS3231M, whose square wave is always 1 Hz
        self.running = True
        self.rephases = True  # whether writing the seconds restarts the divider
        self.on_change: Callable[[], None] = lambda: None
        self.phase_ns = 0
        self._at_us = now_us()
        self._aging = self._pointer = self._converted_us = 0
        self._converted_quarters = 100
        self._expects_pointer = False
        self._latched = bytearray(7)

    def rate_ppb(self) -> int:
        warmth_ppm = self.ppm_per_degree * (self.celsius - 25)
        return round((self.ppm + warmth_ppm - self._aging * self.step_ppm) * 1000)

    def catch_up(self, since_us: int | None = None) -> None:
        now_us = self._now_us()
        elapsed_us = now_us - (self._at_us if since_us is None else since_us)
        self._at_us = now_us
        if self.running and elapsed_us > 0:
            gain_ns = (elapsed_us * self.rate_ppb() + 500_000) // 1_000_000
            seconds, self.phase_ns = divmod(self.phase_ns + elapsed_us * 1000 + gain_ns, _SECOND_NS)
            if seconds:
                self._count(seconds)
        registers = self.registers
        if now_us >= self._converted_us + _CONVERSION_US:
            registers[0x0E] &= 0xDF
            registers[0x0F] &= 0xFB
        if now_us >= self._converted_us + 64_000_000:
            self._convert(round(self.celsius * 4) != self._converted_quarters)

    def adjust(self, **changes: object) -> None:
        """Change the chip's circumstances from now on."""
        self.catch_up()
        for name, value in changes.items():
            getattr(self, name)
            setattr(self, name, value)
        self.on_change()

    def _convert(self, retrim: bool) -> None:
        registers = self.registers
        quarters = self._converted_quarters = round(self.celsius * 4)
        self._converted_us = self._at_us
        registers[0x11], registers[0x12] = quarters >> 2 & 0xFF, (quarters & 3) << 6
        registers[0x0F] |= 0x04
        if retrim:
            self._aging = (registers[0x10] ^ 0x80) - 0x80

    def _count(self, seconds: int) -> None:
        r = self.registers
        if r[0] & 15 > 9 or r[0] > 0x59:
            return  # an impossible time behaves in no defined way; here it sticks
        twelve = r[2] & 0x40
        hour = _binary(r[2] & 0x1F) % 12 + (12 if r[2] & 0x20 else 0) if twelve else _binary(r[2])
        days, second = divmod(hour * 3600 + _binary(r[1]) * 60 + _binary(r[0]) + seconds, 86400)
        hour = second // 3600
        r[0], r[1] = _bcd(second % 60), _bcd(second // 60 % 60)
        r[2] = 0x40 | (hour >= 12) << 5 | _bcd(hour % 12 or 12) if twelve else _bcd(hour)
        for _ in range(days):
            day, month, year = _binary(r[4]) + 1, _binary(r[5] & 0x1F), _binary(r[6])
            century = r[5] & 0x80
            length = 28 + (year % 4 == 0) if month == 2 else 30 if month in (4, 6, 9, 11) else 31
            if day > length:
                day, month = 1, month + 1
            if month > 12:
                month, year = 1, (year + 1) % 100
                century ^= 0x80 if year == 0 else 0
            r[3], r[4], r[5], r[6] = r[3] % 7 + 1, _bcd(day), century | _bcd(month), _bcd(year)

    def next_edge(self) -> tuple[int, int] | None:
        """When SQW next changes, and to what. It falls as the seconds register counts."""
        self.catch_up()
        if self.registers[0x0E] & (0x04 if self.mems else 0x1C) or not self.running:
            return None
        rising = self.phase_ns < _SECOND_NS // 2
        left_ns = (_SECOND_NS // 2 if rising else _SECOND_NS) - self.phase_ns
        left_ns -= left_ns * self.rate_ppb() // _SECOND_NS
        return self._at_us + left_ns // 1000 + 1, int(rising)

    def fast_level(self) -> int | None:
        """SQW's level, if it is set to more than 1 Hz."""
        control = self.registers[0x0E]
        if self.mems or control & 0x04 or not control & 0x18:
            return None
        self.catch_up()
        return self.phase_ns * 2 * (1024, 4096, 8192)[(control >> 3 & 3) - 1] // _SECOND_NS & 1

    def start(self, reading: bool) -> None:
        self.catch_up()
        self._latched[:] = self.registers[:7]
        self._expects_pointer = not reading

    def write(self, byte: int) -> None:
        if self._expects_pointer:
            self._pointer, self._expects_pointer = byte % 0x13, False
            return
        self.catch_up()
        registers, at = self.registers, self._pointer
        self._pointer = (at + 1) % 0x13
        if at == 0x0F:  # OSF and the alarm flags can only be cleared; BSY is read-only
            byte = registers[at] & (byte | 0x04) & 0x87 | byte & 0x08
        if at < 0x11:
            registers[at] = byte
        if at == 0 and self.rephases:
            self.phase_ns = 0
        if at == 0x0E and byte & 0x20:
            self._convert(True)
        self.on_change()

    def read(self) -> int:
        at = self._pointer
        byte = self._latched[at] if at < 7 else self.registers[at]
        self._pointer = (at + 1) % 0x13
        if self._pointer == 0:
            self.start(True)
        return byte
