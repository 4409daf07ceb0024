"""Watches a mount that tells its sidereal time, as the LX200 family does."""

from clockd.basics.text import parse_fixed
from clockd.feed.mounts.wire import Offset, printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk, Wire

_PRECISE = {"onstep": b":GSa#", "onstepx": b":GSH#", "teenastro": b":GSL#"}


def numbers(reply: bytes) -> list[str]:
    """The unsigned numbers in a reply, whatever separates them."""
    text = printable(reply).split("#")[0]
    return "".join(c if c in "0123456789." else " " for c in text).split()


def sexagesimal_ms(wire: "Wire", reply: bytes) -> tuple[int, int]:
    """Hours or degrees, in thousandths of their second; and the step of the last digit."""
    parts = numbers(reply)
    if not 1 <= len(parts) <= 3 or (len(parts) == 1) != ("." in parts[0]):
        raise wire.unreadable()
    total_ms, unit_s = 0, 216_000
    for part in parts:
        unit_s //= 60
        try:
            millionths = parse_fixed(part, 6)
        except ValueError:
            raise wire.unreadable()
        if millionths > (360_000_000 if unit_s == 3600 else 60_000_000):
            raise wire.unreadable()
        total_ms += millionths * unit_s // 1000
    places = len((parts[-1] + ".").split(".")[1])
    return -total_ms if b"-" in reply else total_ms, max(1, unit_s * 1000 // int(10**places))


def watch(wire: "Wire") -> "Talk[Offset | None]":
    """None while we have no sidereal time of our own."""
    precise = _PRECISE.get(wire.make)
    reply = None
    if precise:  # another version of the firmware answers this with one digit
        yield from wire.ask(precise, 1)
        reply = yield from wire.hear(1, 0, 500)
    mount_ms, step_ms = sexagesimal_ms(wire, reply or (yield from wire.ask(b":GS#")))
    if not wire.time.known:
        return None
    second, us = wire.time.last_at(*wire.asked)
    return Offset(mount_ms - second * 1000 - us // 1000, step_ms, wire.taken_ms)
