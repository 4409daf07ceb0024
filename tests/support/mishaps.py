"""A state machine in which sources go wrong and come right, and what a clock owes its owner.

Every move is a scenario's event, so a failure is left as a file for `lastclock sim --scenario`.
"""

import json
from contextlib import suppress
from dataclasses import dataclass

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from support import truth
from support.sampled_site import NTP_S, SampledSite

START = "2027-01-10T03:00:00"
RECOVERY_S = 900
DEMANDS = ("bound", "recovery", "calm")
_HEARD_S = 75  # a minute, after the source has had time to start
_FRESH_S = 300
_DRIFT_PPM = 8  # the RTC's error and the allowance for it, together
_HOST_US = 2500
_DOUBT_PPM = 300  # the worst rate that the CPU's crystal would let pass
_TIGHT_US = {"pps": 3000, "ntp": 12_000, "nmea": 1_060_000}  # the last has 0.1 s still to slew

_WAITS_S = st.sampled_from([60, 200, 20, 60, 200, 900, 3700])
_SLIPS = st.sampled_from([-1, 1, -1, 1, -2, 3, -30])  # times the receiver's usual error
_ERRORS_S = st.sampled_from([-1, 1, 0.3, -0.3, 3.7, -7, 30])
_CUTS_S = st.sampled_from([3, 3600, 86400, 10 * 86400])


@dataclass
class Word:
    """What a source last told the clock."""

    error_us: int
    within_us: int
    at_us: int
    since_us: int  # when it began to say so, without a break


class Knowledge:
    """What any clock could know from what it has been told. It never looks at ours."""

    def __init__(self):
        self.words = {}
        self.fooled_by = set()  # gave a wrong time that nothing could contradict
        self.outnumbered = False  # two were wrong together, or the user backed a wrong one
        self.ever_misled = False  # and so it has cause to doubt its RTC's rate
        self._best = None  # the right word that gives the narrowest time

    def blur_us(self, now_us):
        if not self._best:
            return float("inf")
        ppm = _DRIFT_PPM + _DOUBT_PPM * self.ever_misled
        return 2 * self._best.within_us + (now_us - self._best.at_us) * ppm / 1e6 + 1000

    def wrong(self):
        return {name for name, word in self.words.items() if word.error_us}

    def hear(self, name, error_us, within_us, proven, now_us):
        last = self.words.get(name)
        unbroken = last and last.error_us == error_us and now_us - last.at_us < _HEARD_S * 10**6
        word = Word(error_us, within_us, now_us, last.since_us if unbroken else now_us)
        hidden_us = self.blur_us(now_us) + 2 * within_us
        self.outnumbered |= bool(error_us and (self.wrong() | self.fooled_by) - {name})
        if not proven and 0 < abs(error_us) <= hidden_us:
            if last:
                last.since_us = last.at_us
            return  # it does not vouch for this, and nothing tells against it
        # If a source could have come right unseen, it could as well have stayed wrong.
        for one_us in (error_us, last.error_us if last and name != "host" else 0):
            if 0 < abs(one_us) <= hidden_us:
                self.fooled_by.add(name)
        self.words[name] = word
        if proven and not error_us and 2 * within_us + 1000 <= self.blur_us(now_us):
            self._best = word

    def sync(self, error_us, now_us):
        if error_us and not self._gainsaid(error_us, now_us, 0, _FRESH_S):
            self.fooled_by.add("host")
        if not error_us:
            self._best = None  # a sync is taken even if it is the vaguer
        fooled_by = set(self.fooled_by)
        self.hear("host", error_us, _HOST_US, True, now_us)
        self.fooled_by = fooled_by
        if not self.wrong():
            self.settle()

    def trust(self, name, right):
        self.outnumbered |= not right
        self._best = self.words.get(name, self._best)  # even if it is the vaguer

    def settle(self):
        self.ever_misled |= bool(self.fooled_by or self.outnumbered)
        self.fooled_by, self.outnumbered = set(), False

    def _gainsaid(self, error_us, now_us, least_s, oldest_s):
        return [
            name
            for name, word in self.words.items()
            if name != "host"
            and not word.error_us
            and word.at_us - word.since_us >= least_s * 10**6
            and now_us - word.at_us < oldest_s * 10**6
            and abs(error_us) > 2 * word.within_us + 20_000
        ]

    def owes_bound(self, fast_us, now_us):
        if self.outnumbered or not self.fooled_by:
            return not self.outnumbered
        # A receiver that comes right by stepping forwards looks like one that has started cold.
        looks_cold = {"gps"} if fast_us < 0 and "gps" in self.fooled_by else set()
        return bool(set(self._gainsaid(fast_us, now_us, 60, _HEARD_S)) - looks_cold)


class Mishaps(RuleBasedStateMachine):
    """A subclass names the `live` sources, the `demands` made, and the `failure` file."""

    @initialize(
        receiver=st.sampled_from([(True, True), (False, True), (True, False)]),
        begins=st.sampled_from(["right", "synced", "right", "unset"]),
        unruly=st.sampled_from([False, False, True]),
        ppm=st.sampled_from([0, 1.4, -1.4]),
        usual_s=st.sampled_from([1, 2, 7]),
        visited=st.booleans(),
    )
    def build(self, receiver, begins, unruly, ppm, usual_s, visited):
        """Only in an unruly world is more than one source wrong at a time."""
        live, self.unruly, self.usual_s, self.visited = self.live, unruly, usual_s, visited
        self.events, self.misjudged = [], False
        self.knowledge = Knowledge()
        self.site = SampledSite(truth.us_of(START), self._on_sample)
        self.start_us = self.site.now_us
        self._do("rtc", {"ppm": ppm})
        self._pass(3)
        ntp = {"ntp": "time.test", "wifi_ssid": "dome"} if "ntp" in live else {}
        gps = "on" if "gps" in live else "off"
        self._do("set", {"longitude": "0", "dut1": "0", "error_limit": "900", "gps": gps} | ntp)
        if "gps" in live:
            self._do("receiver", dict(zip(("ublox", "pps"), receiver, strict=True)))
        if "ntp" in live:
            self._do("network", {})
        if begins == "synced":
            self._sync(0)
        elif begins == "right":
            self._pass(200 if receiver[0] else RECOVERY_S)
        else:
            self._pass(1)  # in a scenario, a power cut at the same instant would come first

    def _do(self, kind, value):
        self.events.append({"at": (self.site.now_us - self.start_us) / 1e6, kind: value})
        if kind == "sync":
            self.site.sync(**value)
        elif kind in ("set", "trust", "power"):
            getattr(self.site, kind)(value)
        else:
            self.site.adjust(kind, value)

    def _on_sample(self, sample, error_us):
        now_us = self.site.now_us
        self.knowledge.hear(sample.source, error_us, sample.within_us, sample.proven, now_us)

    def _demand(self, kind, met, complaint):
        if not met and kind in self.demands:
            look = {"at": (self.site.now_us - self.start_us) / 1e6, "look": True}
            lines = [{"start": START + "Z"}, *self.events, look]
            self.failure.write_text("".join(json.dumps(line) + "\n" for line in lines))
            raise AssertionError(f"{kind}: {complaint}. Play {self.failure}. {self.site.log[-8:]}")

    def _reading(self):
        """How fast the clock's UTC is, and the bound on that."""
        view = self.site.timebase.view
        return self.site.fast_us(), view.bound_us - view.ut1_bound_us

    def _pass(self, seconds, calm=False):
        for _ in self.site.steps(seconds):
            if self.site.timebase and self.site.timebase.view.running:
                fast_us, bound_us = self._reading()
                owed = self.knowledge.owes_bound(fast_us, self.site.now_us)
                met = abs(fast_us) <= bound_us or not owed
                self._demand("bound", met, f"{fast_us} us fast, with a bound of {bound_us}")
                dispute = self.site.timebase.view.dispute
                self._demand("calm", not (calm and dispute), f"a cold start raised {dispute}")

    def _errors(self):
        site = self.site
        return {"gps": site.receiver["error_s"], "ntp": site.network["error_us"]}

    def _wrong(self):
        return self.knowledge.wrong() | {name for name, error in self._errors().items() if error}

    def _may_err(self, name):
        return name in (*self.live, "host") and (self.unruly or self._wrong() <= {name})

    def _err(self, name, error_s):
        if name == "gps":
            self._do("receiver", {"error_s": error_s})
        else:
            self._do("network", {"error_us": round(error_s * 1e6)})

    def _sync(self, error_s):
        self.knowledge.sync(round(error_s * 1e6), self.site.now_us)
        self._do("sync", {"error_s": error_s, "within_s": 0.002})

    @precondition(lambda self: self._may_err("gps"))
    @rule(slips=st.lists(_SLIPS, min_size=1, max_size=3), seconds=_WAITS_S, mends=st.booleans())
    def receiver_slips(self, slips, seconds, mends):
        for slip in slips:
            self._err("gps", slip * self.usual_s)
            self._pass(seconds)
            if mends:
                self._err("gps", 0)
                self._pass(seconds)

    @precondition(lambda self: self._may_err("ntp"))
    @rule(error_s=_ERRORS_S, seconds=_WAITS_S)
    def server_goes_wrong(self, error_s, seconds):
        self._err("ntp", error_s)
        self._pass(seconds)

    @precondition(lambda self: any(self._errors().values()))
    @rule(seconds=_WAITS_S)
    def one_comes_right(self, seconds):
        self._err(next(name for name, error in self._errors().items() if error), 0)
        self._pass(seconds)

    @precondition(lambda self: self._may_err("gps"))
    @rule(cold_s=st.sampled_from([60, 740]), off_s=_CUTS_S)
    def cold_start(self, cold_s, off_s):
        fast_s = self.usual_s if self.usual_s < 5 else 3  # the model u-blox owns up to no more
        knowledge = self.knowledge
        calm = not (self._wrong() or knowledge.fooled_by or self.site.timebase.view.dispute)
        self._do("power", False)
        self._err("gps", fast_s)
        self._pass(off_s)
        self._do("power", True)
        self._pass(cold_s, calm and not knowledge.outnumbered)
        self._err("gps", 0)
        self._pass(60, calm and not knowledge.outnumbered)

    @rule(off_s=_CUTS_S, seconds=_WAITS_S)
    def power_cut(self, off_s, seconds):
        self._do("power", False)
        self._pass(off_s)
        self._do("power", True)
        self._pass(seconds)

    @rule(which=st.integers(0, 1), seconds=_WAITS_S)
    def one_falls_silent(self, which, seconds):
        gps = self.live[which % len(self.live)] == "gps"
        part, key = ("receiver", "attached") if gps else ("network", "in_range")
        self._do(part, {key: False})
        self._pass(seconds)
        self._do(part, {key: True})

    @precondition(lambda self: self.visited)
    @rule(error_s=st.one_of(st.just(0), _ERRORS_S), seconds=_WAITS_S)
    def sync(self, error_s, seconds):
        self._sync(error_s if self._may_err("host") else 0)
        self._pass(seconds)

    @precondition(lambda self: self.visited and self.site.timebase.view.running)
    @rule()
    def sync_from_a_computer_with_no_time(self):
        with suppress(ValueError):
            self._do("sync", {"error_s": -6 * 86400, "synchronised": False})
        self._pass(20)

    @precondition(lambda self: self.site.timebase.view.dispute)
    @rule(which=st.integers(0, 2))
    def user_trusts(self, which):
        """Only in an unruly world can the user be wrong."""
        fast_us, _ = self._reading()
        knowledge, now_us = self.knowledge, self.site.now_us
        heard = {name: standing for name, (standing, *_) in self.site.view().sources.items()}
        right = {
            name: not word.error_us
            for name, word in knowledge.words.items()
            if name in heard and now_us - word.at_us < _FRESH_S * 10**6
        }
        if "gps" in right and self.site.receiver["error_s"]:
            right["gps"] = False  # the user takes what it says now, even if it is not yet sure
        slighted = any(
            heard.get(name) == "disputed" and not word.error_us
            for name, word in knowledge.words.items()
        )
        right["clock"] = abs(fast_us) <= self.site.timebase.own.bound_us() and not slighted
        names = [name for name in right if right[name] or self.unruly]
        if names:
            name = names[which % len(names)]
            try:
                self._do("trust", name)
            except ValueError as refusal:
                assert "not yet sure" in str(refusal)
                self.events.pop()
            else:
                knowledge.trust(name, right[name])
                self.misjudged |= not right[name]
            self._pass(20)

    @rule()
    def all_come_right(self):
        """Then the clock must recover by itself; or, where only the user can know, with a word."""
        knowledge = self.knowledge
        for name in self.live:
            self._err(name, 0)
        self._pass(RECOVERY_S)
        two = len(self.live) == 2 and self.site.receiver["pps"] and not self.misjudged
        if not two and (knowledge.fooled_by or knowledge.outnumbered or knowledge.wrong()):
            self._sync(0)
            self._pass(RECOVERY_S)
        self.misjudged = False
        knowledge.settle()
        kind = "ntp" if "gps" not in self.live else "pps" if self.site.receiver["pps"] else "nmea"
        tight_us = min(_TIGHT_US[kind], _TIGHT_US["ntp" if "ntp" in self.live else kind])
        tight_us += _DOUBT_PPM * NTP_S * knowledge.ever_misled
        (fast_us, bound_us), dispute = self._reading(), self.site.timebase.view.dispute
        met = fast_us is not None and abs(fast_us) <= bound_us <= tight_us and not dispute
        self._demand("recovery", met, f"{fast_us} us fast, bound {bound_us}, dispute {dispute}")
