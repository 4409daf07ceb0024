"""The commands about the panel."""

from binascii import b2a_base64

from clockd.console.command import Command
from clockd.runtime.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps

_PIECE_BYTES = 96  # a multiple of three, so that the pieces of base64 join up


def do_light(access: "Access", request: "Request") -> None:
    options = request.options
    seconds = options.get("seconds", "60")
    if not seconds.isdigit() or int(seconds) > 600:
        raise ValueError("seconds is a whole number from 0 to 600")
    access.face.light(int(seconds))


def do_screen(access: "Access", _: "Request") -> "Steps[Reply]":
    while access.face.oled and access.face.outdated():  # a page may be waiting to be loaded
        yield IDLE
    yield None
    oled, leds = access.face.oled, access.parts.running.get("leds")
    if not (oled or leds):
        raise OSError("no display answers")
    # As JSON in small pieces: a fragmented heap may have no room for the picture as one string.
    pieces = ['{"level":%d,"pixels":"' % (oled.level if oled else access.face.level)]
    shown = oled.shown if oled else b""
    for at in range(1, len(shown), _PIECE_BYTES):
        pieces.append(_base64(shown[at : at + _PIECE_BYTES]))
    if leds:
        pieces.append('","leds":"%s","cells":"%s' % (leds.kind, _base64(leds.picture())))
    return pieces + ['"}']


def _base64(data: bytes | bytearray) -> str:
    return b2a_base64(bytes(data), newline=False).decode()


COMMANDS = {"screen": Command(do_screen), "light": Command(do_light, options="seconds")}
