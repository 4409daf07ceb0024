"""How the LX200 family's members differ. See docs/mounts for the sources."""

from collections import namedtuple

# motion:     the command that tells whether the mount is moving
# zone_min:   the finest UTC offset that it takes; one that does not fit is sent as zero
# arcsec:     takes the site to the arcsecond
# date_ends:  how many "#" follow :SC
# fraction:   decimal places of :SL
# precise:    the suffix that makes :Gg and :Gt give arcseconds
Dialect = namedtuple("Dialect", "motion zone_min arcsec date_ends fraction precise")

DIALECTS = {
    "meade": Dialect("\x06", 6, False, 2, 0, ""),
    "autostar2": Dialect("\x06", 6, False, 2, 0, ""),
    "onstep": Dialect(":GU#", 15, True, 0, 3, "H"),
    "onstepx": Dialect(":GU#", 15, True, 0, 3, "H"),
    "astro-physics": Dialect(":GOS#", 1, True, 2, 0, ""),
    "gemini": Dialect(":Gv#", 60, False, 2, 0, ""),
    "10micron": Dialect(":Gstat#", 6, True, 2, 2, ""),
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
