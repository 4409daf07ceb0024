"""A GPS receiver as a time source. Loaded only when it is on."""

from time import ticks_add, ticks_diff, ticks_us

from micropython import const

from clockd import events
from clockd.drivers import board
from clockd.sources.gps_sentences import Receiver
from clockd.tasks import BRIEF_US, IDLE
from clockd.timebase.records import Sample

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.tasks import Steps
    from clockd.timebase.view import View

_EARLIEST_DAY = const(9831)  # 2026-12-01: this firmware is younger than that
_ROLLOVER_DAYS = const(7168)
_ALMANAC_S = const(780)  # GPS-UTC is broadcast every 750 s; until then a default may be in use
_STEADY = const(3)  # samples that must agree before one is used
_CERTAIN = const(20)  # and before one may overrule the clock


class Part:
    def __init__(self, time: "View", offer: "Callable[[Sample], bool]") -> None:
        self._time, self._offer = time, offer
        self._uart = board.uart("gps", int(time.values["gps_baud"]), 160, 768)
        self._stamps = board.Stamps("pps", False)
        self.receiver = Receiver()
        self.state = "silent"
        self.rolled_over = False
        self._heard_ticks = self._ticks = ticks_us()
        self._tai_us = self._steady = self._fixes = 0
        self._pulsed = False

    def close(self) -> None:
        self._stamps.close()
        self._uart.deinit()

    def report(self) -> dict[str, object]:
        position = self.receiver.position_ndeg
        return {"state": self.state, "rolled_over": self.rolled_over, "position_ndeg": position}

    def _lose(self, state: str) -> None:
        """The receiver may have restarted, so it has to earn its trust again."""
        if self.state in ("pps", "nmea"):
            events.add("gps lost: holdover")
        self.state = state
        self._steady = self._fixes = 0
        self.receiver.leap_known = False
        self.receiver.position_ndeg = None

    def steps(self) -> "Steps[None]":
        while True:
            now_ticks = ticks_us()
            if ticks_diff(now_ticks, self._heard_ticks) > 5_000_000:
                self._heard_ticks = now_ticks
                self._lose("silent")
            if not self._uart.any():
                yield IDLE
                continue
            yield None
            for fix in self.receiver.receive(self._uart.read(min(self._uart.any(), 96)) or b""):
                self._heard_ticks = ticks_us()
                if fix is None:
                    self._lose("no_fix")
                else:
                    try:
                        self._use(fix[0], fix[1], self._heard_ticks)
                    except (OSError, ValueError) as error:
                        events.add("gps: %s" % error)
            yield BRIEF_US

    def _use(self, day: int, us: int, ticks: int) -> None:
        time = self._time
        given_day = day
        while day < _EARLIEST_DAY:
            day += _ROLLOVER_DAYS
        if time.running and abs(time.day - day - _ROLLOVER_DAYS) <= 1:
            day += _ROLLOVER_DAYS
        if day != given_day and not self.rolled_over:
            events.add("gps: corrected a week rollover")
        self.rolled_over = day != given_day
        tai_us = time.tai_us(day, us)
        if tai_us // 1_000_000 == self._tai_us // 1_000_000:
            return  # receivers that report several times a second
        # A sentence names the pulse before it. Without one, it is up to a second late.
        since_ticks = ticks_add(ticks, -980_000)
        pulse_us = self._stamps.take(since_ticks, 980_000)
        pulsed = pulse_us >= 0 and us % 1_000_000 == 0
        if pulsed:
            within_us = self._stamps.latency_us // 2
            ticks = ticks_add(since_ticks, pulse_us - within_us)
        else:
            within_us = 700_000
            ticks = ticks_add(ticks, -300_000)
        # Stale sentences come in a burst, so their times and their arrivals disagree.
        slip_us = abs(tai_us - self._tai_us - ticks_diff(ticks, self._ticks))
        agrees = pulsed == self._pulsed and slip_us < (100 + 4 * within_us if pulsed else 400_000)
        self._steady = self._steady + 1 if agrees else 0
        self._tai_us, self._ticks, self._pulsed = tai_us, ticks, pulsed
        self._fixes += agrees
        trusted = self.receiver.leap_known or self._fixes > _ALMANAC_S
        if not trusted and self._fixes % 10 == 1:
            self._uart.write(self.receiver.LEAP_QUERY)
        if self._steady >= _STEADY:
            sure = trusted and self._steady >= _CERTAIN
            if self._offer(Sample("gps", tai_us, ticks, within_us, sure)):
                self.state = "pps" if pulsed else "nmea"
                return
        if self._steady >= _STEADY or self.state in ("silent", "no_fix"):
            self.state = "waiting"
