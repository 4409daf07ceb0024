"""The commands about the panel."""

from binascii import b2a_base64

from clockd.console.command import Command
from clockd.runtime.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps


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
    reply: dict[str, object] = {
        "level": oled.level if oled else access.face.level,
        "pixels": _base64(memoryview(oled.shown)[1:] if oled else b""),
    }
    if leds:
        reply["leds"], reply["cells"] = leds.kind, _base64(leds.picture())
    return reply


def _base64(data: bytes | memoryview) -> str:
    return b2a_base64(data, newline=False).decode()  # type: ignore[arg-type]


COMMANDS = {"screen": Command(do_screen), "light": Command(do_light, options="seconds")}
