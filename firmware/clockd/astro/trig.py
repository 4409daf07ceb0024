"""Sine in small integers. A turn is 2**24 and unity is 2**22."""

QUARTER_TURN = 0x400000

# A quarter turn in 64 steps
_SINES = (
    0, 102933, 205805, 308552, 411114, 513428, 615432, 717066, 818268, 918977,
    1019133, 1118674, 1217542, 1315677, 1413018, 1509509, 1605091, 1699705, 1793296, 1885807,
    1977181, 2067365, 2156303, 2243943, 2330230, 2415115, 2498544, 2580468, 2660838, 2739605,
    2816722, 2892143, 2965821, 3037712, 3107774, 3175964, 3242241, 3306565, 3368897, 3429199,
    3487436, 3543573, 3597575, 3649409, 3699046, 3746454, 3791606, 3834474, 3875032, 3913255,
    3949122, 3982610, 4013699, 4042370, 4068606, 4092391, 4113712, 4132554, 4148907, 4162761,
    4174107, 4182939, 4189252, 4193041, 4194304,
)  # fmt: skip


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
