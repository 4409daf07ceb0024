"""Celestron's NexStar and Sky-Watcher's SynScan handsets."""

from clockd.basics.civil import date_of
from clockd.basics.const import const
from clockd.feed.mounts import by_clock
from clockd.feed.mounts.makes.base import Make
from clockd.feed.mounts.wire import wrapped

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.feed.mounts.held import Clock, Site
    from clockd.feed.mounts.wire import Offset, Talk

_STILL = const(200_000)  # an arcminute, where 2**32 is a turn


class NexStar(Make):
    time_spoils = True
    _zone_step_min = 60

    def site(self) -> "Talk[Site]":
        return by_clock.handset_site(self.wire)

    def offset(self) -> "Talk[Offset | None]":
        return by_clock.watch(self.wire)

    def clock(self, last: "Clock | None" = None) -> "Talk[Clock]":
        return by_clock.handset_clock(self.wire, self._zone_step_min)

    def fit_zone(self) -> "Talk[None]":
        self._zone_step_min = yield from by_clock.handset_zone_step(self.wire)
        if self.zone_min % self._zone_step_min:
            self.zone_min = 0

    def _axes(self) -> "Talk[list[int]]":
        reply = yield from self.wire.ask(b"z")
        if len(reply) != 18:
            raise self.wire.unreadable()
        return [int(reply[n : n + 8].decode(), 16) for n in (0, 9)]

    def require_rest(self) -> "Talk[None]":
        for command, at_rest in ((b"L", b"0#"), (b"t", b"\0#")):  # no goto, and no tracking
            reply = yield from self.wire.ask(command, 2)
            self.require(reply == at_rest, command, reply)
        before = yield from self._axes()  # neither of those shows a move by the arrow keys
        yield from self.wire.pause(2000)
        after = yield from self._axes()
        moved = max(abs(wrapped(after[n] - before[n], 1 << 32)) for n in (0, 1))
        self.require_unmoved(moved < _STILL)

    def aligned(self) -> "Talk[bool | None]":
        return (yield from self.wire.ask(b"J", 2)) not in (b"\0#", b"0#")

    def write_site(self, latitude: bool, longitude: bool) -> "Talk[None]":
        command = b"W"
        for mas in (self.north_mas, self.east_mas):
            arcsec = (abs(mas) + 500) // 1000
            command += bytes((arcsec // 3600, arcsec // 60 % 60, arcsec % 60, mas < 0))
        yield from self.set("latitude and longitude", command, b"#")

    def write_zone(self, held: "Clock | None") -> "Talk[None]":
        yield b""  # it goes with the time

    def _time_command(self, universal_us: int) -> bytes:
        number, second = divmod(universal_us // 1_000_000 + self.zone_min * 60, 86400)
        year, month, day = date_of(number)
        clock = (second // 3600, second // 60 % 60, second % 60)
        zone = self.zone_min // self._zone_step_min & 255
        letter = b"H" if self._zone_step_min == 60 else b"I"
        return letter + bytes(clock + (month, day, year % 100, zone, 0))

    def write_time(self) -> "Talk[None]":
        return self.set_on_the_second("date and time", self._time_command, b"#")
