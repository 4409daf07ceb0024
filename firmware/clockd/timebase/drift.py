"""Learns the RTC's rate from its syncs, and says how uncertain that rate is.

Rates are in parts per billion, and positive when the chip runs fast. A point is [TAI second,
microseconds by which the chip's own count was ahead, uncertainty of that].
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STEP_PPB = 100  # one step of the aging register, nominally; real chips give 55 to 120
_USEFUL_PPB = 500  # a measurement vaguer than this teaches nothing
_ABSURD_PPB = 50_000  # beyond this it is a wrong sync, never a crystal
_WANDER_PPB = 100  # allowed at steady temperature, and again for each degree of change


def _slope(start: list[int], end: list[int]) -> tuple[int, int]:
    span_s = max(1, end[0] - start[0])
    rate_ppb = ((end[1] - start[1]) * 2000 + span_s) // (2 * span_s)
    return rate_ppb, (start[2] + end[2]) * 1000 // span_s + 1


class Drift:
    # What is saved. The names are part of the file format.
    FIELDS = (
        "history aging rate_ppb within_ppb blind_ppb learned_s learned_c doubt_ppb"
        " first last doubt watched_s degree_s"
    )

    def __init__(self) -> None:
        self.mems = False
        self.use_register = True
        self.history: list[list[Any]] = []
        self.forget()

    def forget(self) -> None:
        """Start again, because the chip stopped and may not even be the same chip."""
        self.aging = self.rate_ppb = 0  # rate_ppb is what remains at this register value
        self.within_ppb = self.blind_ppb = self.learned_s = self.learned_c = 0
        self.doubt_ppb: int | None = None  # a rate measured once, and too odd to act on
        self.doubt: list[int] = []
        self._restart([])

    def _restart(self, point: list[int]) -> None:
        self.first, self.last = point, point[:]
        self.watched_s = self.degree_s = 0

    def watch(self, seconds: int, celsius: int) -> None:
        self.watched_s += seconds
        self.degree_s += seconds * celsius

    def rebase(self, change_us: int) -> None:
        """The chip was set, which moved its count by this much."""
        for point in (self.first, self.last, self.doubt):
            if point:
                point[1] += change_us

    def _datasheet_ppb(self, celsius: int | None) -> int:
        """The most that the rate can be at this register value. The thermometer is +-3 C."""
        mild = celsius is not None and 3 <= celsius <= 37
        return (5000 if self.mems else 2000 if mild else 3500) + abs(self.aging) * 120

    def uncertainty_ppb(self, tai_s: int, celsius: int | None) -> int:
        """Of the corrected rate. No temperature means that the clock was not watching."""
        ppb = self._datasheet_ppb(celsius) + abs(self.rate_ppb)
        if self.within_ppb and celsius is not None:
            ppb = min(ppb, self._learned_ppb(tai_s, celsius) + self.blind_ppb)
        if self.doubt_ppb is not None:
            ppb = max(ppb, abs(self.doubt_ppb - self.rate_ppb) * 5 // 4)
        return ppb

    def _learned_ppb(self, tai_s: int, celsius: int) -> int:
        aged_ppb = 3 * (abs(tai_s - self.learned_s) // 86400)  # 1 ppm a year
        return self.within_ppb + _WANDER_PPB * (1 + abs(celsius - self.learned_c)) + aged_ppb

    def record(self, point: list[int], found_us: int | None, source: str, celsius: int) -> None:
        believed = point[2] > 50_000 or self._learn(point[:], celsius)
        self.history = self.history[-11:]
        self.history.append([point[0], found_us, point[2], source, believed])

    def _learn(self, point: list[int], celsius: int) -> bool:
        """One odd sync is only doubted. It takes a second to change the rate."""
        if not self.last:
            self._restart(point)
            return True
        rate_ppb, within_ppb = _slope(self.last, point)
        allowed_ppb = self._datasheet_ppb(None)
        if self.within_ppb:
            allowed_ppb = self._learned_ppb(point[0], celsius)
        if abs(rate_ppb - self.rate_ppb) > allowed_ppb + within_ppb:
            if self.doubt:
                doubted_ppb, doubted_within_ppb = _slope(self.last, self.doubt)
                rate_ppb, within_ppb = _slope(self.doubt, point)
                if within_ppb > _USEFUL_PPB:
                    return False
                self.first, self.last = self.doubt, self.doubt[:]
                plausible = abs(rate_ppb) <= self._datasheet_ppb(None)
                margin_ppb = within_ppb + doubted_within_ppb + _USEFUL_PPB
                believed = plausible or abs(rate_ppb - doubted_ppb) <= margin_ppb
            else:
                believed = False
            if not believed or abs(rate_ppb) > _ABSURD_PPB:
                self.doubt = point
                if abs(rate_ppb) <= _ABSURD_PPB:
                    self.doubt_ppb = rate_ppb
                return False
            self.within_ppb = 0  # what was learned before no longer holds
        self.doubt = []
        self.last = point
        self._estimate(celsius)
        return True

    def _estimate(self, celsius: int) -> None:
        now_s = self.last[0]
        span_s = now_s - self.first[0]
        rate_ppb, within_ppb = _slope(self.first, self.last)
        best_ppb = self.within_ppb + _WANDER_PPB if self.within_ppb else _USEFUL_PPB
        if within_ppb > min(best_ppb, _USEFUL_PPB):
            return
        self.rate_ppb, self.within_ppb, self.learned_s = rate_ppb, within_ppb, now_s
        self.doubt_ppb = None
        self.learned_c = self.degree_s // self.watched_s if self.watched_s else celsius
        # On its battery the chip has another supply voltage and an unknown temperature.
        self.blind_ppb = max(0, 1000 - self.watched_s * 1000 // span_s)
        # Once moved, the register stays unless it is far out: every move costs certainty.
        if self.use_register and abs(rate_ppb) >= (1000 if self.aging else STEP_PPB):
            steps = max(-127, min(self.aging + (rate_ppb + 50) // STEP_PPB, 127)) - self.aging
            if steps and within_ppb < 2 * STEP_PPB:
                self.aging += steps
                self.rate_ppb -= steps * STEP_PPB
                self.within_ppb += abs(steps) * STEP_PPB // 2
                self._restart(self.last)
                return
        if span_s > 60 * 86400:  # forget the older half, so that seasons and aging show
            self.first[0] = now_s - span_s // 2
            self.first[1] = (self.first[1] + self.last[1]) // 2
            self.watched_s //= 2
            self.degree_s //= 2
