"""How the Earth has turned: UT1 from the loaded table or a manual value, and its uncertainty."""

from binascii import a2b_base64

from clockd.basics.civil import DAYS, date_of, day_of
from clockd.timebase.leaps import BUILT_IN_DAY, Leaps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STEP_US = 50  # a table byte is one day's change in these units, plus 128
_UNKNOWN_US = 900_000  # leap seconds keep UT1-UTC within this
_PER_DAY_US = 2000  # the most that UT1 has moved in a day of late


class Earth:
    def __init__(self) -> None:
        self.leaps = Leaps()
        self.manual_us: int | None = None
        self.manual_day: int | None = None
        self.first_day = self.last_day = self.measured_day = self.leaps_day = -1

    def adopt(self, data: "dict[str, Any]") -> None:
        """A table that `earth_table.check` has passed."""
        self._steps = a2b_base64(data["steps"])
        self._first_us: int = data["first_us"]
        self.leaps.table = data["leaps"]
        self.first_day = data["first_day"]
        self.last_day = self.first_day + len(self._steps)
        self.measured_day = data["measured_day"]
        self.leaps_day = data["leaps_day"]

    def source(self, day: int) -> str:
        if self.manual_us is not None:
            return "manual"
        if self.last_day < 0:
            return "none"
        return "table" if self.first_day <= day <= self.last_day else "expired"

    def within_us(self, day: int) -> int:
        if self.manual_us is not None:
            age_days = 0 if self.manual_day is None else abs(day - self.manual_day)
            return min(_PER_DAY_US * (age_days + 1), _UNKNOWN_US + abs(self.manual_us))
        if self.last_day < 0:
            return _UNKNOWN_US
        # 0.35 ms a day is over three times the error that the IERS states for its predictions.
        predicted_days = max(0, min(day + 1, self.last_day) - self.measured_day)
        outside_days = max(0, self.first_day - day, day + 1 - self.last_day)
        return min(500 + 350 * predicted_days + _PER_DAY_US * outside_days, _UNKNOWN_US)

    def ut1_minus_tai_us(self, tai_s: int) -> int:
        """Unlike UT1-UTC, this has no jump at a leap second."""
        day, second = self.leaps.utc(tai_s)
        if self.manual_us is not None:
            given_day = day if self.manual_day is None else self.manual_day
            return self.manual_us - self.leaps.offset_s(given_day) * 1_000_000
        if self.within_us(day) == _UNKNOWN_US:
            return self.leaps.offset_s(day) * -1_000_000
        index = max(0, min(day, self.last_day) - self.first_day)
        value_us = self._first_us + (sum(memoryview(self._steps)[:index]) - 128 * index) * STEP_US
        if self.first_day <= day < self.last_day:
            value_us += (self._steps[index] - 128) * STEP_US * second // 86400
        return value_us

    def dut1_us(self, tai_s: int) -> int:
        offset_s = self.leaps.offset_s(self.leaps.utc(tai_s)[0])
        return self.ut1_minus_tai_us(tai_s) + offset_s * 1_000_000

    def may_miss_leap(self, tai_s: int) -> bool:
        """Whether a leap second that the table cannot know of may have happened by then."""
        year, month, _ = date_of(min(tai_s // 86400, DAYS - 1))
        last_chance_day = day_of(year, 7 if month > 6 else 1, 1)
        # None has been announced while UT1 was within 0.2 s of UTC.
        known_day = max(self.leaps_day, self.manual_day or 0, BUILT_IN_DAY)
        return last_chance_day > known_day and abs(self.dut1_us(tai_s)) > 200_000
