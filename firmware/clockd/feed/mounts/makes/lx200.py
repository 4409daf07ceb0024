"""What the LX200 family shares. Each make's file says how it differs."""

from clockd.basics.civil import date_of
from clockd.basics.text import hms
from clockd.feed import meade
from clockd.feed.mounts import by_sidereal
from clockd.feed.mounts.held import TURN_MAS, Clock, Site
from clockd.feed.mounts.makes.base import Make
from clockd.feed.mounts.wire import DAY_MS, printable, wrapped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Offset, Talk


class Lx200(Make):
    zone_step_min = 6  # the finest UTC offset that it takes
    zone_chars = 0  # how many characters of sHH:MM:SS it wants, if not just those that are needed
    zone_always = False  # the offset must be sent before a time, even if it has it
    places = 0  # decimals of :SL
    precise = b""  # added to :Gg and :Gt, to get arcseconds
    gap = ""  # after a command's letters
    signed = False  # wants a signed longitude
    summer = False  # may have a summer-time flag, which would put it an hour out
    planets = False  # answers :SC with two lines, and is deaf until the second
    utc_date = False  # takes the date at Greenwich, not the local one
    dateless = False  # an old one cannot tell its date

    def read(self, command: bytes) -> "Talk[tuple[int, int]]":
        return by_sidereal.sexagesimal_ms(self.wire, (yield from self.wire.ask(command)))

    def site(self) -> "Talk[Site]":
        north_mas, step_mas = yield from self.read(b":Gt" + self.precise + b"#")
        west_mas = (yield from self.read(b":Gg" + self.precise + b"#"))[0]
        return Site(self.wire.time, north_mas, wrapped(-west_mas, TURN_MAS), step_mas)

    def offset(self) -> "Talk[Offset | None]":
        return by_sidereal.watch(self.wire)

    def takes_zone(self, zone_min: int) -> bool:
        return zone_min % self.zone_step_min == 0

    def fit_zone(self) -> "Talk[None]":
        if not self.takes_zone(self.zone_min):
            self.zone_min = 0
        yield b""

    def west_ms(self, reply: bytes) -> tuple[int, int]:
        """The offset in a reply to :GG#, and its step."""
        if not (b":" in reply or b"." in reply):
            reply = reply.replace(b"#", b":00#")
        return by_sidereal.sexagesimal_ms(self.wire, reply)

    def _zone_min(self) -> "Talk[int]":
        west_ms, step_ms = self.west_ms((yield from self.wire.ask(b":GG#")))
        if abs(west_ms + self.zone_min * 60_000) < step_ms:
            return self.zone_min  # as nearly as it can tell
        return -west_ms // 60_000

    def _in_summer(self) -> "Talk[bool]":
        reply = (yield from self.wire.offer(b":GH#", 1)) if self.summer else None
        self.summer = reply is not None  # do not wait for it twice
        return reply is not None and reply[:1] == b"1"

    def clock(self, last: "Clock | None" = None) -> "Talk[Clock]":
        summer = last.summer if last else (yield from self._in_summer())
        zone_min = last.zone_min if last else (yield from self._zone_min()) + 60 * summer
        local_ms, step_ms = yield from self.read(b":GL#")
        due_ms = self.asked_ms()
        ahead_ms = wrapped(local_ms - zone_min * 60_000 - due_ms, DAY_MS)
        return Clock(due_ms + ahead_ms, step_ms, zone_min, summer)

    def wrong_date(self, zone_min: int) -> "Talk[str]":
        reply = yield from (self.wire.offer if self.dateless else self.wire.ask)(b":GC#")
        if not reply:  # a wrong day still shows in the sidereal time
            return ""
        date = [int(part) for part in by_sidereal.numbers(reply)]
        if len(date) == 3 and date[0] < 100:
            date = [2000 + date[2], date[0], date[1]]
        zones = (zone_min, 0) if self.utc_date else (zone_min,)
        right = tuple(date) in [date_of(self.now_s(zone) // 86400) for zone in zones]
        return "" if right else printable(reply)

    def require_still(self) -> "Talk[None]":
        """For a status that does not show a move by the arrow keys."""
        before_ms, before_mas = (yield from self.read(b":GR#")), (yield from self.read(b":GD#"))
        yield from self.wire.pause(2000)
        after_ms, after_mas = (yield from self.read(b":GR#")), (yield from self.read(b":GD#"))
        # At rest its right ascension grows with the time, in steps of up to 6 s.
        turned_ms = wrapped(after_ms[0] - before_ms[0], DAY_MS)
        self.require_unmoved(
            -1000 <= turned_ms <= 12_000 and abs(after_mas[0] - before_mas[0]) <= 60_000
        )

    def _command(self, letter: str, value: str) -> bytes:
        return (":S%s%s%s#" % (letter, self.gap, value)).encode()

    def write_site(self, latitude: bool, longitude: bool) -> "Talk[None]":
        values, arcsec = self.wire.time.values, self.site_step_mas == 1000
        if longitude:
            west = meade.angle(-(values["longitude"] or 0), 3, arcsec, self.signed)
            yield from self.set("longitude", self._command("g", west))
        if latitude:
            north = meade.angle(values["latitude"] or 0, 2, arcsec)
            yield from self.set("latitude", self._command("t", north))

    def write_zone(self, held: "Clock | None") -> "Talk[None]":
        if (yield from self._in_summer()):
            self.account.unsure = "summer time"
            yield from self.wire.offer(b":SH0#", 1)  # Meade's gives no reply
            self.settle(b":SH0#", (yield from self.wire.ask(b":GH#", 1))[:1] == b"0")
        held_min = held.zone_min - 60 * held.summer if held else None
        if self.zone_min and held_min != self.zone_min:
            try:
                return (yield from self._send_zone())
            except OSError:
                if self.account.unsure:
                    raise
                self.zone_min = 0  # each firmware has its own range
                held_min = yield from self._zone_min()
        if held_min != self.zone_min:
            yield from self._send_zone()

    def _send_zone(self) -> "Talk[None]":
        """The time is taken with the offset, so its "1" is not enough."""
        text = meade.offset(self.zone_min, self.zone_step_min == 6)
        command = self._command("G", (text + ":00:00")[: self.zone_chars or len(text)])
        yield from self.set("UTC offset", command)
        self.account.unsure = self.account.done.pop()
        self.settle(command, (yield from self._zone_min()) == self.zone_min)

    def _write_date(self, zone_min: int) -> "Talk[None]":
        command = self._command("C", meade.date(self.now_s(zone_min) // 86400))
        yield from self.set("date", command, b"1 ")  # Astro-Physics answers with blanks alone
        if self.planets:
            yield from self.wire.hear(2, 0, 8000)
        yield from self.wire.pause(500)  # a 10Micron sends those lines too, unless told :U2#

    def _time_command(self, universal_us: int) -> bytes:
        second, us = divmod(universal_us, 1_000_000)
        text = hms((second + self.zone_min * 60) % 86400)
        return self._command("L", text + (".%06d" % us)[: self.places and self.places + 1])

    def write_time(self) -> "Talk[None]":
        """The date goes even if it reads right: an OnStepX stays parked until it has had both."""
        if self.zone_always and "UTC offset" not in self.account.done:
            yield from self._send_zone()
        if not self.utc_date:
            yield from self._write_date(self.zone_min)
        yield from self.set_on_the_second("time", self._time_command)
        if self.utc_date:  # last, because a new local time may have moved it
            yield from self._write_date(0)
