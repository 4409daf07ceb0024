"""Large digits: a round pen drawn along paths, so that one design serves both panel heights."""

from framebuf import MONO_VLSB, FrameBuffer

WIDTH = 16
COLUMNS = (0, 19, 44, 63, 88, 107)  # with the colons, 123 wide, which leaves 5 for shifting

# Points are pairs of base-36 digits: x from 0 to 12, y from 0 to 32.
_PATHS = (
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


def glyph(digit: int, height: int) -> FrameBuffer:
    path = _PATHS[digit]
    drawn = FrameBuffer(bytearray(WIDTH * (height + 7 >> 3)), WIDTH, height, MONO_VLSB)
    xs = [int(path[at], 36) for at in range(0, len(path), 2)]
    ys = [(int(path[at], 36) * (height - 4) + 16) // 32 for at in range(1, len(path), 2)]
    for pen in (1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14):  # 4 by 4, without the corners
        dx, dy = pen & 3, pen >> 2
        for at in range(1, len(xs)):
            drawn.line(xs[at - 1] + dx, ys[at - 1] + dy, xs[at] + dx, ys[at] + dy, 1)
    return drawn
