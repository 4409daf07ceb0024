"""Every page but the healthy `last`. This is in RAM only while one of them is shown."""

from micropython import const

from clockd.basics.civil import date_text
from clockd.basics.text import fixed, hms, span
from clockd.face import advice, digits
from clockd.face.canvas import COLUMNS
from clockd.face.doubt import exact_digits
from clockd.face.last_page import LastPage, spread

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from clockd.face.canvas import Canvas
    from clockd.face.last_page import About
    from clockd.runtime.tasks import Steps
    from clockd.timebase.view import View

_SMALL = const(20)  # the height of the word UTC, and of the digits under it
_TURN_S = const(4)  # for each text that shares the small panel's one line


def _needs(time: "View", name: str) -> tuple[object, ...]:
    """All that decides a page's class and its fonts."""
    untargeted = time.values["target_ra"] is None
    return name, exact_digits(time), time.problem, not time.dispute, untargeted


class _Words(LastPage):
    """A page of text alone."""

    def __init__(self, time: "View", canvas: "Canvas", about: "About", name: str) -> None:
        super().__init__(time, canvas, about)
        self._made_for = _needs(time, name)
        self.exact = exact_digits(time) or 0
        self.rows: Sequence[int] = (0, 6, 7) if canvas.tall else (0, 1, 2, 3)

    def prepare(self) -> "Steps[None]":
        yield None

    def suits(self, name: str) -> bool:
        return self._made_for == _needs(self.time, name)

    def lay_out(self) -> str:
        return ""

    def lines(self, last_s: int) -> tuple[str, ...]:
        return "NO TARGET", "SET", "TARGET RA"

    def write(self, last_s: int, everything: bool) -> None:
        for index, line in enumerate(self.lines(last_s)):
            self.canvas.line(self.rows[index], line)


class _Fault(_Words):
    def lay_out(self) -> str:
        """Dashes in place of the digits, so that a fault shows from across the dome."""
        canvas = self.canvas
        if canvas.tall:
            canvas.place_digits([], canvas.height, 1)
            for x in COLUMNS:
                canvas.oled.fill_rect(canvas.x + x + 2, canvas.digit_y + 15, 12, 4, 1)
        return ""

    def lines(self, last_s: int) -> tuple[str, ...]:
        return advice.fault(self.time)


class _Health(_Words):
    def lay_out(self) -> str:
        if self.canvas.tall:
            self.rows = (0, 2, 4, 6)
        return ""

    def lines(self, last_s: int) -> tuple[str, ...]:
        time = self.time
        ut1 = "PREDICTED" if time.ut1_source == "none" else time.ut1_source.upper()
        if time.ut1_source == "table":
            ut1 = "TO " + date_text(time.ut1_last_day)[:7]
        fast_ms = self.about.mount_fast_ms()
        if fast_ms is None:
            mount = "MOUNT SILENT" if time.values["feed"] == "mount" else ""
        else:
            size = advice.brief(abs(fast_ms) * 1000)
            mount = spread("MOUNT", size + (" SLOW" if fast_ms < 0 else " FAST"))
        return (
            spread(self.age(), "" if time.celsius is None else "%dC" % time.celsius),
            advice.fault(time)[0] if time.problem else spread("BOUND", span(time.bound_us)),
            spread("dUT1", ut1),
            mount,
        )


class _Figures(_Words):
    """LAST, disputed or past its limit. The digits that the bound reaches are hollow."""

    def prepare(self) -> "Steps[None]":
        yield from self.make_fonts(self.canvas.height)

    def make_fonts(self, height: int) -> "Steps[None]":
        exact = self.exact
        solid = hollow = self.canvas.solid
        if height != self.canvas.height:
            solid = yield from digits.font(height)
        if exact < 6:
            hollow = yield from digits.font(height, True)
        self.fonts = [solid] * exact + [hollow] * (6 - exact)

    def lay_out(self) -> str:
        self.canvas.place_digits(self.fonts, self.canvas.height, 1)
        return "sidereal"

    def heading(self, last_s: int) -> str:
        return spread(self.label(), "~" + advice.bound(self.time))

    def footer(self, last_s: int) -> tuple[str, str]:
        return self.utc_line(), advice.dispute(self.time)

    def lines(self, last_s: int) -> tuple[str, ...]:
        time = self.time
        if not self.canvas.tall:
            turns = advice.in_one_line(time, self.label())
            return (spread(self.label(), turns[time.second // _TURN_S % len(turns)]),)
        footer = advice.past_limit(time) if time.problem else self.footer(last_s)
        return (self.heading(last_s),) + footer


class _Utc(_Figures):
    """A large word over smaller digits, which nobody can take for LAST. The small panel has
    room for neither, and uses text."""

    def prepare(self) -> "Steps[None]":
        if self.canvas.tall:
            self._word = yield from digits.font(_SMALL, False, digits.UTC)
            yield from self.make_fonts(_SMALL)

    def lay_out(self) -> str:
        canvas = self.canvas
        if not canvas.tall:
            return ""
        for index, letter in enumerate(self._word):
            canvas.oled.blit(letter, canvas.x + 20 * index, canvas.y)
        canvas.place_digits(self.fonts, _SMALL, 3)
        return "utc"

    def draw(self, last_s: int, ahead_s: int) -> None:
        self.canvas.time(self.time.utc(self.time.tai_s + ahead_s)[1])

    def label(self) -> str:
        return "" if self.canvas.tall else "UTC"

    def footer(self, last_s: int) -> tuple[str, str]:
        time = self.time
        civil = hms(time.local(time.tai_s, time.offset_min())[1], "CIVIL  %02d:%02d:%02d")
        julian = 245_154_450_000 + time.day * 100_000 + min(time.second, 86399) * 125 // 108
        return civil, advice.dispute(time) or "JD" + fixed(julian, 5)

    def lines(self, last_s: int) -> tuple[str, ...]:
        time = self.time
        if self.canvas.tall:
            return super().lines(last_s)
        footer = advice.past_limit(time) if time.problem else self.footer(last_s)
        return (self.heading(last_s), hms(time.second)) + footer


class _Target(_Figures):
    """The hour angle. It never passes 12, so its first cell has room for the sign."""

    def prepare(self) -> "Steps[None]":
        height = self.canvas.height
        yield from self.make_fonts(height)
        self.fonts[0] = yield from digits.font(height, not self.exact, digits.SIGNED_TENS)

    def _angle_s(self, last_s: int) -> int:
        """Negative while the target is east of the meridian."""
        ra_s = (int(self.time.values["target_ra"] or 0) * 36 + 5000) // 10_000
        return (last_s - ra_s + 43200) % 86400 - 43200

    def _wait_s(self, last_s: int) -> int:
        """Until it next crosses the meridian, by an ordinary clock."""
        sidereal_s = -self._angle_s(last_s) % 86400
        return sidereal_s - (sidereal_s + 183) // 366

    def draw(self, last_s: int, ahead_s: int) -> None:
        angle_s = self._angle_s(last_s + ahead_s)
        self.canvas.time(abs(angle_s), 2 if angle_s < 0 else 0)

    def label(self) -> str:
        return "HA"

    def heading(self, last_s: int) -> str:
        side = "HA EAST" if self._angle_s(last_s) < 0 else "HA WEST"
        return spread(side, "~" + advice.bound(self.time))

    def footer(self, last_s: int) -> tuple[str, str]:
        wait = hms(self._wait_s(last_s))
        if self.time.dispute:
            return spread("MERID", wait), advice.dispute(self.time)
        return "MERIDIAN IN", spread("", wait)

    def lines(self, last_s: int) -> tuple[str, ...]:
        time = self.time
        if self.canvas.tall or time.problem or time.dispute:
            return super().lines(last_s)
        if time.second // _TURN_S % 2:
            return (spread("HA", "MERID " + hms(self._wait_s(last_s))[:5]),)
        return (self.heading(last_s),)


def make(time: "View", canvas: "Canvas", about: "About", name: str) -> "Steps[LastPage]":
    kind: type[_Words] = _Figures
    if name == "health":
        kind = _Health
    elif exact_digits(time) is None:
        kind = _Fault
    elif name == "utc":
        kind = _Utc
    elif name == "target":
        kind = _Words if time.values["target_ra"] is None else _Target
    page = kind(time, canvas, about, name)
    yield from page.prepare()
    return page
