"""Sidereal time between two anchors, in integers below 2**30, which never allocate."""

DAY_NS = 86_400_000_000_000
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
        self.seek(0)

    def seek(self, since_s: int) -> None:
        """Move to this many whole seconds after the first anchor."""
        us = self._start_us + since_s * self._gain_us + (since_s * self._gain_q16 + 0x8000 >> 16)
        self._now_s, self._now_us = self._start_s + since_s, us

    def read(self, us: int) -> int:
        """The sidereal second of the day, this long after where `seek` left off.

        Its microseconds go in `us`, because a tuple would allocate.
        """
        us += self._now_us + us // 365  # for 365.2422, which costs under 2 us in a second
        self.us = us % 1_000_000
        return (self._now_s + us // 1_000_000) % 86400
