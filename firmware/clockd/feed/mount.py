"""feed=mount: watches a mount's sidereal time, and sets its clock and site when told to.

A conversation is a generator. It yields the text to send, or nothing while it waits.
"""

from time import ticks_diff, ticks_us

from clockd.civil import day_of
from clockd.feed import meade
from clockd.feed.link import Link
from clockd.feed.mounts import dialects
from clockd.feed.mounts.dialects import is_still, numbers, sexagesimal_ms
from clockd.text import hms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeAlias, TypeVar

    from clockd.timebase.view import View

    _T = TypeVar("_T")
    Talk: TypeAlias = Generator[str, None, _T]


def _wrapped(value: int, period: int) -> int:
    return (value + period // 2) % period - period // 2


class Feed(Link):
    def __init__(self, time: "View") -> None:
        super().__init__(time)
        self.state = "starting"
        self.fast_ms: int | None = None
        self.within_ms = 0
        self.request: bool | None = None  # set to ask for a sync; True forces it
        self.result: dict[str, Any] | str | None = None  # a string is why it failed
        self._heard = ""
        self._now_ms = 0
        self._timed = b""  # goes out on the second that it names
        self._timed_s = 0
        self._talk = self._run()

    def report(self) -> dict[str, object]:
        return {"state": self.state, "fast_ms": self.fast_ms, "within_ms": self.within_ms}

    def receive(self, data: bytes) -> bytes:
        if len(self._heard) < 100:  # degree signs arrive as 0xDF
            self._heard += "".join(chr(byte) if 32 <= byte < 127 else "*" for byte in data)
        return b""

    def poll(self, now_ms: int) -> bytes:
        self._now_ms = now_ms
        return next(self._talk).encode()

    def utc_second(self) -> bytes:
        time = self.time
        if not self._timed or time.tai_s != self._timed_s or time.problem:
            return b""
        timed, self._timed, self._heard = self._timed, b"", ""
        return timed

    def _run(self) -> "Talk[None]":
        while True:
            request, self.request = self.request, None
            try:
                if request is None:
                    yield from self._compare()
                else:
                    self.result = yield from self._sync(request)
            except (OSError, ValueError) as error:
                self._timed = b""
                if request is None:
                    self.state, self.fast_ms = str(error), None
                else:
                    self.result = str(error)
            start_ms = self._now_ms
            while self.request is None and 0 <= ticks_diff(self._now_ms, start_ms) < 5000:
                yield ""

    def _pause(self, duration_ms: int) -> "Talk[None]":
        start_ms = self._now_ms
        while ticks_diff(self._now_ms, start_ms) < duration_ms:
            yield ""

    def _hear(self, command: str, ends: int) -> "Talk[str]":
        """Wait for this many "#", or with none, for one character."""
        start_ms = self._now_ms
        while not self._heard or self._heard.count("#") < ends:
            if self._heard == "0" and command[:2] == ":S":
                break
            if ticks_diff(self._now_ms, start_ms) > (8000 if ends == 2 else 2000):
                raise OSError("no reply to %r" % command)
            yield ""
        return self._heard.split("#")[0]

    def _ask(self, command: str, ends: int = 1) -> "Talk[str]":
        self._heard = ""
        yield command
        return (yield from self._hear(command, ends))

    def _set(self, command: str, ends: int = 0) -> "Talk[None]":
        reply = yield from self._ask(command, ends)
        # Astro-Physics answers :SC with blanks alone.
        if reply[:1] != "1" and not (ends and not reply.strip()):
            raise OSError("the mount refused " + command)

    def _compare(self) -> "Talk[None]":
        time = self.time
        asked = time.at(ticks_us())
        mount_ms, step_ms = sexagesimal_ms((yield from self._ask(":GS#")))
        heard = time.at(ticks_us())
        self.state, self.fast_ms = "ok", None
        if time.known:
            second, us = time.last_at(*asked)
            taken_ms = (heard[0] - asked[0]) * 1000 + (heard[1] - asked[1]) // 1000
            # The mount truncates, at some moment between the question and the answer.
            fast_ms = mount_ms + (step_ms - taken_ms) // 2 - second * 1000 - us // 1000
            self.fast_ms = _wrapped(fast_ms, 86_400_000)
            self.within_ms = (step_ms + taken_ms) // 2 + 2

    def _require_still(self, command: str) -> "Talk[None]":
        reply = yield from self._ask(command, command not in ("\x06", ":Gv#"))
        still = is_still(command, reply)
        if still and command == "\x06":
            reply = yield from self._ask(":D#")  # a bar while it slews
            still = not reply.strip()
        if not still:
            raise OSError("the mount is tracking or slewing (it said %r)" % reply)

    def _sync(self, force: bool) -> "Talk[dict[str, Any]]":
        time, values = self.time, self.time.values
        if time.problem:
            raise OSError("the clock's own time is not trusted: " + time.problem)
        if values["mount"] == "none" or values["latitude"] is None:
            raise OSError("set mount and latitude first")
        dialect = dialects.DIALECTS[values["mount"]]
        zone_min = time.offset_min()
        if zone_min % dialect.zone_min or zone_min > 825:  # OnStep stops at 13:45
            zone_min = 0
        # A midnight between the date and the time would leave the mount a day out.
        while not all(3 < time.local(time.tai_s, z)[1] < 86375 for z in (0, zone_min)):
            yield ""
        yield from self._pause(100)
        if not force:
            yield from self._require_still(dialect.motion)
        try:
            yield from self._write(dialect, zone_min)
            yield from self._read_back(dialect.quirks, zone_min)
        except OSError as error:
            raise OSError("%s; its time and site may be half set" % error)
        return {"fast_ms": self.fast_ms, "within_ms": self.within_ms, "utc_offset_min": zone_min}

    def _write(self, dialect: dialects.Dialect, zone_min: int) -> "Talk[None]":
        time, values, quirks = self.time, self.time.values, dialect.quirks
        gap = " " if quirks & dialects.GAP else ""
        arcsec, utc_date = bool(quirks & dialects.ARCSEC), quirks & dialects.UTC_DATE
        zone = meade.offset(zone_min, dialect.zone_min == 6)
        if dialect.zone_min == 1:
            zone = (zone + ":00:00")[:9]
        yield from self._set(":SG%s%s#" % (gap, zone))
        west = meade.angle(-values["longitude"], 3, arcsec, bool(quirks & dialects.SIGNED))
        yield from self._set(":Sg%s%s#" % (gap, west))
        yield from self._set(":St%s%s#" % (gap, meade.angle(values["latitude"], 2, arcsec)))
        day = time.local(time.tai_s, 0 if utc_date else zone_min)[0]
        date = ":SC%s%s#" % (gap, meade.date(day))
        if not utc_date:
            yield from self._set(date, dialect.date_ends)
            yield from self._pause(500)
        yield from self._set_time(gap, zone_min, dialect.fraction, bool(quirks & dialects.UT1))
        if utc_date:  # last, because a new local time may have moved it
            yield from self._set(date, dialect.date_ends)

    def _set_time(self, gap: str, zone_min: int, places: int, as_ut1: bool) -> "Talk[None]":
        time = self.time
        tai_s = self._timed_s = time.tai_s + 2
        us = time.local(tai_s, zone_min)[1] * 1_000_000
        if places:  # the mount acts on the last byte, so add the time on the wire
            us += (13 + places) * 10_000_000 // int(time.values["feed_baud"])
        if as_ut1:
            us += time.dut1_us(tai_s)
        text = hms(us // 1_000_000)
        if places:
            text += (".%06d" % (us % 1_000_000))[: places + 1]
        command = ":SL%s%s#" % (gap, text)
        self._timed = command.encode()
        while self._timed:
            if not 0 <= tai_s - time.tai_s <= 2 or time.problem:
                raise OSError("the clock's time changed")
            yield ""
        if (yield from self._hear(command, 0))[:1] != "1":
            raise OSError("the mount refused " + command)

    def _read_back(self, quirks: int, zone_min: int) -> "Talk[None]":
        time, values = self.time, self.time.values
        for command, ndeg in ((":Gg", -values["longitude"]), (":Gt", values["latitude"])):
            reply = yield from self._ask(command + ("H#" if quirks & dialects.PRECISE else "#"))
            off_mas = sexagesimal_ms(reply)[0] - ndeg * 36 // 10_000
            if abs(_wrapped(off_mas, 1_296_000_000)) > 61_000:
                raise OSError("%s# reads back as %s" % (command, reply))
        reply = yield from self._ask(":GC#")
        date = [int(part) for part in numbers(reply)]
        if len(date) == 3 and date[0] < 100:
            date = [2000 + date[2], date[0], date[1]]
        zones = (zone_min, 0) if quirks & dialects.UTC_DATE else (zone_min,)
        days = [time.local(time.tai_s, zone)[0] for zone in zones]
        if len(date) != 3 or day_of(*date) not in days:
            raise OSError(":GC# reads back as " + reply)
        reply = yield from self._ask(":GL#")
        mount_ms, step_ms = sexagesimal_ms(reply)
        off_ms = mount_ms - time.local(time.tai_s, zone_min)[1] * 1000
        if abs(_wrapped(off_ms, 86_400_000)) > step_ms + 3000:
            raise OSError(":GL# reads back as " + reply)
        yield from self._compare()
        # Whole arcminutes cost 2 s, mean for apparent time 1.2 s, and UTC for UT1 0.9 s.
        if self.fast_ms is None or abs(self.fast_ms) > self.within_ms + 4100:
            raise OSError("its sidereal time is still %s ms out" % self.fast_ms)
