"""Keeps the panel showing the current page.

The next second's digits are drawn ahead and packed, so that on the tick only their transfer
remains.
"""

from time import sleep_us, ticks_diff, ticks_ms

from machine import Pin
from micropython import const

from clockd import events
from clockd.drivers.board import PINS
from clockd.drivers.oled import Oled
from clockd.face import light, pages
from clockd.face.canvas import Canvas
from clockd.tasks import BRIEF_US, IDLE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from clockd.drivers.bus import Bus
    from clockd.tasks import Steps
    from clockd.timebase.view import View

_SHIFT_S = const(300)
_AWAKE_S = const(30)
_CLEAR_LEVEL = const(128)  # easily seen in a lit room
_REDRAW_US = const(120_000)  # a whole frame, and the next digits after it


class Face:
    def __init__(self, bus: "Bus", time: "View", about: "Callable[[str], Any]") -> None:
        """`about` gives what is known of the "mount", and how the RTC's "edge" is found."""
        self._bus = bus
        self._time = time
        self._about = about
        self._reset_pin = Pin(PINS["oled_reset"], Pin.OUT, value=0)
        self.oled: Oled | None = None
        self.page = self._page_setting = self._panel = ""
        self.mean = False
        self.second = 0  # the sidereal second that the face follows
        self._clocked = ""  # which seconds the digits turn on: "utc", "sidereal" or none
        self._held = 0  # pages whose changes belong to the next second
        self._packets: list[bytearray] = []
        self._released = False
        self._turned = self._stale = True
        self._level = self._awake_s = self._lit_s = self._revision = 0

    def configure(self) -> None:
        values = self._time.values
        if values["page"] != self._page_setting:
            self.page = self._page_setting = values["page"]
        panel = values["panel"] + values["flip"]
        if panel != self._panel:
            self._panel = panel
            self.blank()
        self._restyle()

    def _restyle(self) -> None:
        self.mean = self.page == "last" and self._time.values["sidereal"] == "mean"
        self._stale = True

    def blank(self) -> None:
        """Go dark until the next steps bring the panel up again."""
        if self.oled:
            self._bus.answers(self.oled.addr, b"\x00\xae")
        self.oled = None
        self._packets.clear()
        self._reset_pin.value(0)  # where it is wired, this works even if the bus does not

    def press(self) -> None:
        if self._level or self._awake_s:
            self.page = pages.ORDER[(pages.ORDER.index(self.page) + 1) % 4]
        self._awake_s = _AWAKE_S
        self._restyle()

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
        events.add("display lost")

    def steps(self) -> "Steps[None]":
        values = self._time.values
        while True:
            yield None
            self._reset_pin.value(1)
            sleep_us(100)
            for address in (0x3C, 0x3D):
                if self._bus.answers(address):
                    yield None
                    try:
                        oled = self.oled = Oled(
                            self._bus, address, values["panel"], values["flip"] == "on"
                        )
                        yield from self._show(oled)
                    except (OSError, ValueError):
                        self._lose()
                    break
            else:
                self._reset_pin.value(0)
                start_ms = ticks_ms()
                while ticks_diff(ticks_ms(), start_ms) < 1000:
                    yield IDLE

    def _show(self, oled: Oled) -> "Steps[None]":
        time = self._time
        canvas = Canvas(oled)
        yield from canvas.make_glyphs()
        shift = written_s = -1
        seconds = 0
        self._stale = True
        while self.oled is oled:
            if self._outdated() or shift != seconds // _SHIFT_S:
                yield _REDRAW_US
                if shift != seconds // _SHIFT_S:
                    shift = seconds // _SHIFT_S
                    oled.refresh()
                self._stale, self._revision, written_s = False, time.revision, -1
                self._lay_out(canvas, shift % 18)
                yield None
                self._write(canvas)
                yield None
                self._level = light.level(time)
                self._light(oled)
            elif self._turned and not (oled.dirty & canvas.digit_pages or self._packets):
                yield from self._draw_ahead(oled, canvas)
            elif written_s != time.second:
                yield None
                written_s = time.second
                seconds += 1
                self._awake_s = max(0, self._awake_s - 1)
                self._lit_s = max(0, self._lit_s - 1)
                if seconds % 5 and self._clocked and self.page == "last":
                    if canvas.tall:  # the other lines change slowly, and making them allocates
                        canvas.line(6, pages.utc_line(time))
                else:
                    self._write(canvas)
                if seconds % 30 == 0:
                    yield None
                    self._level = light.level(time)
                self._light(oled)
            else:
                yield IDLE
                continue
            yield BRIEF_US

    def _draw_ahead(self, oled: Oled, canvas: Canvas) -> "Steps[None]":
        yield None
        if self._outdated():
            return
        # This changes nothing, unless the loop was held up.
        canvas.time(pages.digits_s(self._time, self.page, self.second, 0))
        if oled.dirty & canvas.digit_pages:
            return
        self._turned = self._released = False
        self._held = canvas.digit_pages
        canvas.time(pages.digits_s(self._time, self.page, self.second, 1))
        while True:
            yield BRIEF_US
            if not oled.dirty & self._held:
                return
            packet = oled.packet(self._held)
            if packet:
                self._packets.append(packet)

    def _light(self, oled: Oled) -> None:
        if self.oled is oled:
            level = max(self._level, min(1, self._awake_s), _CLEAR_LEVEL if self._lit_s else 0)
            oled.light(level, self._time.values["deep_dim"] == "on")

    def _lay_out(self, canvas: Canvas, shift: int) -> None:
        time, page = self._time, self.page
        with_digits = pages.has_digits(time, page, canvas.tall)
        canvas.clear(shift, with_digits)
        self._held, self._clocked = 0, ""
        self._packets.clear()
        if with_digits and time.problem:
            canvas.dashes()
        elif with_digits:
            self._clocked = "utc" if page == "utc" else "sidereal"
            canvas.time(pages.digits_s(time, page, self.second, 0))
        self._turned = bool(self._clocked)

    def _outdated(self) -> bool:
        return self._stale or self._revision != self._time.revision

    def _write(self, canvas: Canvas) -> None:
        if not self._outdated():
            page = self.page
            rows, lines = pages.text(self._time, page, self.second, canvas.tall, self._about)
            for index in range(len(lines)):
                canvas.line(rows[index], lines[index])
