"""The commands about the panel."""

from binascii import b2a_base64

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access


def do_light(access: "Access", options: dict[str, str]) -> None:
    seconds = options.get("seconds", "60")
    if not seconds.isdigit() or int(seconds) > 600:
        raise ValueError("seconds is a whole number from 0 to 600")
    access.face.light(int(seconds))


def do_screen(access: "Access", _: object) -> object:
    oled = access.face.oled
    if oled is None:
        raise OSError("no display answers")
    pixels = b2a_base64(bytes(oled.shown)[1:]).decode().strip()
    return {"level": oled.level, "pixels": pixels}
