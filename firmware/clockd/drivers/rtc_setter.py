"""Writes the DS3231's time through Adafruit's driver, which is too large to keep in RAM."""

from collections import namedtuple

from adafruit_ds3231 import DS3231

from clockd.civil import date_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.drivers.bus import Bus

_Fields = namedtuple("_Fields", "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday")


def prepare(bus: "Bus", count_s: int) -> "Callable[[], None]":
    """All but the write is done now, so that the write itself is prompt."""
    try:
        chip = DS3231(bus)
    except ValueError:
        raise OSError("the RTC does not answer")
    day, second = divmod(count_s, 86400)
    time = (second // 3600, second // 60 % 60, second % 60, (day + 5) % 7)
    fields = _Fields(*(date_of(day) + time))

    def write() -> None:
        chip.datetime = fields

    return write
