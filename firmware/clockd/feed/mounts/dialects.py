"""How the LX200 family's members differ. See docs/mounts for the sources."""

from collections import namedtuple

from clockd.text import parse_fixed

# motion:     the command that tells whether the mount is moving
# zone_min:   the finest UTC offset that it takes; one that does not fit is sent as zero
# date_ends:  how many "#" to wait for after :SC. A 10Micron sends two, or none after a :U2#
# fraction:   decimal places of :SL
Dialect = namedtuple("Dialect", "motion zone_min date_ends fraction quirks")

ARCSEC = 1  # takes the site to the arcsecond
PRECISE = 2  # gives it back so only to :GgH and :GtH
SIGNED = 4  # wants a signed longitude
GAP = 8  # wants a space after the command's letters
UTC_DATE = 16  # takes the UTC date, not the local one
UT1 = 32  # takes the time as UT1

DIALECTS = {
    "meade": Dialect("\x06", 6, 2, 0, 0),
    "autostar2": Dialect("\x06", 6, 2, 0, UTC_DATE),
    "onstep": Dialect(":GU#", 15, 0, 3, ARCSEC | PRECISE),
    "onstepx": Dialect(":GU#", 15, 0, 3, ARCSEC | PRECISE | UT1),
    "astro-physics": Dialect(":GOS#", 1, 2, 0, ARCSEC | GAP),
    "gemini": Dialect(":Gv#", 60, 2, 0, 0),
    "10micron": Dialect(":Gstat#", 1, 0, 2, ARCSEC | SIGNED),
}


def is_still(command: str, reply: str) -> bool:
    """Only a reply that is known to mean "at rest" counts."""
    if command == ":GU#":
        return "n" in reply and "N" in reply
    if command == ":GOS#":
        return (reply[:1] == "P" or reply[1:3] == "99") and reply[3:6] == "000"
    if command == ":Gstat#":
        return reply in ("1", "5", "7")
    return reply == ("N" if command == ":Gv#" else "L")


def numbers(reply: str) -> list[str]:
    """The unsigned numbers in a reply, whatever separates them."""
    return "".join(c if c in "0123456789." else " " for c in reply).split()


def sexagesimal_ms(reply: str) -> tuple[int, int]:
    """Hours or degrees with their minutes and seconds, in thousandths of a second; and its step."""
    parts = numbers(reply)
    if not 2 <= len(parts) <= 3:
        raise OSError("unreadable reply %r" % reply)
    total_ms, unit = 0, 216_000
    for part in parts:
        unit //= 60
        total_ms += parse_fixed(part, 3) * unit
    places = len((parts[-1] + ".").split(".")[1])
    return -total_ms if reply[0] == "-" else total_ms, max(1, unit * 1000 // int(10**places))
