"""Sine in small integers. A turn is 2**24 and unity is 2**22."""

from struct import unpack

from clockd.astro.series import SINES

QUARTER_TURN = 0x400000

_SINES: tuple[int, ...] = unpack("<65i", SINES)


def sine(angle: int) -> int:
    """Second-order Taylor step from the nearest table entry; good to 2e-6."""
    within = angle & 0x3FFFFF
    if angle & 0x400000:
        within = 0x400000 - within
    index = (within + 0x8000) >> 16
    step = ((within - (index << 16)) * 25736 + 0x8000) >> 16  # radians * 2**20
    value = _SINES[index]
    value += (((_SINES[64 - index] >> 6) - ((value >> 6) * step >> 21)) * step) >> 14
    return -value if angle & 0x800000 else value
