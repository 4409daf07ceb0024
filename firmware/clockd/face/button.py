"""The button. Sampling it no faster than every 20 ms is all the debouncing that it needs."""

from time import ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin


class Button:
    def __init__(self, pin: "Pin") -> None:
        self._pin = pin
        self._sampled_ms = 0
        self._down_ms = -1
        self._spent = False

    def poll(self) -> str:
        """A press is "short" when released, or "long" once held for two seconds."""
        now_ms = ticks_ms()
        if 0 <= ticks_diff(now_ms, self._sampled_ms) < 20:
            return ""
        self._sampled_ms = now_ms
        if self._pin.value():
            short = self._down_ms >= 0 and not self._spent
            self._down_ms, self._spent = -1, False
            return "short" if short else ""
        if self._down_ms < 0:
            self._down_ms = now_ms
        elif not self._spent and ticks_diff(now_ms, self._down_ms) >= 2000:
            self._spent = True
            return "long"
        return ""
