"""TeenAstro 1.5 and 1.6."""

from clockd.feed.mounts.makes.lx200 import Lx200

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.feed.mounts.wire import Talk

_BASE64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
# In the first three bytes of :GXAS#, read as one number.
_MOVING = 0x03808F  # tracking, a goto, a spiral, either axis moving by hand, and a guide pulse
_HOME, _ALIGNED = 0x400000, 0x000800
_PARKING, _PARKED = 1, 2


class TeenAstro(Lx200):
    precise = b"f"
    signed = counts_sidereal = True
    _aligned = _at_home = False

    def takes_zone(self, zone_min: int) -> bool:
        """It accepts twelve hours, but keeps what it had."""
        return super().takes_zone(zone_min) and abs(zone_min) < 12 * 60

    def _read_status(self, must_rest: bool) -> "Talk[None]":
        command = b":GXI#"
        reply = (yield from self.wire.offer(command)) or b""
        if len(reply) > 15:
            still = reply[:1] == b"0" and reply[2:3] in b"pPF" and reply[5:9] == b"    "
            self.parked, self._at_home = reply[2:3] == b"P", reply[3:4] == b"H"
            self._aligned = reply[11:12] == b"1"
        else:  # the later firmware packs the same into bits, and those into base64
            command = b":GXAS#"
            reply = yield from self.wire.ask(command)
            bits = 0
            for at in range(4):
                bits = bits << 6 | _BASE64.find(reply[at : at + 1])  # negative if it is not there
            park = bits >> 20 & 3
            still = len(reply) > 80 and bits >= 0 and not bits & _MOVING and park != _PARKING
            self.parked, self._at_home = park == _PARKED, bool(bits & _HOME)
            self._aligned = bool(bits & _ALIGNED)
        self.require(still or not must_rest, command, reply)

    def require_rest(self) -> "Talk[None]":
        return self._read_status(True)

    def aligned(self) -> "Talk[bool | None]":
        """Any :St erases its alignment, and the saved copy too."""
        yield from self._read_status(False)
        return self._aligned

    def write_site(self, latitude: bool, longitude: bool) -> "Talk[None]":
        if not (self.parked or self._at_home):
            raise OSError("a TeenAstro takes its site only at home or parked")
        return super().write_site(latitude, longitude)
