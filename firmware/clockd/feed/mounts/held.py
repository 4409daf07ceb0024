"""What a mount holds, and what it should hold."""

from clockd.basics.const import const
from clockd.basics.text import fixed
from clockd.feed.mounts.wire import wrapped

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import MountTime

TURN_MAS = const(1_296_000_000)


def mas_of(ndeg: int | None) -> int:
    return (ndeg or 0) * 36 // 10_000


def due_us(time: "MountTime", tai_s: int, us: int, ut1: bool = True) -> int:
    """UT1, or else UTC, counted from 2000-01-01."""
    day, second = time.utc(tai_s)
    return (day * 86400 + second) * 1_000_000 + us + (time.dut1_us(tai_s) if ut1 else 0)


class Site:
    """In milliarcseconds. The offsets are from the clock's site."""

    def __init__(self, time: "MountTime", north_mas: int, east_mas: int, step_mas: int) -> None:
        self.north_mas, self.east_mas, self.step_mas = north_mas, east_mas, step_mas
        self.south = north_mas < 0  # the hemisphere that the mount takes itself to be in
        latitude = time.values["latitude"]
        self.north_off_mas = 0 if latitude is None else north_mas - mas_of(latitude)
        self.east_off_mas = wrapped(east_mas - mas_of(time.values["longitude"]), TURN_MAS)

    def degrees(self) -> dict[str, object]:
        return {
            "latitude": fixed((self.north_mas + 18) // 36, 5),
            "longitude": fixed((self.east_mas + 18) // 36, 5),
        }


class Clock:
    """`universal_ms` counts from 2000-01-01. `zone_min` includes the hour of `summer`."""

    def __init__(self, universal_ms: int, step_ms: int, zone_min: int, summer: bool) -> None:
        self.universal_ms, self.step_ms = universal_ms, step_ms
        self.zone_min, self.summer = zone_min, summer
