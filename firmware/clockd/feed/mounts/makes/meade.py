"""Meade's LX200 Classic, Autostar and Autostar II."""

from clockd.feed.mounts.makes.lx200 import Lx200

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk, Wire


class Meade(Lx200):
    site_step_mas = 60_000
    summer = planets = True

    def __init__(self, wire: "Wire") -> None:
        super().__init__(wire)
        self.utc_date = wire.make == "autostar2"

    def require_rest(self) -> "Talk[None]":
        wire = self.wire
        reply = yield from wire.offer(b":GW#", 3)  # the mounting, tracking and alignment
        if reply:
            self.require(reply[:1] in b"APGL" and reply[1:2] in b"NS", b":GW#", reply)
        else:  # an older one is known not to track only in land mode
            reply = yield from wire.ask(b"\x06", 1)
            self.require(reply == b"L", b"byte 6", reply)
        # A bar means a slew. But a Classic's, of 0xFF, show the distance to its target.
        reply = yield from wire.ask(b":D#")
        self.require(reply.strip(b" \xff") == b"#", b":D#", reply)
        yield from self.require_still()

    def aligned(self) -> "Talk[bool | None]":
        reply = yield from self.wire.offer(b":GW#", 3)
        if not reply:
            return None
        self.parked = reply[2:3] == b"P"
        self.time_spoils = not self.parked
        return reply[2:3] != b"0"
