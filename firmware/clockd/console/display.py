"""The commands about the panel."""

from binascii import b2a_base64

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access


def do_screen(access: "Access", _: object) -> object:
    oled = access.face.oled
    if oled is None:
        raise OSError("no display answers")
    pixels = b2a_base64(bytes(oled.shown)[1:]).decode().strip()
    return {"level": oled.level, "pixels": pixels}
