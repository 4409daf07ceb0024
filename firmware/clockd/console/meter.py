"""The loop's timings, for the self-test."""

from micropython import const

_ORDINARY_US = const(20_000)  # a step that asks for more waits for a gap that long


class Meter:
    """The loop reports to this while the test runs."""

    def __init__(self) -> None:
        self.digit_us: int | None = None
        self.step_us = 0

    def digit(self, late_us: int) -> None:
        self.digit_us = max(self.digit_us or 0, late_us)

    def step(self, asked_us: int, taken_us: int) -> None:
        if asked_us <= _ORDINARY_US:
            self.step_us = max(self.step_us, taken_us)
