"""Connects the chosen feed mode to its UART, and drives the sidereal pulse pin."""

from time import ticks_add, ticks_diff, ticks_ms

from machine import Pin

from clockd.drivers import board
from clockd.feed.link import Link
from clockd.runtime.tasks import BRIEF_US, IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import UART

    from clockd.runtime.tasks import Steps
    from clockd.timebase.view import View


def _link(time: "View") -> Link:
    mode = time.values["feed"]
    if mode == "nmea" and time.values["feed_time"] == "ut1":
        from clockd.feed import nmea_ut1

        return nmea_ut1.Feed(time)
    if mode == "nmea":
        from clockd.feed import nmea

        return nmea.Feed(time)
    if mode == "lx200":
        from clockd.feed import lx200

        return lx200.Feed(time)
    if mode == "mount":
        from clockd.feed import mount
        from clockd.feed.mounts.families import watcher

        return mount.Feed(time, watcher(time.values["mount"]))
    from clockd.feed import text

    return text.Feed(time)


class Part:
    def __init__(self, time: "View") -> None:
        self._time, values = time, time.values
        self.link = Link(time)
        self.uart: UART | None = None
        self._pin = Pin(board.PINS["pulse"], Pin.OUT, value=0) if values["pulse"] == "on" else None
        self._baud = int(values["feed_baud"])
        self._raised_ms = self._prepared_s = -1
        self.on_ut1 = values["feed"] == "nmea" and values["feed_time"] == "ut1"
        self._free_ms = ticks_ms()  # when the UART will have sent all that it was given
        if values["feed"] != "off":
            self.link = _link(time)
            self.uart = board.uart("feed", self._baud, 320, 160)

    def close(self) -> None:
        if self._pin:
            self._pin.value(0)
        if self.uart:
            self.uart.deinit()

    def _backlog_ms(self) -> int:
        backlog_ms = ticks_diff(self._free_ms, ticks_ms())
        return backlog_ms if 0 < backlog_ms < 5000 else 0  # an old value wraps round

    def replying(self) -> bool:
        return self._backlog_ms() > 5

    def _send(self, data: bytes) -> None:
        """Whole or not at all: behind a backlog, a time would be stale when it arrived."""
        if data and self.uart:
            backlog_ms = self._backlog_ms()
            if backlog_ms < 100:
                self.uart.write(data)
                wire_ms = len(data) * 10_000 // self._baud
                self._free_ms = ticks_add(ticks_ms(), backlog_ms + wire_ms)

    def utc_second(self) -> None:
        self._send(self.link.utc_second())

    def ut1_second(self, tai_us: int) -> int:
        """Acts on UT1's second if it has come. Returns the microseconds left until the next."""
        left_us = self.link.left_us(tai_us)
        if left_us > 0:
            return left_us
        burst, self._prepared_s = self.link.own_second(), -1
        if left_us > -100_000:  # or a stall has made it stale
            self._send(burst)
        return 1_000_000

    def sidereal_second(self, second: int) -> None:
        if self._pin:
            self._pin.value(1)
            self._raised_ms = ticks_ms()
        self._send(self.link.sidereal_second(second))

    def serve(self) -> bool:
        """Take a few received bytes, if any. Asking for more than have come would wait."""
        uart = self.uart
        if not (uart and uart.any()):
            return False
        self._send(self.link.receive(uart.read(min(uart.any(), 6)) or b""))
        return True

    def steps(self) -> "Steps[None]":
        time = self._time
        revision = -1
        while True:
            if self._raised_ms >= 0 and ticks_diff(ticks_ms(), self._raised_ms) > 80:
                self._raised_ms = -1
                if self._pin:
                    self._pin.value(0)
            if self.uart:
                if self._prepared_s != time.tai_s or revision != time.revision:
                    yield None
                    self._prepared_s, revision = time.tai_s, time.revision
                    self.link.prepare()
                    yield BRIEF_US
                self._send(self.link.poll(ticks_ms()))
                while self.link.thinking:
                    yield self.link.thinking_us
                    self._send(self.link.poll(ticks_ms()))
            yield IDLE
