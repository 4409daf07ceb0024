"""Setting the LX200 family, and how its members differ. docs/mounts has the sources."""

from collections import namedtuple

from micropython import const

from clockd.basics.civil import day_of
from clockd.basics.text import hms
from clockd.feed import meade
from clockd.feed.mount import printable, wrapped
from clockd.feed.mounts.by_sidereal import numbers, sexagesimal_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.feed.mount import Feed, Talk
    from clockd.feed.mounts.sync import Site, Sync

_ARCSEC = const(1)  # takes the site to the arcsecond
_SIGNED = const(2)  # wants a signed longitude
_GAP = const(4)  # wants a space after the command's letters
_UTC_DATE = const(8)  # takes the UTC date, not the local one
_UT1 = const(16)  # takes the time as UT1
_SUMMER = const(32)  # may have a summer-time flag, which would put it an hour out
_PLANETS = const(64)  # answers :SC with two lines, and is deaf until the second
_DATELESS = const(128)  # an old one cannot tell its date

_BASE64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
# Every flag of :GU# that a resting OnStep shows. g, G, h, I and w are motion.
_ONSTEP_RESTING = "pPFeHBSRrst(Okvuza/,~;^EKALoTW0123456789:<=>?#"


def _unmoved(sync: "Sync") -> "Talk[None]":
    """For a status that does not show a move by the arrow keys."""
    readings = []
    for wait_ms in (0, 2000):
        yield from sync.link.pause(wait_ms)
        for command in (b":GR#", b":GD#"):
            readings.append(sexagesimal_ms((yield from sync.link.ask(command)))[0])
    # At rest its right ascension grows with the time, in steps of up to 6 s.
    turned_ms = wrapped(readings[2] - readings[0], 86_400_000)
    sync.require_unmoved(-1000 <= turned_ms <= 12_000 and abs(readings[3] - readings[1]) <= 60_000)


def _meade_rests(sync: "Sync") -> "Talk[None]":
    link = sync.link
    reply = yield from link.offer(b":GW#", 3)  # the mounting, tracking and alignment
    if reply:
        sync.require(reply[:1] in b"APGL" and reply[1:2] in b"NS", b":GW#", reply)
    else:  # an older one is known not to track only in land mode
        reply = yield from link.ask(b"\x06", 1)
        sync.require(reply == b"L", b"byte 6", reply)
    reply = yield from link.ask(b":D#")  # a bar while it slews
    sync.require(reply.strip() == b"#", b":D#", reply)
    yield from _unmoved(sync)


def _onstep_rests(sync: "Sync") -> "Talk[None]":
    reply = yield from sync.link.ask(b":GU#")
    flags = printable(reply)
    known = flags[-2:-1] in "0123456789:;<=>?" and all(c in _ONSTEP_RESTING for c in flags[2:])
    sync.require(flags[:2] == "nN" and known, b":GU#", reply)


def _astro_physics_rests(sync: "Sync") -> "Talk[None]":
    reply = yield from sync.link.ask(b":GOS#")
    stopped = reply[:1] == b"P" or reply[1:3] == b"99"
    sync.require(len(reply) > 11 and stopped and reply[3:6] == b"000", b":GOS#", reply)


def _gemini_rests(sync: "Sync") -> "Talk[None]":
    reply = yield from sync.link.ask(b":Gv#", 1)
    sync.require(reply in (b"N", b"N#"), b":Gv#", reply)


def _10micron_rests(sync: "Sync") -> "Talk[None]":
    reply = yield from sync.link.ask(b":Gstat#")
    sync.require(reply in (b"1#", b"5#", b"7#"), b":Gstat#", reply)


def _zwo_rests(sync: "Sync") -> "Talk[None]":
    reply = yield from sync.link.ask(b":GU#")
    idle = reply[:2] == b"nN" and reply[-2:] == b"0#" and b"t" not in reply.lower()
    if not idle and reply[:1] == b"n":  # parked, it shows no N
        idle = (yield from sync.link.offer(b":Gps#")) == b"2#"
    sync.require(idle, b":GU#", reply)
    yield from _unmoved(sync)


def _teenastro_rests(sync: "Sync") -> "Talk[None]":
    command = b":GXI#"
    reply = (yield from sync.link.offer(command)) or b""
    if len(reply) > 15:
        still = reply[:1] == b"0" and reply[2:3] in b"pPF" and reply[5:9] == b"    "
        housed = reply[2:3] == b"P" or reply[3:4] == b"H"
    else:  # the later firmware packs the same into bits, and those into base64
        command = b":GXAS#"
        reply = yield from sync.link.ask(command)
        bits = 0
        for at in range(4):
            bits = bits << 6 | _BASE64.find(reply[at : at + 1])  # negative if it is not there
        park = bits >> 20 & 3
        # Tracking, a goto, a spiral, either axis moving by hand, and a guide pulse.
        still = len(reply) > 80 and bits >= 0 and not bits & 0x03808F and park != 1
        housed = park == 2 or bool(bits & 0x400000)
    sync.require(still, command, reply)
    if not housed:
        raise OSError("a TeenAstro takes its site only at home or parked")


# rests:      refuses unless the mount shows that it is at rest
# zone_min:   the finest UTC offset that it takes; one that does not fit is sent as zero
# zone_chars: how many characters of sHH:MM:SS it wants, if not just those that are needed
# places:     decimals of :SL
# precise:    added to :Gg and :Gt, to get arcseconds
_Dialect = namedtuple("_Dialect", "rests zone_min zone_chars places precise quirks")
_DIALECTS = {
    "meade": _Dialect(_meade_rests, 6, 0, 0, b"", _PLANETS | _SUMMER),
    "autostar2": _Dialect(_meade_rests, 6, 0, 0, b"", _PLANETS | _SUMMER | _UTC_DATE),
    "onstep": _Dialect(_onstep_rests, 15, 0, 3, b"H", _ARCSEC | _UT1),
    "onstepx": _Dialect(_onstep_rests, 15, 0, 3, b"H", _ARCSEC | _UT1),
    "astro-physics": _Dialect(
        _astro_physics_rests, 1, 9, 0, b"", _ARCSEC | _GAP | _PLANETS | _DATELESS
    ),
    "gemini": _Dialect(_gemini_rests, 60, 0, 0, b"", _PLANETS),
    "10micron": _Dialect(_10micron_rests, 1, 9, 2, b"", _ARCSEC | _SIGNED),
    "zwo": _Dialect(_zwo_rests, 30, 6, 0, b"", _ARCSEC | _SIGNED | _SUMMER),
    "teenastro": _Dialect(_teenastro_rests, 6, 0, 0, b"f", _ARCSEC | _SIGNED),
}


def _dialect(link: "Feed") -> _Dialect:
    return _DIALECTS[link.time.values["mount"]]


def site(link: "Feed") -> "Talk[Site]":
    tail = _dialect(link).precise + b"#"
    north_mas = sexagesimal_ms((yield from link.ask(b":Gt" + tail)))[0]
    west_mas = sexagesimal_ms((yield from link.ask(b":Gg" + tail)))[0]
    return north_mas, wrapped(-west_mas, 1_296_000_000), north_mas < 0


def require_rest(sync: "Sync") -> "Talk[None]":
    yield from _dialect(sync.link).rests(sync)


def _command(sync: "Sync", letter: str, value: str) -> bytes:
    gap = " " if _dialect(sync.link).quirks & _GAP else ""
    return (":S%s%s%s#" % (letter, gap, value)).encode()


def _end_summer_time(sync: "Sync") -> "Talk[None]":
    """The offset that we send includes it already."""
    link = sync.link
    if ((yield from link.offer(b":GH#", 1)) or b"")[:1] == b"1":
        sync.unsure = "summer time"
        yield from link.offer(b":SH0#", 1)  # Meade's gives no reply
        sync.settle(b":SH0#", (yield from link.ask(b":GH#", 1))[:1] == b"0")


def _write_zone(sync: "Sync", dialect: _Dialect) -> "Talk[None]":
    zone_min = sync.zone_min
    # OnStep knows only :30 and :45, and its version 4 loses the sign of -00.
    onstep_cannot = dialect.zone_min == 15 and (abs(zone_min) % 60 == 15 or 0 < zone_min < 60)
    if zone_min % dialect.zone_min or onstep_cannot:
        sync.zone_min = 0
    while True:
        text = meade.offset(sync.zone_min, dialect.zone_min == 6)
        if dialect.zone_chars:
            text = (text + ":00:00")[: dialect.zone_chars]
        try:
            yield from sync.set("UTC offset", _command(sync, "G", text))
            return
        except OSError:
            if sync.unsure or not sync.zone_min:
                raise
            sync.zone_min = 0  # each firmware has its own range


def _write_date(sync: "Sync", zone_min: int, quirks: int) -> "Talk[None]":
    link = sync.link
    command = _command(sync, "C", meade.date(link.time.local(link.time.tai_s, zone_min)[0]))
    yield from sync.set("date", command, b"1 ")  # Astro-Physics answers with blanks alone
    if quirks & _PLANETS:
        yield from link.hear(2, 0, 8000)
    yield from link.pause(500)  # a 10Micron sends those two lines too, unless it was told :U2#


def write(sync: "Sync") -> "Talk[None]":
    time, dialect = sync.link.time, _dialect(sync.link)
    quirks, places = dialect.quirks, dialect.places
    if quirks & _SUMMER:
        yield from _end_summer_time(sync)
    yield from _write_zone(sync, dialect)  # first, because the time is taken with it
    arcsec = bool(quirks & _ARCSEC)
    west = meade.angle(-(time.values["longitude"] or 0), 3, arcsec, bool(quirks & _SIGNED))
    yield from sync.set("longitude", _command(sync, "g", west))
    north = meade.angle(time.values["latitude"] or 0, 2, arcsec)
    yield from sync.set("latitude", _command(sync, "t", north))
    if not quirks & _UTC_DATE:
        yield from _write_date(sync, sync.zone_min, quirks)
    tai_s = sync.coming_s()
    us = time.local(tai_s, sync.zone_min)[1] * 1_000_000
    if places:  # the mount acts on the last byte
        us += sync.wire_us(13 + places)
    if quirks & _UT1:
        us += time.dut1_us(tai_s)
    text = hms(us // 1_000_000)
    if places:
        text += (".%06d" % (us % 1_000_000))[: places + 1]
    yield from sync.set_on_the_second("time", _command(sync, "L", text))
    if quirks & _UTC_DATE:  # last, because a new local time may have moved it
        yield from _write_date(sync, 0, quirks)


def check_clock(sync: "Sync") -> "Talk[None]":
    link, time = sync.link, sync.link.time
    quirks = _dialect(link).quirks
    reply = yield from (link.offer if quirks & _DATELESS else link.ask)(b":GC#")
    if reply:  # without it, a wrong day still shows in the sidereal time
        date = [int(part) for part in numbers(reply)]
        if len(date) == 3 and date[0] < 100:
            date = [2000 + date[2], date[0], date[1]]
        zones = (sync.zone_min, 0) if quirks & _UTC_DATE else (sync.zone_min,)
        if len(date) != 3 or day_of(*date) not in [time.local(time.tai_s, z)[0] for z in zones]:
            raise OSError("its date reads back as " + printable(reply))
    reply = yield from link.ask(b":GL#")
    mount_ms, step_ms = sexagesimal_ms(reply)
    off_ms = mount_ms - time.local(time.tai_s, sync.zone_min)[1] * 1000
    if abs(wrapped(off_ms, 86_400_000)) > step_ms + 3000:
        raise OSError("its time reads back as " + printable(reply))
