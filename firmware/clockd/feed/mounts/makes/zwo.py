"""ZWO's AM mounts."""

from clockd.feed.mounts.makes.lx200 import Lx200

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk


class Zwo(Lx200):
    zone_step_min, zone_chars = 30, 6
    signed = summer = True

    def require_rest(self) -> "Talk[None]":
        reply = yield from self.wire.ask(b":GU#")
        idle = reply[:2] == b"nN" and reply[-2:] == b"0#" and b"t" not in reply.lower()
        if not idle and reply[:1] == b"n":  # parked, it shows no N
            idle = (yield from self.wire.offer(b":Gps#")) == b"2#"
        self.require(idle, b":GU#", reply)
        yield from self.require_still()
