"""Sidereal time between two anchors, in integers below 2**30, which never allocate."""

from clockd.astro.sidereal import DAY_NS

SPAN_S = 3600


class Line:
    """The chord between two anchors SPAN_S seconds apart, so that neighbours meet."""

    def __init__(self, start_ns: int, end_ns: int) -> None:
        # Not divmod: given a big integer, MicroPython's returns big ones, however small.
        start_us = (start_ns + 500) % DAY_NS // 1000
        self._start_s, self._start_us = start_us // 1_000_000, start_us % 1_000_000
        gain_ns = (end_ns - start_ns) % DAY_NS - SPAN_S * 1_000_000_000
        gain_q16 = (gain_ns << 16) // (SPAN_S * 1000)
        self._gain_us, self._gain_q16 = gain_q16 >> 16, gain_q16 & 0xFFFF
        self.us = 0

    def read(self, since_s: int, us: int) -> int:
        """The sidereal second of the day. Its microseconds go in `us`: a tuple would allocate."""
        # Within the second the gain is taken as 2871 / 2**20, which is right to 0.1 us.
        gain_q16 = since_s * self._gain_q16 + ((us >> 2) * 2871 >> 2) + 0x8000
        us += self._start_us + since_s * self._gain_us + (gain_q16 >> 16)
        self.us = us % 1_000_000
        return (self._start_s + since_s + us // 1_000_000) % 86400
