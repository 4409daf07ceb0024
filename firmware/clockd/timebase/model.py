"""What is known about the RTC's error, and how well. It is what survives a reboot."""

from clockd import store
from clockd.timebase.drift import Drift

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIELDS = "set_s fixed_s ahead_us source bound_s bound_ns"


class Model:
    """Seconds here are the RTC's own count, which runs straight through leap seconds."""

    def __init__(self) -> None:
        self.drift = Drift()
        self.set_s = -1
        self.fixed_s = self.ahead_us = 0  # the chip's error when it was last measured
        self.source = "none"
        self.bound_s = self.bound_ns = 0
        store.load("time.json", self._adopt)
        self.mark_set(self.set_s)
        self.saved_s = self.bound_s

    def _parts(self) -> "list[tuple[object, str]]":
        parts: list[tuple[object, str]] = [(self, name) for name in _FIELDS.split()]
        return parts + [(self.drift, name) for name in Drift.FIELDS.split()]

    def _adopt(self, data: "dict[str, Any]", _format: int) -> None:
        for owner, name, value in [(owner, name, data[name]) for owner, name in self._parts()]:
            setattr(owner, name, value)

    def save(self) -> None:
        self.saved_s = self.bound_s
        store.save("time.json", {name: getattr(owner, name) for owner, name in self._parts()})

    def mark_set(self, set_s: int) -> None:
        """Record when the chip was last written; -1 for never, or not by us."""
        self.set_s, self.set_day = set_s, set_s // 86400
        # Kept in the chip too. If the two differ, this record is not about that chip's time.
        self.tag = (set_s & 0x1FFFFFFF) + 1

    def error_us(self, count_s: int) -> int:
        return self.ahead_us + self.drift.rate_ppb * (count_s - self.fixed_s) // 1000

    def fix(self, count_s: int, ahead_us: int, within_us: int) -> None:
        self.fixed_s = self.bound_s = count_s
        self.ahead_us = ahead_us
        self.bound_ns = within_us * 1000

    def age(self, count_s: int, celsius: int) -> None:
        """Grow the bound. A gap means that the power was off, at an unknown temperature."""
        seconds = count_s - self.bound_s
        if seconds > 0:
            watched = seconds < 20
            self.bound_s = count_s
            self.bound_ns += seconds * self.drift.uncertainty_ppb(
                count_s, celsius if watched else None
            )
            if watched:
                self.drift.watch(seconds, celsius)
