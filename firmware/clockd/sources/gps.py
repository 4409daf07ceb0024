"""A GPS receiver's UART and pulse pin. Loaded only when it is on."""

from array import array
from time import ticks_us

from machine import Pin

from clockd.drivers import board
from clockd.runtime.tasks import BRIEF_US, IDLE
from clockd.sources.gps_listener import Listener
from clockd.storage import events

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.runtime.tasks import Steps
    from clockd.timebase.records import Sample
    from clockd.timebase.view import View


class Part:
    def __init__(self, time: "View", offer: "Callable[[Sample], bool]") -> None:
        self._time, self._offer = time, offer
        self._state = "waiting"
        self._ticks, self._levels = array("i", range(8)), bytearray(8)
        self._written = self._taken = 0
        self._uart = board.uart("gps", int(time.values["gps_baud"]), 160, 768)
        self._pin = board.input_pin("pps")
        self.listener = Listener(time, board.LATENCY_US, ticks_us())
        board.on_edges(self._pin, self._on_edge)

    def _on_edge(self, pin: Pin) -> None:
        at = self._written
        self._ticks[at] = ticks_us()
        self._levels[at] = pin.value()
        self._written = at + 1 & 7

    def close(self) -> None:
        self._pin.irq(None)
        self._uart.deinit()

    def report(self) -> dict[str, object]:
        listener = self.listener
        trouble = listener.trouble()
        return {
            "state": trouble or (self._state if listener.steady() else "waiting"),
            "rolled_over": listener.rolled_over,
            "position_ndeg": None if trouble else listener.receiver.position_ndeg,
            "heard": listener.receiver.heard if trouble == "no_rmc" else None,
            "pulse": listener.pulse,
            "delay_ms": listener.least_us // 1000 if listener.pulse in ("ok", "unpaired") else None,
            "steady": listener.steady(),
            "wait_s": listener.wait_s(),
        }

    def steps(self) -> "Steps[None]":
        listener, uart = self.listener, self._uart
        asked_s = 0
        while True:
            while self._taken != self._written:
                listener.pulses.hear(self._ticks[self._taken], self._levels[self._taken])
                self._taken = self._taken + 1 & 7
            now_ticks = ticks_us()
            if not uart.any():
                listener.nothing(now_ticks)
                if self._state != "waiting" and listener.trouble():
                    self._state = "waiting"
                    events.add("gps lost: holdover")
                yield IDLE
                continue
            yield None
            waiting = uart.any()  # asking for more than have come would wait
            now_ticks, rolled_over = ticks_us(), listener.rolled_over
            sample = listener.hear(now_ticks, waiting, uart.read(min(waiting, 96)) or b"")
            if sample:
                yield None
                self._take(sample)
                if listener.wait_s() and abs(self._time.second - asked_s) >= 10:
                    asked_s = self._time.second
                    uart.write(listener.receiver.LEAP_QUERY)
            if listener.rolled_over and not rolled_over:
                events.add("gps: corrected a week rollover")
            # Unless there is a backlog, the next bytes can wait until the loop has had its rest.
            yield BRIEF_US if waiting > 96 else IDLE

    def _take(self, sample: "Sample") -> None:
        kind = "pps" if sample.within_us <= board.LATENCY_US else "nmea"
        self._state = kind if self._offer(sample) else "waiting"
