"""Keeps the panel showing the current page.

The next second's digits are drawn ahead and packed, so that on the tick only their transfer
remains.
"""

from time import sleep_us

from machine import Pin
from micropython import const

from clockd.drivers.board import PINS
from clockd.drivers.oled import Oled
from clockd.face import light
from clockd.face.canvas import Canvas
from clockd.face.last_page import LastPage
from clockd.runtime import memory
from clockd.runtime.tasks import BRIEF_US, IDLE, LOAD_US
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from clockd.drivers.bus import Bus
    from clockd.face.last_page import About
    from clockd.runtime.tasks import Steps
    from clockd.timebase.view import View

_PAGES = const(("last", "utc", "target", "health"))
_AWAY_S = const(60)  # without a press, before the face returns to the `page` setting
_SHIFT_S = const(300)
_AWAKE_S = const(30)
_CLEAR_LEVEL = const(128)  # easily seen in a lit room
_REDRAW_US = const(120_000)  # a whole frame, and the next digits after it


def _solid_font(height: int) -> "Steps[list[FrameBuffer]]":
    yield LOAD_US
    from clockd.face import digits

    return (yield from digits.font(height))


class Face:
    def __init__(self, bus: "Bus", time: "View", about: "About") -> None:
        self._bus = bus
        self._time = time
        self._about = about
        self._reset_pin = Pin(PINS["oled_reset"], Pin.OUT, value=0)
        self.oled: Oled | None = None
        self.page = self._panel = ""
        self._pages_loaded = -1  # `memory.forgets` at that time
        self.mean = False
        self.second = 0  # the sidereal second that the face follows
        self._clocked = ""  # which seconds the digits turn on: "utc", "sidereal" or none
        self._held = 0  # pages whose changes belong to the next second
        self._packets: list[bytearray] = []
        self._released = self._lost = False
        self._turned = self._stale = True
        self.level = 0  # of the LEDs too
        self._set_level = 0  # by the settings and the Sun
        self._revision = self._seconds = self._awake_s = self._lit_s = self._away_s = 0

    def configure(self) -> None:
        values = self._time.values
        panel = values["panel"] + values["flip"]
        if panel != self._panel:
            self._panel = panel
            self.blank()
        self.turn_to(self.page if self._away_s else values["page"])

    def turn_to(self, page: str) -> None:
        self.page = page
        self.mean = page == "last" and self._time.values["sidereal"] == "mean"
        self._stale = True

    def blank(self) -> None:
        """Go dark until the next steps bring the panel up again."""
        if self.oled:
            self._bus.answers(self.oled.addr, b"\x00\xae")
        self.oled = None
        self._packets.clear()
        self._reset_pin.value(0)  # where it is wired, this works even if the bus does not

    def press(self) -> None:
        if self.level or self._awake_s:
            self.turn_to(_PAGES[(_PAGES.index(self.page) + 1) % 4])
        self._awake_s, self._away_s = _AWAKE_S, _AWAY_S
        self._stale = True

    def light(self, seconds: int) -> None:
        """Be clearly lit for this long, then fall back. Zero ends it."""
        self._lit_s = seconds

    def tick(self, kind: str) -> None:
        if kind == self._clocked:
            self._held, self._turned = 0, True
            if self._revision == self._time.revision:
                self._released = True
                self.flush()

    def flush(self) -> bool:
        """Send one short transfer, digits first. True if there was anything to send."""
        oled = self.oled
        if oled is None:
            return False
        try:
            if self._released and self._packets:
                oled.send(self._packets.pop(0))
            elif oled.dirty & ~self._held:
                oled.send(oled.packet(~self._held))
            else:
                return False
        except OSError:
            self._lose()
        return True

    def _lose(self) -> None:
        self.blank()
        self._lost = True
        events.add("display lost")

    def steps(self) -> "Steps[None]":
        while True:
            yield None
            self._reset_pin.value(1)
            sleep_us(100)
            self._lost = True
            for address in (0x3C, 0x3D):
                if self._lost and self._bus.answers(address):
                    self._lost = False
                    yield None
                    try:
                        yield from memory.guarded(self._show(address))
                    except (OSError, ValueError):
                        self._lose()
            if self._lost:  # trying again at once, on a bad bus, would starve the console
                self._reset_pin.value(0)
                second = self._time.second
                while second == self._time.second:
                    yield IDLE
                yield None
                self._count_second()
                self._dim(self.outdated() or self._seconds % 30 == 0)
                self._stale, self._revision = False, self._time.revision

    def _show(self, address: int) -> "Steps[None]":
        time, values = self._time, self._time.values
        oled = self.oled = Oled(self._bus, address, values["panel"], values["flip"] == "on")
        canvas = Canvas(oled)
        canvas.solid = yield from _solid_font(canvas.height)
        page = plain = LastPage(time, canvas, self._about)
        shift = counted_s = -1
        self._stale = True
        while self.oled is oled:
            if self.outdated() or shift != self._seconds // _SHIFT_S:
                if plain.suits(self.page):
                    page = plain
                elif not page.suits(self.page):
                    page = yield from self._other_page(canvas)
                yield _REDRAW_US
                if page.suits(self.page):
                    if shift != self._seconds // _SHIFT_S:
                        shift = self._seconds // _SHIFT_S
                        oled.refresh()
                    yield from self._redraw(page, shift % 18)
            elif self._turned and not (oled.dirty & canvas.digit_pages or self._packets):
                yield from self._draw_ahead(oled, page)
            elif counted_s != time.second:
                yield None
                counted_s = time.second
                self._count_second()
                self._stale |= not page.suits(self.page)
                if not self.outdated():
                    page.write(self.second, self._seconds % 5 == 0)
                if self._seconds % 30 == 0:
                    yield None
                self._dim(self._seconds % 30 == 0)
            else:
                yield IDLE
                continue
            yield BRIEF_US

    def _other_page(self, canvas: Canvas) -> "Steps[LastPage]":
        if self._pages_loaded != memory.forgets:
            yield LOAD_US
        from clockd.face import pages

        self._pages_loaded = memory.forgets
        return (yield from pages.make(self._time, canvas, self._about, self.page))

    def _redraw(self, page: LastPage, shift: int) -> "Steps[None]":
        self._stale, self._revision = False, self._time.revision
        self._packets.clear()
        page.canvas.clear(shift)
        self._held, self._clocked = 0, page.lay_out()
        self._turned = bool(self._clocked)
        if self._clocked:
            page.draw(self.second, 0)
        yield None
        if not self.outdated():
            page.write(self.second, True)
        yield None
        self._dim(True)

    def _draw_ahead(self, oled: Oled, page: LastPage) -> "Steps[None]":
        yield None
        if self.outdated():
            return
        page.draw(self.second, 0)  # this changes nothing, unless the loop was held up
        if oled.dirty & page.canvas.digit_pages:
            return
        self._turned = self._released = False
        self._held = page.canvas.digit_pages
        page.draw(self.second, 1)
        while True:
            yield BRIEF_US
            if not oled.dirty & self._held:
                return
            packet = oled.packet(self._held)
            if packet:
                self._packets.append(packet)

    def _count_second(self) -> None:
        self._seconds += 1
        self._awake_s = max(0, self._awake_s - 1)
        self._lit_s = max(0, self._lit_s - 1)
        if self._away_s:
            self._away_s -= 1
            if not self._away_s:
                self.configure()

    def _dim(self, afresh: bool) -> None:
        """Finding the Sun takes a step, so it is done only `afresh`."""
        if afresh:
            self._set_level = light.level(self._time)
        asked = _CLEAR_LEVEL if self._lit_s else min(1, self._awake_s)
        self.level = max(self._set_level, asked)
        if self.oled:
            self.oled.light(self.level, self._time.values["deep_dim"] == "on")

    def outdated(self) -> bool:
        return self._stale or self._revision != self._time.revision
