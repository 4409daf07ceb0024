"""Turns a receiver's bytes and pulses into samples, claiming only what is sure. It does no I/O."""

from clockd.basics import ticks
from clockd.basics.const import const
from clockd.sources.gps_bursts import Bursts
from clockd.sources.gps_pulses import Pulses
from clockd.sources.gps_sentences import Receiver
from clockd.timebase.records import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.sources.gps_bursts import Start
    from clockd.timebase.view import View

_EARLIEST_DAY = const(9831)  # 2026-12-01: this firmware is younger than that
_ROLLOVER_DAYS = const(7168)
_2080_DAY = const(29220)  # GPS began in 1980, so from here on two digits could mean either century
_CENTURY_DAYS = const(36525)
_ALMANAC_S = const(780)  # GPS-UTC is broadcast every 750 s; until then a default may be in use
_QUIET_S = const(15)
_STEADY = const(5)  # fixes that must arrive in step with their times before one is used
_CERTAIN_S = const(20)  # and for how long, before one may set the clock
_SLIP_US = const(400_000)
_VAGUEST_US = const(100_000)  # a burst's start must be known better than this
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
        self._trusted_s = self._trusted_lead_us = (
            0  # since when, if at all; its lead at the last fix
        )
        self._undated_s = 0  # when it last gave a year whose century is unknown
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
            self._talking_s, self._trusted_s, self.receiver.leap_known = self._now_s, 0, False
        self._byte_s = self._now_s
        self._bursts.hear(now_ticks, waiting, len(data))
        self.receiver.lists = self._now_s - self._rmc_s > 2
        sample = None
        for fix in self.receiver.receive(data):
            self._rmc_s = self._now_s
            start = self._bursts.take()
            if fix:
                self._fix_s = self._now_s
                if start and ticks.diff(start.latest, start.earliest) < _VAGUEST_US:
                    sample = self._use(fix, start) or sample
        return sample

    def trouble(self) -> str | None:
        if self._now_s - self._byte_s > _QUIET_S:
            return "silent"
        if self._now_s - max(self._rmc_s, self._talking_s) > _QUIET_S:
            return "no_rmc"
        if self._now_s - self._undated_s <= _QUIET_S:
            return "no_century"
        return "no_fix" if self._now_s - self._fix_s > _QUIET_S else None

    def steady(self) -> bool:
        return self._run >= _STEADY and self._now_s - self._stepped_s <= _QUIET_S

    def wait_s(self) -> int:
        """Until its whole seconds will be trusted."""
        if self.receiver.leap_known:
            return 0
        return max(0, _ALMANAC_S - (self._now_s - (self._trusted_s or self._now_s)))

    def _true_day(self, day: int) -> int | None:
        """A receiver's date may be any number of rollovers early. None if nothing can tell."""
        time = self._time
        readings = (day, day - _CENTURY_DAYS) if day >= _2080_DAY else (day,)
        for given in readings if time.running else ():
            rollovers, spare_days = divmod(time.day + 1 - given, _ROLLOVER_DAYS)
            if rollovers >= 0 and spare_days <= 2:  # within a day of the clock's own
                return given + rollovers * _ROLLOVER_DAYS
        if day >= _2080_DAY:
            return None
        while day < _EARLIEST_DAY:
            day += _ROLLOVER_DAYS
        return day

    def _use(self, fix: tuple[int, int], start: "Start") -> Sample | None:
        (given_day, us), latest = fix, start.latest
        day = self._true_day(given_day)
        if day is None:
            self._undated_s = self._now_s
            return None
        self.rolled_over, self._undated_s = day != given_day, 0
        try:
            tai_us = self._time.tai_us(day, us)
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
                ticks.diff(latest, mark) - fraction_us, ticks.diff(latest, start.earliest)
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
            # Learning the leap count only ever sets a receiver back, by up to 18 s.
            kept = -19_000_000 < lead_us - self._trusted_lead_us < leeway_us + _SLIP_US
            if self._trusted_s and not kept:
                self._trusted_s, self.receiver.leap_known = 0, False
            self._trusted_s, self._trusted_lead_us = self._trusted_s or self._now_s, lead_us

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
