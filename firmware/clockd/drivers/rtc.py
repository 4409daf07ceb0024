"""The DS3231: what is read of it each second, with validation and 12-hour mode."""

from micropython import const

from clockd.basics.civil import day_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.drivers.bus import Bus

_ADDRESS = const(0x68)
_HOUR = const(0x02)
_TAG = const(0x07)  # alarm 1 is unused, so its four bytes serve as battery-backed memory
_SLATE = const(0x0B)  # and so do alarm 2's three
_CONTROL = const(0x0E)
_STATUS = const(0x0F)
_AGING = const(0x10)
_TEMPERATURE = const(0x11)
_CONV = const(0x20)
_OSF = const(0x80)
_BSY = const(0x04)
_TWELVE_HOURS = const(0x40)
_PM = const(0x20)
_MARKED = const(0x40)  # in the tag's last byte: the chip was left in 12-hour mode


def _bcd(byte: int, limit: int) -> int:
    value = byte - 6 * (byte >> 4)
    if byte & 15 > 9 or value > limit:
        raise ValueError
    return value


class Rtc:
    """Counts are seconds from 2000-01-01 in days of 86400. A bus fault raises OSError."""

    def __init__(self, bus: "Bus") -> None:
        self.bus = bus
        self._registers = bytearray(0x13)
        self._second = bytearray(1)

    def second(self) -> int:
        """The raw seconds register, for finding the moment at which it changes."""
        self.bus.read_registers(_ADDRESS, 0, self._second)
        return self._second[0]

    def read_count_s(self) -> int:
        """Read every register in one burst. An impossible time raises ValueError.

        Adafruit's `datetime` masks bad bits into a plausible date, and misreads 12-hour mode.
        """
        registers = self._registers
        self.bus.read_registers(_ADDRESS, 0, registers)
        hour = registers[_HOUR]
        if hour & _TWELVE_HOURS:
            if not hour & 0x1F:
                raise ValueError
            hour = _bcd(hour & 0x9F, 12) % 12 + (12 if hour & _PM else 0)
        else:
            hour = _bcd(hour, 23)
        # The century bit is ignored: other software gives it either meaning.
        month = _bcd(registers[5] & 0x7F, 12)
        day = day_of(2000 + _bcd(registers[6], 99), month, _bcd(registers[4], 31))
        return day * 86400 + (hour * 3600 + _bcd(registers[1], 59) * 60 + _bcd(registers[0], 59))

    # These answer from the last burst.

    def stopped(self) -> bool:
        return bool(self._registers[_STATUS] & _OSF)

    def tag(self) -> int:
        """Zero if other software has set the time, which it nearly always does in 24-hour mode."""
        registers = self._registers
        if registers[_TAG + 3] & _MARKED and not registers[_HOUR] & _TWELVE_HOURS:
            return 0
        low = registers[_TAG] | registers[_TAG + 1] << 8
        return low | registers[_TAG + 2] << 16 | (registers[_TAG + 3] & 0x3F) << 24

    def slate(self) -> int:
        return int.from_bytes(self._registers[_SLATE:_CONTROL], "little")

    def aging(self) -> int:
        return (self._registers[_AGING] ^ 0x80) - 0x80

    def quarter_c(self) -> int:
        registers = self._registers
        return ((registers[_TEMPERATURE] ^ 0x80) - 0x80) * 4 + (registers[_TEMPERATURE + 1] >> 6)

    def configure(self, aging: int) -> None:
        """Mend the control and aging registers if they differ."""
        registers = self._registers
        if registers[_CONTROL] & ~_CONV:
            self._write(_CONTROL, b"\x00")  # runs on battery; 1 Hz on SQW
        elif registers[_AGING] != aging & 0xFF and not registers[_STATUS] & _BSY:
            self._write(_AGING, bytes((aging & 0xFF,)))
            self._write(_CONTROL, bytes((_CONV,)))  # a conversion is what applies the new value

    def write_tag(self, tag: int) -> None:
        self._write(_TAG, (tag | _MARKED << 24).to_bytes(4, "little"))

    def mark_hour(self, hour: int) -> None:
        """Write the hour that has just been set again, in 12-hour mode."""
        twelfth = hour % 12 or 12
        byte = _TWELVE_HOURS | _PM * (hour // 12) | twelfth + 6 * (twelfth // 10)
        self._write(_HOUR, bytes((byte,)))

    def write_slate(self, slate: int) -> None:
        self._write(_SLATE, slate.to_bytes(3, "little"))

    def _write(self, register: int, data: bytes) -> None:
        self.bus.writeto(_ADDRESS, bytes((register,)) + data)
