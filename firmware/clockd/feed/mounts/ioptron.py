"""iOptron's command language, version 3. Angles are in 0.01 arcseconds, east positive."""

from clockd.feed.mount import unreadable
from clockd.feed.mounts import by_clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mount import Feed, Talk
    from clockd.feed.mounts.sync import Site, Sync

_J2000_MS = 43_200_000  # its count begins at noon


def _read(link: "Feed", command: bytes, digits: int) -> "Talk[str]":
    """A reply of a sign and this many digits."""
    reply = yield from link.ask(command)
    if len(reply) != digits + 2 or reply[:1] not in b"+-" or not reply[1:-1].isdigit():
        raise unreadable(reply)
    return reply.decode()


def site(link: "Feed") -> "Talk[Site]":
    reply = yield from _read(link, b":GLS#", 22)
    return int(reply[9:17]) * 10 - 324_000_000, int(reply[:9]) * 10, reply[22] == "0"


def watch(link: "Feed") -> "Talk[None]":
    place = yield from site(link)
    count_ms = int((yield from _read(link, b":GUT#", 17))[5:18])
    # A firmware that counts whole seconds fills the rest with zeros.
    by_clock.note(link, count_ms + _J2000_MS, 1 if count_ms % 1000 else 1000, place)


def require_rest(sync: "Sync") -> "Talk[None]":
    reply = yield from _read(sync.link, b":GLS#", 22)
    sync.require(reply[18] in "067", b":GLS#", reply.encode())  # stopped, parked, or at home


def _signed(form: str, value: int) -> bytes:
    return (form % ("+-"[value < 0], abs(value))).encode()


def write(sync: "Sync") -> "Talk[None]":
    if not -720 <= sync.zone_min <= 780:
        sync.zone_min = 0
    yield from sync.set("UTC offset", _signed(":SG%s%03d#", sync.zone_min))
    yield from sync.set("summer time", b":SDS0#")
    yield from sync.set("longitude", _signed(":SLO%s%08d#", (sync.east_mas + 5) // 10))
    yield from sync.set("latitude", _signed(":SLA%s%08d#", (sync.north_mas + 5) // 10))
    day, second = sync.link.time.local(sync.coming_s(), 0)
    digits = str((day * 86400 + second) * 1000 - _J2000_MS + sync.wire_us(18) // 1000)
    command = ":SUT%s%s#" % ("0" * (13 - len(digits)), digits)
    yield from sync.set_on_the_second("date and time", command.encode())
