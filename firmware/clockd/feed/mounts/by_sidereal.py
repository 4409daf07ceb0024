"""Watches a mount that tells its sidereal time. The rest of the LX200 family is loaded late."""

from clockd.basics.text import parse_fixed
from clockd.feed.mount import printable, unreadable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mount import Feed, Talk

_PRECISE = {"onstep": b":GSa#", "onstepx": b":GSH#", "teenastro": b":GSL#"}


def numbers(reply: bytes) -> list[str]:
    """The unsigned numbers in a reply, whatever separates them."""
    text = printable(reply).split("#")[0]
    return "".join(c if c in "0123456789." else " " for c in text).split()


def sexagesimal_ms(reply: bytes) -> tuple[int, int]:
    """Hours or degrees, in thousandths of their second; and the step of the last digit."""
    parts = numbers(reply)
    if not 1 <= len(parts) <= 3 or (len(parts) == 1) != ("." in parts[0]):
        raise unreadable(reply)
    total_ms, unit_s = 0, 216_000
    for part in parts:
        unit_s //= 60
        try:
            millionths = parse_fixed(part, 6)
        except ValueError:
            raise unreadable(reply)
        if millionths > (360_000_000 if unit_s == 3600 else 60_000_000):
            raise unreadable(reply)
        total_ms += millionths * unit_s // 1000
    places = len((parts[-1] + ".").split(".")[1])
    return -total_ms if b"-" in reply else total_ms, max(1, unit_s * 1000 // int(10**places))


def watch(link: "Feed") -> "Talk[None]":
    time = link.time
    precise = _PRECISE.get(time.values["mount"])
    reply = None
    if precise:  # another version of the firmware answers this with one digit
        yield from link.ask(precise, 1)
        reply = yield from link.hear(1, 0, 500)
    mount_ms, step_ms = sexagesimal_ms(reply or (yield from link.ask(b":GS#")))
    if time.known:
        second, us = time.last_at(*link.asked)
        link.note(mount_ms - second * 1000 - us // 1000, step_ms)
