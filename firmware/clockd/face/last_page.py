"""The `last` page while all is well: the only page that stays in RAM, and the others' base.

A line has room for 15 characters, and none may hang below the line.
"""

from micropython import const

from clockd.basics.text import hms, span
from clockd.storage import store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from clockd.face.canvas import Canvas
    from clockd.timebase.view import View

    class About(Protocol):
        """What the face tells of the other parts."""

        def edge(self) -> str: ...
        def mount_fast_ms(self) -> int | None: ...


def spread(left: str, right: str) -> str:
    return left + " " * (15 - len(left) - len(right)) + right


class LastPage:
    def __init__(self, time: "View", canvas: "Canvas", about: "About") -> None:
        self.time, self.canvas, self.about = time, canvas, about

    def suits(self, name: str) -> bool:
        """Whether this is still the way to show the page of that name."""
        time = self.time
        return time.problem == "starting" or not (name != "last" or time.problem or time.dispute)

    def lay_out(self) -> str:
        """Draw what never changes. Returns whose seconds the digits turn on, if there are any."""
        canvas = self.canvas
        if self.time.problem:
            canvas.line(0, "STARTING")
            return ""
        canvas.place_digits([canvas.solid] * 6, canvas.height, 1)
        return "sidereal"

    def draw(self, last_s: int, ahead_s: int) -> None:
        self.canvas.time((last_s + ahead_s) % 86400)

    def write(self, last_s: int, everything: bool) -> None:
        """Most lines change slowly, and making them allocates."""
        time, canvas = self.time, self.canvas
        if everything and not time.problem:
            canvas.line(0, spread(self.label(), "~" + span(time.bound_us)))
        if canvas.tall and not time.problem:
            canvas.line(6, self.utc_line())
            if everything:
                canvas.line(7, self._state())

    def label(self) -> str:
        return "MEAN" if self.time.values["sidereal"] == "mean" else "LAST"

    def utc_line(self) -> str:
        return hms(self.time.second, "UTC    %02d:%02d:%02d")

    def age(self) -> str:
        hours, source = self.time.age_s // 3600, self.time.source.upper()
        return "%s %dh" % (source, hours) if hours < 24 else "%s %dd" % (source, hours // 24)

    def _state(self) -> str:
        """The most pressing of the things that do not stop the clock."""
        source = self.time.ut1_source
        for problem in store.problems.values():
            if problem != "set_aside":
                return "FILE FAULT"
        if self.time.rate_doubted:
            return "RTC RATE ODD"
        if source == "expired":
            return "dUT1 EXPIRED"
        if self.about.edge() == "polling":
            return spread(self.age(), "POLL")
        return spread(self.age(), "noUT1" if source == "none" else "")
