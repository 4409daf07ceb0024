"""The fast board with a GPS and an NTP server that hand it samples directly, a few a minute.

It takes a scenario's events, and is quick enough for a search. `FastSite` has the real listener.
"""

from lastclock.sim.fast_board import FastBoard

_STEP_S = 10
NTP_S = 60
_CERTAIN_S, _ALMANAC_S = 20, 780  # as docs/gps.md gives them
_PULSE_US, _SENTENCE_US, _NTP_US = 50, 950_000, 4300


class SampledSite(FastBoard):
    def __init__(self, start_us, on_sample):
        """`on_sample` is called with each sample and its source's error, before it is offered."""
        self.receiver = {"attached": False, "error_s": 0, "ublox": False, "pps": True}
        self.network = {"in_range": False, "error_us": 0}
        self._on_sample = on_sample
        super().__init__(start_us)

    def power(self, on):
        super().power(on)
        self._fixed_us = self._stepped_us = self._asked_us = self.now_us

    def adjust(self, part, changes):
        if part == "receiver":
            was, self.receiver = self.receiver, self.receiver | {"attached": True} | changes
            step_s = self.receiver["error_s"] - was["error_s"]
            if step_s or not was["attached"]:
                self._stepped_us = self.now_us
            if not (was["attached"] and -19 < step_s <= 0):
                self._fixed_us = self.now_us
        elif part == "network":
            self.network |= {"in_range": True} | changes
        else:
            super().adjust(part, changes)

    def steps(self, seconds):
        """Lets time pass, and yields whenever the clock may have changed its mind."""
        until_us = self.now_us + seconds * 10**6
        while self.now_us < until_us:
            live = self.timebase and (self.receiver["attached"] or self.network["in_range"])
            left_s = (until_us - self.now_us) / 1e6
            self.run(min(left_s, _STEP_S) if live else left_s)
            if live and self.receiver["attached"] and self._age_s(self._stepped_us) >= _STEP_S:
                self._gps()
                yield
            if live and self.network["in_range"] and self._age_s(self._asked_us) >= NTP_S:
                self._asked_us, error_us = self.now_us, self.network["error_us"]
                self._hand(self.sample("ntp", error_us + self._jitter_us(2000), _NTP_US), error_us)
                yield
        yield

    def _age_s(self, since_us):
        return (self.now_us - since_us) / 1e6

    def _jitter_us(self, most_us):
        return self.now_us // 10**6 * 7919 % (2 * most_us) - most_us

    def _gps(self):
        error_s, pulsed = self.receiver["error_s"], self.receiver["pps"]
        confirmed = self.receiver["ublox"] and not 0 < error_s < 5
        proven = self._age_s(self._stepped_us) >= _CERTAIN_S and (
            confirmed or self._age_s(self._fixed_us) >= _ALMANAC_S
        )
        error_us = error_s * 10**6 + (0 if pulsed else 140_000 + self._jitter_us(30_000))
        sample = self.sample("gps", error_us, _PULSE_US if pulsed else _SENTENCE_US)
        self._hand(sample._replace(proven=proven), error_s * 10**6)

    def _hand(self, sample, error_us):
        self._on_sample(sample, error_us)
        self.offer(sample)
