"""Watches a mount that tells no sidereal time, by its clock and its site.

A NexStar's or SynScan's replies are binary and end in "#", which can also be data, so they are
counted, not scanned. iOptron's angles are in 0.01 arcseconds, east positive.
"""

from clockd.basics.civil import day_of
from clockd.basics.const import const
from clockd.feed.mounts.held import Clock, Site, due_us
from clockd.feed.mounts.wire import Offset, wrapped

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk, Wire

J2000_MS = const(43_200_000)  # iOptron's count begins at noon
_POLE_MAS = const(324_000_000)
_SIDEREAL_PER_10_12 = 1_002_737_909_351


def _bytes(wire: "Wire", command: bytes, limits: bytes) -> "Talk[bytes]":
    """A reply with one byte for each limit."""
    reply = yield from wire.ask(command, len(limits) + 1)
    if reply[len(limits) :] != b"#" or any(reply[n] > limits[n] for n in range(len(limits))):
        raise wire.unreadable()
    return reply


def handset_site(wire: "Wire") -> "Talk[Site]":
    reply = yield from _bytes(wire, b"w", bytes((90, 60, 60, 1, 180, 60, 60, 1)))
    north_mas, east_mas = (
        ((reply[n] * 60 + reply[n + 1]) * 60 + reply[n + 2]) * (-1000 if reply[n + 3] else 1000)
        for n in (0, 4)
    )
    return Site(wire.time, north_mas, east_mas, 1000)


def handset_zone_step(wire: "Wire") -> "Talk[int]":
    """In minutes. A NexStar+ counts quarters of an hour from version 5.28."""
    version = (yield from wire.ask(b"V", 3)) if wire.make == "nexstar" else b""
    return 15 if version[2:] == b"#" and (version[0], version[1]) >= (5, 28) else 60


def handset_clock(wire: "Wire", zone_step_min: int) -> "Talk[Clock]":
    command = b"h" if zone_step_min == 60 else b"i"
    reply = yield from _bytes(wire, command, bytes((23, 59, 59, 12, 31, 99, 255, 1)))
    hour, minute, second, month, day, year, zone, summer = reply[:8]
    zone_min = wrapped(zone, 256) * zone_step_min + 60 * summer
    minute += (day_of(2000 + year, month, day) * 24 + hour) * 60 - zone_min
    return Clock((minute * 60 + second) * 1000, 1000, zone_min, bool(summer))


def ioptron_digits(wire: "Wire", command: bytes, digits: int) -> "Talk[str]":
    """A reply of a sign and this many digits."""
    reply = yield from wire.ask(command)
    if len(reply) != digits + 2 or reply[:1] not in b"+-" or not reply[1:-1].isdigit():
        raise wire.unreadable()
    return reply.decode()


def ioptron_site(wire: "Wire") -> "Talk[Site]":
    reply = yield from ioptron_digits(wire, b":GLS#", 22)
    site = Site(wire.time, int(reply[9:17]) * 10 - _POLE_MAS, int(reply[:9]) * 10, 10)
    site.south = reply[22] == "0"
    return site


def ioptron_clock(wire: "Wire") -> "Talk[Clock]":
    reply = yield from ioptron_digits(wire, b":GUT#", 17)
    count_ms, summer = int(reply[5:18]), reply[4] == "1"
    step_ms = 1 if count_ms % 1000 else 1000  # a firmware may count whole seconds
    return Clock(count_ms + J2000_MS, step_ms, int(reply[:4]) + 60 * summer, summer)


def watch(wire: "Wire") -> "Talk[Offset | None]":
    """The sidereal time that follows from them, since such a mount takes its clock for UT1."""
    if wire.make == "ioptron":
        site = yield from ioptron_site(wire)
        clock = yield from ioptron_clock(wire)
    else:
        site = yield from handset_site(wire)
        clock = yield from handset_clock(wire, (yield from handset_zone_step(wire)))
    if not wire.time.known:
        return None
    ahead_ms = clock.universal_ms - due_us(wire.time, *wire.asked) // 1000
    turned_ms = ahead_ms * _SIDEREAL_PER_10_12 // 1_000_000_000_000
    offset = Offset(turned_ms + site.east_off_mas // 15, clock.step_ms, wire.taken_ms)
    offset.clock_fast_ms = ahead_ms + offset.correction_ms
    offset.site_off_arcsec = (max(abs(site.east_off_mas), abs(site.north_off_mas)) + 500) // 1000
    return offset
