"""Leap seconds, and how far UT1 can stray from UTC without them.

TAI is counted so that it equals UTC's count of 86400-second days plus TAI-UTC.
"""

from clockd.basics.const import const

# (first day, TAI-UTC from then on), from IERS Bulletin C. No more are to come.
BUILT_IN = ((0, 32), (2192, 33), (3288, 34), (4565, 35), (5660, 36), (6210, 37))
FASTEST_US = 4500  # in a day. UT1 has not moved by more than 4.0 ms in one since 1973
_CONTINUOUS_DAY = const(10001)  # 2027-05-20, when leap seconds end (CGPM 2026, Resolution 5)
_LIMIT_US = const(900_000)  # until then they keep UT1-UTC within this

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def reach_us(day: int) -> int:
    """The furthest that UT1 can be from UTC by that day."""
    return _LIMIT_US + FASTEST_US * max(0, day - _CONTINUOUS_DAY)


class Leaps:
    def __init__(self, table: "Sequence[Sequence[int]]" = BUILT_IN) -> None:
        self.table = table

    def offset_s(self, day: int) -> int:
        """TAI-UTC throughout that day."""
        index = len(self.table) - 1
        while index and self.table[index][0] > day:
            index -= 1
        return self.table[index][1]

    def day_length_s(self, day: int) -> int:
        return 86400 + self.offset_s(day + 1) - self.offset_s(day)

    def tai_us(self, day: int, us: int) -> int:
        if us >= self.day_length_s(day) * 1_000_000:
            raise ValueError("that day has no such second: leap seconds are only where announced")
        return (day * 86400 + self.offset_s(day)) * 1_000_000 + us

    def utc(self, tai_s: int) -> tuple[int, int]:
        """The day and its second, which is 86400 during a leap second."""
        day, second = tai_s // 86400, tai_s % 86400  # divmod would return big integers
        if second < self.offset_s(day):
            day -= 1
            second += 86400
        return day, second - self.offset_s(day)
