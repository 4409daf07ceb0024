"""Celestron's NexStar and Sky-Watcher's SynScan handsets.

Replies are binary and end in "#", which can also be data, so they are counted, not scanned.
"""

from clockd.basics.civil import date_of, day_of
from clockd.feed.mount import unreadable, wrapped
from clockd.feed.mounts import by_clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mount import Feed, Talk
    from clockd.feed.mounts.sync import Site, Sync


def _read(link: "Feed", command: bytes, limits: bytes) -> "Talk[bytes]":
    """A reply with one byte for each limit."""
    reply = yield from link.ask(command, len(limits) + 1)
    if reply[len(limits) :] != b"#" or any(reply[n] > limits[n] for n in range(len(limits))):
        raise unreadable(reply)
    return reply


def site(link: "Feed") -> "Talk[Site]":
    reply = yield from _read(link, b"w", bytes((90, 60, 60, 1, 180, 60, 60, 1)))
    north_mas, east_mas = (
        ((reply[n] * 60 + reply[n + 1]) * 60 + reply[n + 2]) * (-1000 if reply[n + 3] else 1000)
        for n in (0, 4)
    )
    return north_mas, east_mas, north_mas < 0


def watch(link: "Feed") -> "Talk[None]":
    place = yield from site(link)
    reply = yield from _read(link, b"h", bytes((23, 59, 59, 12, 31, 99, 255, 1)))
    hour, minute, second, month, day, year, zone_h, summer = reply[:8]
    hour += day_of(2000 + year, month, day) * 24 - wrapped(zone_h, 256) - summer
    by_clock.note(link, ((hour * 60 + minute) * 60 + second) * 1000, 1000, place)


def _axes(link: "Feed") -> "Talk[list[int]]":
    """In 2**32 to a turn."""
    reply = yield from link.ask(b"z")
    if len(reply) != 18:
        raise unreadable(reply)
    return [int(reply[n : n + 8].decode(), 16) for n in (0, 9)]


def require_rest(sync: "Sync") -> "Talk[None]":
    link = sync.link
    for command, at_rest in ((b"L", b"0#"), (b"t", b"\0#")):  # no goto, and no tracking
        reply = yield from link.ask(command, 2)
        sync.require(reply == at_rest, command, reply)
    before = yield from _axes(link)  # neither of those shows a move by the arrow keys
    yield from link.pause(2000)
    after = yield from _axes(link)
    sync.require_unmoved(max(abs(wrapped(after[n] - before[n], 1 << 32)) for n in (0, 1)) < 200_000)


def write(sync: "Sync") -> "Talk[None]":
    time = sync.link.time
    if sync.zone_min % 60:
        sync.zone_min = 0
    command = b"W"
    for mas in (sync.north_mas, sync.east_mas):
        arcsec = (abs(mas) + 500) // 1000
        command += bytes((arcsec // 3600, arcsec // 60 % 60, arcsec % 60, mas < 0))
    yield from sync.set("latitude and longitude", command, b"#")
    number, second = time.local(sync.coming_s(), sync.zone_min)
    year, month, day = date_of(number)
    clock = (second // 3600, second // 60 % 60, second % 60)
    command = b"H" + bytes(clock + (month, day, year % 100, sync.zone_min // 60 & 255, 0))
    yield from sync.set_on_the_second("date and time", command, b"#")
