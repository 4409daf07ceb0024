"""How the Earth has turned: what the clock has been told of UT1, and its answer for the present."""

from binascii import a2b_base64

from clockd.timebase.leaps import FASTEST_US, Leaps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.timebase.ut1 import Day


class Earth:
    def __init__(self) -> None:
        self.leaps = Leaps()
        self.manual_us: int | None = None
        self.manual_day: int | None = None
        self.first_day = self.last_day = self.measured_day = -1
        self.first_us, self.steps = 0, b""
        self.keep(None)

    def adopt(self, data: "dict[str, Any]") -> None:
        """A table that `earth_table.check` has passed."""
        self.steps = a2b_base64(data["steps"])
        self.first_us = data["first_us"]
        self.leaps.table = data["leaps"]
        self.first_day = data["first_day"]
        self.last_day = self.first_day + len(self.steps)
        self.measured_day = data["measured_day"]
        self.keep(self.reading)

    def override(self, dut1_us: int | None, given_day: int | None) -> None:
        """With the user's own UT1-UTC, or with None for no longer."""
        self.manual_us, self.manual_day = dut1_us, given_day

    def keep(self, reading: list[int] | None) -> None:
        """What a UT1 server last gave: the fields of a `ut1.Reading`."""
        self.reading: list[int] | None = reading
        self._days: list[Day | None] = [None, None]
        self._served = False

    def _on(self, day: int) -> "Day":
        """Two days are kept. The hourly anchor looks ahead, so it is the first to ask for a new
        one, at a moment when there is time to load the predictor."""
        known = self._days[day & 1]
        if known is None or known.day != day:
            from clockd.timebase import ut1

            known = self._days[day & 1] = ut1.forecast(self, day, self.reading)
            self._served = known.served
        return known

    def must_predict(self, tai_s: int) -> bool:
        """Whether asking about that instant would load the predictor."""
        day = self.leaps.utc(tai_s)[0]
        known = self._days[day & 1]
        return self.manual_us is None and (known is None or known.day != day)

    def source(self, day: int) -> str:
        if self.manual_us is not None:
            return "manual"
        if self._served:
            return "server"
        if self.last_day < 0:
            return "none"
        return "table" if self.first_day <= day <= self.last_day else "expired"

    def within_us(self, day: int) -> int:
        if self.manual_us is None:
            return self._on(day).within_us
        return FASTEST_US * (1 if self.manual_day is None else 1 + abs(day - self.manual_day))

    def ut1_minus_tai_us(self, tai_s: int) -> int:
        """Unlike UT1-UTC, this has no jump at a leap second."""
        day, second = self.leaps.utc(tai_s)
        if self.manual_us is None:
            today = self._on(day)
            return today.start_us + today.change_us * second // 86400
        given_day = day if self.manual_day is None else self.manual_day
        return self.manual_us - self.leaps.offset_s(given_day) * 1_000_000

    def dut1_us(self, tai_s: int) -> int:
        offset_s = self.leaps.offset_s(self.leaps.utc(tai_s)[0])
        return self.ut1_minus_tai_us(tai_s) + offset_s * 1_000_000
