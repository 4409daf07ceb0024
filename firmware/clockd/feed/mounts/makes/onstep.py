"""OnStep 4 and OnStepX."""

from clockd.feed.mounts.makes.lx200 import Lx200
from clockd.feed.mounts.wire import printable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk

# Every flag of :GU# that a resting OnStep shows. g, G, h, I and w are motion.
_RESTING = "pPFeHBSRrst(Okvuza/,~;^EKALoTW0123456789:<=>?#"


class OnStep(Lx200):
    zone_step_min, places, precise = 15, 3, b"H"
    counts_sidereal = True

    def takes_zone(self, zone_min: int) -> bool:
        """Version 4 loses the sign of -00."""
        return abs(zone_min) % 60 in (0, 30, 45) and not 0 < zone_min < 60

    def require_rest(self) -> "Talk[None]":
        reply = yield from self.wire.ask(b":GU#")
        flags = printable(reply)
        known = flags[-2:-1] in "0123456789:;<=>?" and all(c in _RESTING for c in flags[2:])
        self.require(flags[:2] == "nN" and known, b":GU#", reply)

    def aligned(self) -> "Talk[bool | None]":
        """Its count of stars is zero for a model that was saved, so ask for the polar error too."""
        self.parked = b"P" in (yield from self.wire.ask(b":GU#"))
        for command in (b":GX09#", b":GX02#", b":GX03#"):
            yield from self.wire.ask(command, 1)  # built without goto, it answers a bare 0
            reply = yield from self.wire.hear(1, 0, 500)
            if reply not in (None, b"0#"):
                return True
        return False
