"""What a sync needs of a make, and the ways of writing that all makes share."""

from clockd.basics.const import const
from clockd.basics.ticks import diff
from clockd.feed.mounts.account import Account
from clockd.feed.mounts.held import due_us, mas_of
from clockd.feed.mounts.wire import printable

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.feed.mounts.held import Clock, Site
    from clockd.feed.mounts.wire import Offset, Talk, Wire

_SECOND_US = const(1_000_000)
_NOTICE_US = const(300_000)  # covers the longest command at the slowest rate
_SPIN_US = const(80_000)  # two of the loop's longest waits
_LATE_US = const(15_000)  # the loop starts no step this near a tick
_TRIES = const(6)


class Make:
    ut1 = True  # it takes its clock for UT1; if not, it applies UT1-UTC itself
    site_step_mas = 1000  # the finest site that we can give it
    time_spoils = False  # any new time spoils its alignment, as a new site does everywhere
    parked = False  # as `aligned` found it
    counts_sidereal = False  # it runs on a sidereal counter, which it tells to 0.01 s

    def __init__(self, wire: "Wire") -> None:
        self.wire, self.account = wire, Account(wire.make)
        self.north_mas = mas_of(wire.time.values["latitude"])
        self.east_mas = mas_of(wire.time.values["longitude"])
        self.zone_min = wire.time.offset_min()  # becomes zero if the mount cannot take it

    if TYPE_CHECKING:  # each make has these

        def site(self) -> Talk[Site]: ...
        def offset(self) -> Talk[Offset | None]: ...
        def clock(self, last: Clock | None = None) -> Talk[Clock]:
            """Given its `last` reading, the zone need not be asked for again."""

        def fit_zone(self) -> Talk[None]: ...
        def require_rest(self) -> Talk[None]: ...
        def write_site(self, latitude: bool, longitude: bool) -> Talk[None]: ...
        def write_zone(self, held: Clock | None) -> Talk[None]:
            """Leaves it with `zone_min` and no summer time, since that includes it."""

        def write_time(self) -> Talk[None]: ...

    def aligned(self) -> "Talk[bool | None]":
        """None if it cannot say."""
        yield b""
        return None

    def wrong_date(self, zone_min: int) -> "Talk[str]":
        """What it has, if that is wrong and `clock` does not show it."""
        yield b""
        return ""

    def now_s(self, zone_min: int) -> int:
        """What its clock should say, counted from 2000-01-01."""
        return self._due_us(self.wire.ticks_us()) // _SECOND_US + zone_min * 60

    def _due_us(self, ticks: int) -> int:
        time = self.wire.time
        return due_us(time, *time.at(ticks), ut1=self.ut1)

    def asked_ms(self) -> int:
        return due_us(self.wire.time, *self.wire.asked, ut1=self.ut1) // 1000

    def ahead_ms(self, clock: "Clock") -> int:
        """For the latest reply."""
        return clock.universal_ms - self.asked_ms()

    def require_trust(self) -> None:
        if self.wire.time.problem:
            raise OSError("the clock's own time is not trusted: " + self.wire.time.problem)

    def require(self, at_rest: bool, question: bytes, reply: bytes) -> None:
        if not at_rest:
            raise OSError(
                "the mount does not show that it is at rest, and may be tracking or slewing"
                " (%s gave %r)" % (printable(question), printable(reply[:24]))
            )

    def require_unmoved(self, unmoved: bool) -> None:
        if not unmoved:
            raise OSError("the mount is tracking or slewing (its position is changing)")

    def set(self, what: str, command: bytes, yes: bytes = b"1") -> "Talk[None]":
        """`yes` has the bytes that a reply of acceptance can begin with."""
        self.account.unsure = what
        reply = yield from self.wire.ask(command, 1)
        if reply[:1] not in yes + b"0e":  # ZWO refuses with e and a number
            raise OSError("%s was answered %r" % (printable(command), printable(reply[:24])))
        self.settle(command, reply[:1] in yes)

    def settle(self, command: bytes, accepted: bool) -> None:
        account = self.account
        what, account.unsure = account.unsure, ""
        if not accepted:
            raise OSError("the mount refused " + printable(command))
        account.done.append(what)

    def set_on_the_second(
        self, what: str, command_at: "Callable[[int], bytes]", yes: bytes = b"1"
    ) -> "Talk[None]":
        """The command's last byte arrives as a second of the mount's time scale begins.

        `command_at` is given that time in microseconds from 2000-01-01. The second may begin just
        when the loop is busy with a tick of its own, so each try allows more lateness.
        """
        wire = self.wire
        for tried in range(1, _TRIES + 1):
            yield from wire.settle()
            now_us = self._due_us(wire.ticks_us())
            second_us = ((now_us + wire.delay_us + _NOTICE_US) // _SECOND_US + 1) * _SECOND_US
            command = command_at(second_us)
            leave_us = second_us - wire.delay_us - len(command) * wire.byte_us
            yield from wire.pause((leave_us - now_us - _SPIN_US) // 1000)
            self.require_trust()
            start_ticks = wire.ticks_us()
            wait_us = leave_us - self._due_us(start_ticks)
            if wait_us > 2 * _SPIN_US:  # our own time was stepped back
                continue
            while (late_us := diff(wire.ticks_us(), start_ticks) - wait_us) < 0:
                wire.thinking = wire.spinning = True
                yield b""
            if late_us <= tried * _LATE_US:
                command = command_at(second_us + late_us) if late_us > 1000 else command
                return (yield from self.set(what, command, yes))
        raise OSError("the time could not be sent on the second")
