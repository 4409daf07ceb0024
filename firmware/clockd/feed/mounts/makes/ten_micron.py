"""10Micron's controllers, which have a table of UT1-UTC of their own."""

from clockd.feed.mounts.makes.lx200 import Lx200

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk


class TenMicron(Lx200):
    ut1, signed = False, True
    zone_step_min, zone_chars, places = 1, 9, 2

    def require_rest(self) -> "Talk[None]":
        reply = yield from self.wire.ask(b":Gstat#")
        self.require(reply in (b"1#", b"5#", b"7#"), b":Gstat#", reply)

    def aligned(self) -> "Talk[bool | None]":
        self.parked = (yield from self.wire.offer(b":Gstat#")) == b"5#"
        stars = yield from self.wire.offer(b":getalst#")
        return None if stars is None else stars != b"0#"
