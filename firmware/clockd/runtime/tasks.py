"""Work done in the gaps between deadlines.

A task is a generator. It yields IDLE when it had nothing to do, or else the microseconds that
its next step needs. A bare yield asks for an ordinary step.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import TypeAlias, TypeVar

    _T = TypeVar("_T")
    Steps: TypeAlias = Generator[int | None, None, _T]

IDLE = 0
BRIEF_US = 3000
STEP_US = 12_000
LOAD_US = 250_000  # for importing a few modules
FLASH_US = 250_000  # a sector erase stops everything, interrupts included


class Task:
    def __init__(self, steps: "Steps[None]") -> None:
        self._steps = steps
        self.need_us = BRIEF_US

    def run(self) -> bool:
        """Take one step. True if there was work."""
        announced = self.need_us > BRIEF_US
        need_us = next(self._steps)
        self.need_us = STEP_US if need_us is None else need_us or BRIEF_US
        return announced or need_us != IDLE
