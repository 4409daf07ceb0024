"""The fast board with a GPS and an NTP server: the firmware's own listener, fed at wire speed."""

from clockd.sources.gps_listener import Listener
from lastclock.sim.fast_board import FastBoard
from lastclock.sim.world.broadcast import Broadcast
from lastclock.sim.world.timeline import Timeline
from lastclock.sim.world.uart import Uart

_POLL_US = 38_700  # about as often as the idle loop looks at the UART
_LATENCY_US = 100


class FastSite(FastBoard):
    def __init__(self, start_us):
        self.broadcast = Broadcast()
        self.broadcast.attached = False
        self.network = {"in_range": False, "error_us": 0, "out_us": 4000, "back_us": 4000}
        self.listener = None
        self._ticking = self._busy = False
        super().__init__(start_us)

    def adjust(self, part, changes):
        if part == "receiver":
            vars(self.broadcast).update({"attached": True} | changes)
        elif part == "network":
            self.network |= {"in_range": True} | changes
        else:
            super().adjust(part, changes)
        self._wake()

    def power(self, on):
        self.listener = None
        super().power(on)
        self._wake()

    def set(self, texts):
        super().set(texts)
        self._wake()

    def set_time(self, sample, rewrite=True):
        self._busy = True
        try:
            super().set_time(sample, rewrite)
        finally:
            self._busy = False

    def _wake(self):
        if not self._ticking:
            self._ticking, self._ntp_s = True, 8
            self.schedule((self.now_us // 10**6 + 1) * 10**6, self._second)

    def _second(self):
        gps = self.values["gps"] == "on" and self.broadcast.attached
        ntp = self.values["ntp"] and self.network["in_range"]
        self._ticking = bool(self.timebase and (gps or ntp))
        if not (gps and self._ticking):
            self.listener = None
        if not self._ticking:
            return
        self.schedule(self.now_us + 10**6, self._second)
        samples = self._listen() if gps else []
        self._ntp_s -= 1
        if ntp and self._ntp_s <= 0:
            self._ntp_s, out_us, back_us = 64, self.network["out_us"], self.network["back_us"]
            error_us = self.network["error_us"] + (out_us - back_us) // 2
            samples.append(self.sample("ntp", error_us, (out_us + back_us) // 2 + 300))
        for sample in samples:
            if self.timebase and not self._busy:
                self.offer(sample)

    def _listen(self):
        """Plays the second that has just ended, and queues the one that begins."""
        if self.listener is None:
            self.listener = Listener(self.timebase.view, _LATENCY_US, self.ticks())
            self._wire, self._edges = Timeline(self.now_us), []
            self._uart = Uart(self._wire, False)
            self._uart.init(int(self.values["gps_baud"]), 160, 768)
        listener, wire, uart, samples = self.listener, self._wire, self._uart, []
        while wire.now_us + _POLL_US <= self.now_us:
            wire.now_us += _POLL_US
            while self._edges and self._edges[0][0] <= wire.now_us:
                at_us, level = self._edges.pop(0)
                listener.pulses.hear(self.cpu.ticks_us(at_us + 20), level)
            ticks = self.cpu.ticks_us(wire.now_us)
            if not uart.any():
                listener.nothing(ticks)
            while waiting := uart.any():
                if sample := listener.hear(ticks, waiting, uart.read(min(waiting, 96))):
                    samples.append(sample)
        self.broadcast.asked = bool(samples and listener.wait_s())
        self._edges += [(self.now_us + us, level) for us, level in self.broadcast.edges()]
        self._edges.sort()
        if uart.wire_busy_us() < 3 * 10**6:
            for us, data in self.broadcast.bursts(self.now_us // 10**6, False):
                uart.arrive(data, self.now_us + us)
        return samples
