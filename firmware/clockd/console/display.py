"""The commands about the panel."""

from binascii import b2a_base64

from clockd.runtime.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.console.access import Access
    from clockd.runtime.tasks import Steps


def do_light(access: "Access", options: dict[str, str]) -> None:
    seconds = options.get("seconds", "60")
    if not seconds.isdigit() or int(seconds) > 600:
        raise ValueError("seconds is a whole number from 0 to 600")
    access.face.light(int(seconds))


def do_screen(access: "Access", _: object) -> "Steps[Any]":
    while access.face.oled and access.face.outdated():  # a page may be waiting to be loaded
        yield IDLE
    yield None
    oled, leds = access.face.oled, access.parts.running.get("leds")
    if not (oled or leds):
        raise OSError("no display answers")
    reply = {
        "level": oled.level if oled else access.face.level,
        "pixels": _base64(bytes(oled.shown)[1:] if oled else b""),
    }
    if leds:
        reply["leds"], reply["cells"] = leds.kind, _base64(leds.picture())
    return reply


def _base64(data: bytes) -> str:
    return b2a_base64(data).decode().strip()
