"""Astro-Physics GTO control boxes."""

from clockd.feed.mounts.makes.lx200 import Lx200
from clockd.feed.mounts.wire import DAY_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk


class AstroPhysics(Lx200):
    zone_step_min, zone_chars, gap = 1, 9, " "
    planets = dateless = True
    zone_always = True  # an old box tells six hours east as 00

    def west_ms(self, reply: bytes) -> tuple[int, int]:
        """An old box counts the hours east of Greenwich down from A5 to A1, and on from @9."""
        if reply[:1] in b"A@" and reply[1:2].isdigit():
            east_h = (6 if reply[:1] == b"A" else 16) - int(reply[1:2].decode())
            reply = str(-east_h).encode() + reply[2:]
        west_ms, step_ms = super().west_ms(reply)
        return west_ms - DAY_MS if west_ms > DAY_MS // 2 else west_ms, step_ms  # or from 24 h

    def require_rest(self) -> "Talk[None]":
        reply = yield from self.wire.ask(b":GOS#")
        stopped = reply[:1] == b"P" or reply[1:3] == b"99"
        self.require(len(reply) > 11 and stopped and reply[3:6] == b"000", b":GOS#", reply)
