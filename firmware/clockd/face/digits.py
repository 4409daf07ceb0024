"""Large figures: a round pen drawn along paths, so that one design serves every height."""

from framebuf import MONO_VLSB, FrameBuffer
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from clockd.runtime.tasks import Steps

_WIDTH = const(16)
_GLYPH_US = const(25_000)
# A pen's dots are numbered along the rows of a 4 by 4 square.
_ROUND_PEN = const((1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14))
_CORE_PEN = const((5, 6, 9, 10))

# Points are pairs of base-36 digits: x from 0 to 12, y from 0 to 32. A space lifts the pen.
DIGITS = (
    "4080b2c5crbu8w4w1u0r051240",
    "26707w",
    "05124080b2c5cabd0q0wcw",
    "04124080b2c5cabd8f5f8fbhckcrbu8w4w1u0s",
    "600l0ncn9n9c9w",
    "b0100e3d8dbfcicrbu8w4w1u0s",
    "a07034090r1u4w8wbucrcibf8d4d0g",
    "00c0c34w",
    "4f1d0a05124080b2c5cabd8f4f1h0k0r1u4w8wbucrckbh8f",
    "2w5w9scnc5b2804012050e1h4j8jcg",
)
SIGNED_TENS = ("0gcg 696n", "0g6g 3a3m c0cw", "0gcg", "0g6g c0cw")  # +, +1, -, -1
UTC = ("000p1t4w8wbtcpc0", "00c0 606w", "c5b2804012070p1u4w8wbucr")


def glyph(path: str, height: int, hollow: bool = False) -> FrameBuffer:
    """From across the dome an outline only looks dimmer, so a hollow figure is shorter too."""
    top = (12 if height > 20 else 5) if hollow else 0
    drawn = FrameBuffer(bytearray(_WIDTH * (height + 7 >> 3)), _WIDTH, height, MONO_VLSB)
    _trace(drawn, path, top, height, _ROUND_PEN, 1)
    if hollow:
        _trace(drawn, path, top, height, _CORE_PEN, 0)
    return drawn


def _trace(
    drawn: FrameBuffer, path: str, top: int, bottom: int, pen: "Sequence[int]", ink: int
) -> None:
    reach = bottom - top - 4
    for stroke in path.split():
        xs = [int(stroke[at], 36) for at in range(0, len(stroke), 2)]
        ys = [top + (int(stroke[at], 36) * reach + 16) // 32 for at in range(1, len(stroke), 2)]
        for dot in pen:
            dx, dy = dot & 3, dot >> 2
            for at in range(1, len(xs)):
                drawn.line(xs[at - 1] + dx, ys[at - 1] + dy, xs[at] + dx, ys[at] + dy, ink)


def font(
    height: int, hollow: bool = False, paths: "Sequence[str]" = DIGITS
) -> "Steps[list[FrameBuffer]]":
    glyphs = []
    for path in paths:
        yield _GLYPH_US
        glyphs.append(glyph(path, height, hollow))
    return glyphs
