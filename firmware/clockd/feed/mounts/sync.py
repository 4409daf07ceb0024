"""`mount sync`: the steps that are the same for every mount, and the account of what was set.

A family's file has the conversations `site(link)`, `require_rest(sync)` and `write(sync)`. If its
watcher does not judge the mount's clock, it also has `check_clock(sync)`.
"""

from clockd.basics.text import fixed
from clockd.feed.mount import printable, wrapped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol, TypeAlias

    from clockd.feed.mount import Feed, Talk

    # Milliarcseconds north and east, and whether it takes itself to be in the south.
    Site: TypeAlias = tuple[int, int, bool]

    class Family(Protocol):
        def site(self, link: Feed) -> Talk[Site]: ...
        def require_rest(self, sync: "Sync") -> Talk[None]: ...
        def write(self, sync: "Sync") -> Talk[None]: ...


_NEW_HOME = {
    "onstep": "reset home (:hF#)",
    "onstepx": "reset home (:hF#)",
    "ioptron": "set its hemisphere and zero position on the handset",
}


def _degrees(mas: int) -> str:
    return fixed((mas + 18) // 36, 5)


class Sync:
    def __init__(self, link: "Feed", family: "Family") -> None:
        time, values = link.time, link.time.values
        self.link, self._family = link, family
        self.zone_min = time.offset_min()  # a family makes it zero if the mount cannot take it
        self.north_mas: int = (values["latitude"] or 0) * 36 // 10_000
        self.east_mas: int = (values["longitude"] or 0) * 36 // 10_000
        self.unsure = ""  # what was sent, but is neither accepted nor refused
        self.result: dict[str, object] | None = None
        self.failure = ""
        self._done: list[str] = []
        self._written = self._crossing = False

    # For the families

    def require(self, at_rest: bool, question: bytes, reply: bytes) -> None:
        if not at_rest:
            raise OSError(
                "the mount does not show that it is at rest, and may be tracking or slewing"
                " (%s gave %r)" % (printable(question), printable(reply[:24]))
            )

    def require_unmoved(self, unmoved: bool) -> None:
        if not unmoved:
            raise OSError("the mount is tracking or slewing (its position is changing)")

    def wire_us(self, size: int) -> int:
        return size * 10_000_000 // int(self.link.time.values["feed_baud"])

    def set(self, what: str, command: bytes, yes: bytes = b"1") -> "Talk[None]":
        """`yes` has the bytes that a reply of acceptance can begin with."""
        self.unsure = what
        self._judge(command, (yield from self.link.ask(command, 1)), yes)

    def coming_s(self) -> int:
        """Choose the TAI second at which `set_on_the_second` will send."""
        self.link.timed_s = self.link.time.tai_s + 2
        return self.link.timed_s

    def set_on_the_second(self, what: str, command: bytes, yes: bytes = b"1") -> "Talk[None]":
        link, time = self.link, self.link.time
        link.timed = command
        while link.timed:
            if not 0 <= link.timed_s - time.tai_s <= 2 or time.problem:
                link.timed = b""
                raise OSError("the clock's time changed")
            yield b""
        self.unsure = what
        self._judge(command, link.needed(command, (yield from link.hear(0, 1))), yes)

    def _judge(self, command: bytes, reply: bytes, yes: bytes) -> None:
        if reply[:1] not in yes + b"0e":  # ZWO refuses with e and a number
            raise OSError("%s was answered %r" % (printable(command), printable(reply[:24])))
        self.settle(command, reply[:1] in yes)

    def settle(self, command: bytes, accepted: bool) -> None:
        what, self.unsure = self.unsure, ""
        if not accepted:
            raise OSError("the mount refused " + printable(command))
        self._done.append(what)

    # The steps

    def run(self, force: bool) -> "Talk[None]":
        try:
            self.result = yield from self._steps(force)
        except (OSError, ValueError) as error:
            self.fail(str(error))

    def fail(self, cause: str) -> None:
        self.failure = "; ".join(filter(None, (self._extent(), cause, self.warning())))

    def _extent(self) -> str:
        if self._written:
            return "all was set, but the check failed"
        extent = "only part was set (%s)" % ", ".join(self._done) if self._done else ""
        if self.unsure:
            return (
                (extent + " and" if extent else "nothing was set but")
                + " perhaps its "
                + self.unsure
            )
        return extent or "nothing was set"

    def warning(self) -> str | None:
        if not (self._crossing and "latitude" in "".join(self._done) + self.unsure):
            return None
        return (
            "THE HEMISPHERE HAS CHANGED, and a goto could now hit the pier."
            " First put the mount in its home position by hand, and "
            + _NEW_HOME.get(self.link.time.values["mount"], "restart and realign it")
        )

    def _steps(self, force: bool) -> "Talk[dict[str, object]]":
        link, family, time = self.link, self._family, self.link.time
        was = yield from family.site(link)
        south = self.north_mas < 0
        self._crossing = was[2] != south or (was[0] < 0) != south
        yield from link.compare()
        was_fast_ms, was_within_ms = link.fast_ms, link.within_ms
        # A midnight between the date and the time would leave the mount a day out.
        while not all(3 < time.local(time.tai_s, z)[1] < 86360 for z in (0, self.zone_min)):
            yield b""
        if not force:
            yield from family.require_rest(self)
        if time.problem:
            raise OSError("the clock's own time is not trusted: " + time.problem)
        yield from family.write(self)
        self._written = True
        now = yield from family.site(link)
        fast_ms = yield from self._check(now)
        changed = [name for n, name in enumerate(("latitude", "longitude")) if was[n] != now[n]]
        if was_fast_ms is None or abs(was_fast_ms - fast_ms) > was_within_ms + link.within_ms:
            changed.append("sidereal_time")
        return {
            "fast_ms": fast_ms,
            "within_ms": link.within_ms,
            "utc_offset_min": self.zone_min,
            "was": {
                "latitude": _degrees(was[0]),
                "longitude": _degrees(was[1]),
                "fast_ms": was_fast_ms,
            },
            "changed": changed,
            "hemisphere_changed": self._crossing,
            "warning": self.warning(),
        }

    def _check(self, site: "Site") -> "Talk[int]":
        """Gives how fast its sidereal time is."""
        link = self.link
        for n, sent_mas in enumerate((self.north_mas, self.east_mas)):
            if abs(wrapped(site[n] - sent_mas, 1_296_000_000)) > 61_000:
                name = ("latitude", "longitude")[n]
                raise OSError("its %s reads back as %s" % (name, _degrees(site[n])))
        if hasattr(self._family, "check_clock"):
            yield from self._family.check_clock(self)
        yield from link.compare()
        if link.fast_ms is None:
            raise OSError(link.time.problem or link.state)
        if abs(link.clock_fast_ms or 0) > link.within_ms + 3000:
            raise OSError("its clock reads back %s ms out" % link.clock_fast_ms)
        # Whole arcminutes cost 2 s, mean for apparent time 1.2 s, and UTC for UT1 0.9 s.
        if abs(link.fast_ms) > link.within_ms + 4100:
            raise OSError("its sidereal time is still %s ms out" % link.fast_ms)
        return link.fast_ms
