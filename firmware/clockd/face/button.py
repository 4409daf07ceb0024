"""The button. Sampling it no faster than every 20 ms is all the debouncing that it needs."""

from time import ticks_diff, ticks_ms

from clockd.drivers import board
from clockd.runtime.tasks import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import Pin

    from clockd.face.face import Face
    from clockd.runtime.tasks import Steps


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


def steps(face: "Face", reset: "Callable[[tuple[str, ...]], Steps[None]]") -> "Steps[None]":
    """A short press turns the page. A long one is the way back from a face set too dark."""
    button = Button(board.input_pin("button"))
    while True:
        press = button.poll()
        if press == "short":
            face.press()
        elif press == "long":
            yield from reset(("brightness", "night_brightness", "day_brightness", "deep_dim"))
            face.configure()
        yield IDLE
