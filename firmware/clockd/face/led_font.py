"""The LEDs' symbols: 0 to 9, the same as doubtful digits from 10, and three more."""

from micropython import const

DOUBTFUL = const(10)
DASH = const(20)
COLON = const(21)
DOUBT = const(22)  # stands for the colon before doubtful digits

# The bits are the point, then segments A to G. A doubtful digit has its point lit.
SEGMENTS = (
    b"\x7e\x30\x6d\x79\x33\x5b\x5f\x70\x7f\x7b"
    b"\xfe\xb0\xed\xf9\xb3\xdb\xdf\xf0\xff\xfb"
    b"\x01\x00\x49"  # the colon is a gap, because dashes mean no time; the doubt is three bars
)

# Rows from the top, with the highest bit on the left.
_BOLD = (
    b"\x3c\x66\x66\x66\x66\x66\x66\x3c"  # 0
    b"\x18\x38\x18\x18\x18\x18\x18\x3c"
    b"\x3c\x66\x06\x06\x0c\x18\x30\x7e"
    b"\x3c\x66\x06\x1c\x06\x06\x66\x3c"
    b"\x66\x66\x66\x66\x7e\x06\x06\x06"
    b"\x7e\x60\x60\x7c\x06\x06\x66\x3c"  # 5
    b"\x3c\x60\x60\x7c\x66\x66\x66\x3c"
    b"\x7e\x06\x06\x0c\x0c\x18\x18\x18"
    b"\x3c\x66\x66\x3c\x66\x66\x66\x3c"
    b"\x3c\x66\x66\x66\x3e\x06\x06\x3c"
    b"\x00\x00\x00\x7e\x7e\x00\x00\x00"  # the dash
    b"\x00\x18\x18\x00\x00\x18\x18\x00"  # the colon
    b"\x00\x00\x00\x00\x32\x4c\x00\x00"  # the doubt, a tilde
)
_THIN = (  # the lowest five rows
    b"\x3c\x24\x24\x24\x3c"  # 0
    b"\x08\x18\x08\x08\x1c"
    b"\x3c\x04\x3c\x20\x3c"
    b"\x3c\x04\x1c\x04\x3c"
    b"\x24\x24\x3c\x04\x04"
    b"\x3c\x20\x3c\x04\x3c"  # 5
    b"\x3c\x20\x3c\x24\x3c"
    b"\x3c\x04\x04\x08\x08"
    b"\x3c\x24\x3c\x24\x3c"
    b"\x3c\x24\x3c\x04\x3c"
)


def matrix(symbol: int, module: int, modules: int) -> bytes:
    """The rows of one module. Four modules make room for a colon between the middle two."""
    at = symbol if symbol < DOUBTFUL else symbol - DOUBTFUL
    if DOUBTFUL <= symbol < DASH:
        rows = bytes(3) + _THIN[5 * at : 5 * at + 5]
    else:
        rows = _BOLD[8 * at : 8 * at + 8]
    if modules == 8:
        return rows
    dot = b"\x00\x01\x80\x00"[module]
    return bytes(
        [(rows[y] << 1 if module < 2 else rows[y] >> 1) | dot * (y % 4 in (1, 2)) for y in range(8)]
    )


def turned(rows: bytes, quarters: int, mirror: bool) -> bytearray:
    """Turned clockwise, and then mirrored left for right."""
    out = bytearray(8)
    for dot in range(64):
        x, y = dot & 7, dot >> 3
        if rows[y] << x & 0x80:
            for _ in range(quarters):
                x, y = 7 - y, x
            out[y] |= 1 << x if mirror else 0x80 >> x
    return out
