"""Turns a receiver's bytes and pulses into samples, claiming only what is sure. It does no I/O."""

from clockd.basics import ticks
from clockd.basics.const import const
from clockd.sources.gps_bursts import Bursts
from clockd.sources.gps_pulses import Pulses
from clockd.sources.gps_sentences import Receiver
from clockd.timebase.records import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.view import View

_EARLIEST_DAY = const(9831)  # 2026-12-01: this firmware is younger than that
_ROLLOVER_DAYS = const(7168)
_ALMANAC_S = const(780)  # GPS-UTC is broadcast every 750 s; until then a default may be in use
_QUIET_S = const(15)
_STEADY = const(5)  # fixes that must arrive in step with their times before one is used
_CERTAIN_S = const(20)  # and for how long, before one may set the clock
_SLIP_US = const(400_000)
_QUICKEST_US = const(20_000)  # a burst sooner after a pulse than this may belong to the last one
# With no pulse, a burst is taken to start this long after its fix; some take over a second.
_LATE_US = const(350_000)
_LATEST_US = const(1_300_000)


class Listener:
    def __init__(self, time: "View", latency_us: int, now_ticks: int) -> None:
        self._time, self._latency_us = time, latency_us
        self.receiver = Receiver()
        self.pulses = Pulses(latency_us, time.values["gps_edge"])
        self._bursts = Bursts(int(time.values["gps_baud"]), now_ticks)
        # Seconds on the CPU's crystal, which go on where the ticks wrap.
        self._now_s, self._second_ticks = 1000, now_ticks
        self._byte_s = self._rmc_s = self._fix_s = self._pulsed_s = self._talking_s = 0
        self._rapid_s = 0  # when it last gave two fixes in one second
        self._named_s = self._lead_us = self._run = self._run_s = self._stepped_s = 0
        self._trust: tuple[int, int] | None = None  # since when; and the lead at the last fix
        self.least_us = self._clear_us = self._paired = 0
        self.pulse, self.rolled_over = "none", False

    def _pass_time(self, now_ticks: int) -> None:
        while ticks.diff(now_ticks, self._second_ticks) >= 1_000_000:
            self._second_ticks = ticks.add(self._second_ticks, 1_000_000)
            self._now_s += 1
            self.pulses.expire(now_ticks)

    def nothing(self, now_ticks: int) -> None:
        """No byte is waiting."""
        self._pass_time(now_ticks)
        self._bursts.nothing(now_ticks)

    def hear(self, now_ticks: int, waiting: int, data: bytes) -> Sample | None:
        """`data` is the first of the `waiting` bytes that had come by then."""
        self._pass_time(now_ticks)
        if self._now_s - self._byte_s > _QUIET_S:  # it may have restarted
            self._talking_s, self._trust, self.receiver.leap_known = self._now_s, None, False
        self._byte_s = self._now_s
        self._bursts.hear(now_ticks, waiting, len(data))
        self.receiver.lists = self._now_s - self._rmc_s > 2
        sample = None
        for fix in self.receiver.receive(data):
            self._rmc_s = self._now_s
            start = self._bursts.take()
            if fix:
                self._fix_s = self._now_s
                if start and ticks.diff(start[1], start[0]) < 100_000:
                    sample = self._use(fix[0], fix[1], start[0], start[1]) or sample
        return sample

    def trouble(self) -> str | None:
        if self._now_s - self._byte_s > _QUIET_S:
            return "silent"
        if self._now_s - max(self._rmc_s, self._talking_s) > _QUIET_S:
            return "no_rmc"
        return "no_fix" if self._now_s - self._fix_s > _QUIET_S else None

    def steady(self) -> bool:
        return self._run >= _STEADY and self._now_s - self._stepped_s <= _QUIET_S

    def wait_s(self) -> int:
        """Until its whole seconds will be trusted."""
        if self.receiver.leap_known:
            return 0
        return max(0, _ALMANAC_S - (self._now_s - self._trust[0])) if self._trust else _ALMANAC_S

    def _tai_us(self, day: int, us: int) -> int:
        time, given_day = self._time, day
        while day < _EARLIEST_DAY:
            day += _ROLLOVER_DAYS
        if time.running and abs(time.day - day - _ROLLOVER_DAYS) <= 1:
            day += _ROLLOVER_DAYS
        self.rolled_over = day != given_day
        return time.tai_us(day, us)

    def _use(self, day: int, us: int, earliest: int, latest: int) -> Sample | None:
        try:
            tai_us = self._tai_us(day, us)
        except ValueError:  # a leap second that the table lacks
            return None
        if tai_us // 1_000_000 == self._named_s:
            self._rapid_s = self._now_s
            return None  # one a second is enough
        self._named_s = tai_us // 1_000_000
        self._keep_step(tai_us - self._now_s * 1_000_000 - ticks.diff(latest, self._second_ticks))
        fraction_us = us % 1_000_000
        mark = self.pulses.mark()
        self.pulse = self.pulses.verdict
        delay_us = None
        if mark is not None:
            delay_us = self._pair(
                ticks.diff(latest, mark) - fraction_us, ticks.diff(latest, earliest)
            )
        if self._run < _STEADY:
            return None
        proven = not self.wait_s() and self._now_s - self._run_s >= _CERTAIN_S
        if mark is not None and delay_us is not None:
            self._pulsed_s, within_us = self._now_s, self._latency_us // 2
            # Exactly a whole second: the delay was measured from this same mark.
            mark_us = tai_us + delay_us - ticks.diff(latest, mark)
            return Sample("gps", mark_us, ticks.add(mark, -within_us), within_us, proven)
        if self._now_s - self._pulsed_s < 10 or 0 < self._paired < _STEADY:
            return None  # a pulse or two were missed, or they have only just begun
        return Sample("gps", tai_us + _LATE_US, latest, _LATEST_US - _LATE_US, proven)

    def _keep_step(self, lead_us: int) -> None:
        """`lead_us` is the fix's time less its arrival. Stale sentences have another."""
        leeway_us = _SLIP_US + 200 * (self._now_s - self._stepped_s)
        if abs(lead_us - self._lead_us) > leeway_us:
            self._run, self._run_s, self._paired = 0, self._now_s, 0
        self._run += 1
        self._lead_us, self._stepped_s = lead_us, self._now_s
        if self._run >= _STEADY:
            since_s = self._now_s
            # Learning the leap count only ever sets a receiver back, by up to 18 s.
            if self._trust and -19_000_000 < lead_us - self._trust[1] < leeway_us + _SLIP_US:
                since_s = self._trust[0]
            elif self._trust:
                self.receiver.leap_known = False
            self._trust = since_s, lead_us

    def _pair(self, after_us: int, blur_us: int) -> int | None:
        """How long after its own fix this burst began, from how long after any pulse.

        No burst is early, so the earliest of them decides which pulse they all name.
        """
        if not self._paired:
            self.least_us, self._clear_us = after_us % 1_000_000, -1_000_000
        delay_us = self.least_us + (after_us - self.least_us + 500_000) % 1_000_000 - 500_000
        self.least_us = min(self.least_us, delay_us)
        self._clear_us = max(self._clear_us, delay_us - blur_us)
        if self.least_us < 0:
            self.least_us += 1_000_000
            self._clear_us += 1_000_000
            delay_us += 1_000_000
        self._paired += 1
        rapid = self._now_s - self._rapid_s < 3  # then it cannot be a whole second behind
        if not rapid and (self.least_us < _QUICKEST_US or self._clear_us < 0):
            self.pulse = "unpaired"
            return None
        return delay_us if self._paired >= _STEADY else None
