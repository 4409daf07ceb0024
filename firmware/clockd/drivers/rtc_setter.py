"""Writes the DS3231's time through Adafruit's driver, if there is room to load it."""

from collections import namedtuple

from clockd.basics.civil import date_of
from clockd.runtime import memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.drivers.bus import Bus

_Fields = namedtuple("_Fields", "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday")

_roomy = memory.has_room()  # for the driver's 10 kB
if _roomy:
    from adafruit_ds3231 import DS3231


def prepare(bus: "Bus", count_s: int) -> "Callable[[], None]":
    """All but the write is done now, so that the write itself is prompt."""
    days, second = divmod(count_s, 86400)
    time = (second // 3600, second // 60 % 60, second % 60, (days + 5) % 7)
    fields = _Fields(*(date_of(days) + time))
    return _by_driver(bus, fields) if _roomy else _directly(bus, fields)


def _by_driver(bus: "Bus", fields: _Fields) -> "Callable[[], None]":
    try:
        chip = DS3231(bus)
    except ValueError:
        raise OSError("the RTC does not answer")

    def write() -> None:
        chip.datetime = fields

    return write


def _directly(bus: "Bus", fields: _Fields) -> "Callable[[], None]":
    year, month, day, hour, minute, second, weekday = fields
    values = (second, minute, hour, weekday + 1, day, month, year - 2000)
    registers = b"\x00" + bytes(value + 6 * (value // 10) for value in values)

    def write() -> None:
        bus.writeto(0x68, registers)
        bus.writeto(0x68, b"\x0e\x00\x00")  # it runs on its battery, and has not stopped

    return write
