"""iOptron's command language, version 3."""

from clockd.feed.mounts import by_clock
from clockd.feed.mounts.makes.base import Make

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.held import Clock, Site
    from clockd.feed.mounts.wire import Offset, Talk


def _signed(form: str, value: int) -> bytes:
    return (form % ("+-"[value < 0], abs(value))).encode()


def _time_command(universal_us: int) -> bytes:
    digits = str(universal_us // 1000 - by_clock.J2000_MS)
    return (":SUT%s%s#" % ("0" * (13 - len(digits)), digits)).encode()


class IOptron(Make):
    site_step_mas = 10

    def site(self) -> "Talk[Site]":
        return by_clock.ioptron_site(self.wire)

    def offset(self) -> "Talk[Offset | None]":
        return by_clock.watch(self.wire)

    def clock(self, last: "Clock | None" = None) -> "Talk[Clock]":
        return by_clock.ioptron_clock(self.wire)

    def fit_zone(self) -> "Talk[None]":
        if not -12 * 60 <= self.zone_min <= 13 * 60:
            self.zone_min = 0
        yield b""

    def require_rest(self) -> "Talk[None]":
        reply = yield from by_clock.ioptron_digits(self.wire, b":GLS#", 22)
        self.require(reply[18] in "067", b":GLS#", reply.encode())  # stopped, parked, or at home

    def write_site(self, latitude: bool, longitude: bool) -> "Talk[None]":
        if longitude:
            yield from self.set("longitude", _signed(":SLO%s%08d#", (self.east_mas + 5) // 10))
        if latitude:
            yield from self.set("latitude", _signed(":SLA%s%08d#", (self.north_mas + 5) // 10))

    def write_zone(self, held: "Clock | None") -> "Talk[None]":
        if not held or held.summer:
            yield from self.set("summer time", b":SDS0#")
        if not held or held.zone_min - 60 * held.summer != self.zone_min:
            yield from self.set("UTC offset", _signed(":SG%s%03d#", self.zone_min))
        zone_min = (yield from self.clock()).zone_min
        if zone_min != self.zone_min:
            raise OSError("its UTC offset reads back as %d minutes" % zone_min)

    def write_time(self) -> "Talk[None]":
        return self.set_on_the_second("date and time", _time_command)
