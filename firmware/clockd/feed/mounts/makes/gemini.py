"""Losmandy's Gemini, from level 4."""

from clockd.feed.mounts.makes.lx200 import Lx200

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk

_STATUS = b"<99:F#"  # a native query, with its checksum
_ALIGNED_OR_MODELLED = 0b11


class Gemini(Lx200):
    site_step_mas, zone_step_min = 60_000, 60
    planets = zone_always = True

    def require_rest(self) -> "Talk[None]":
        reply = yield from self.wire.ask(b":Gv#", 1)
        self.require(reply in (b"N", b"N#"), b":Gv#", reply)

    def aligned(self) -> "Talk[bool | None]":
        flags = ((yield from self.wire.offer(_STATUS)) or b"")[:-2]  # less its checksum and "#"
        return bool(int(flags.decode()) & _ALIGNED_OR_MODELLED) if flags.isdigit() else None
