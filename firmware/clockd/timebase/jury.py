"""Decides which source to believe.

Each source claims an interval that holds the truth, and so does the clock. Where they overlap,
the narrower is taken whole: their intersection would be a precision that nobody measured. Where
they do not, the clock keeps its time, and its bound covers both until the dispute is settled.
"""

from clockd.basics.const import const
from clockd.basics.text import fixed
from clockd.timebase.claims import TOLD_US
from clockd.timebase.records import UNMEASURED
from clockd.timebase.witness import FRESH_S, UNNOTICED_PPM, Witness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.claims import Claims
    from clockd.timebase.own_time import OwnTime
    from clockd.timebase.records import Sample

_COMMIT_S = const(3 * 3600)  # how often a live source teaches the rate, and writes the flash
_MINOR_US = const(100_000)  # a smaller one lapses once the clock's own bound has grown to it
_SURE_US = const(900_000)  # a match closer than this leaves no room for a wrong whole second
_LEAPS_S = const(18)  # the most that a cold receiver's leap count can be behind
_COLD_S = const(3600)  # and the longest that it is excused for it
_NUDGE_US = const(2000)  # too little to see, whether as a move or in a bound of a second
_JITTER_US = const(500_000)  # more than this could be a whole second
_HOLD_S = const(300)  # an RTC that the CPU's crystal has passed slips 45 ms in this time
_WILD_PPM = const(1000)  # a faster slip is the source's jump, not the RTC's rate


class Jury:
    def __init__(self, own: "OwnTime", claims: "Claims") -> None:
        self._own, self._claims, self.witnesses = own, claims, claims.witnesses

    def hear(self, sample: "Sample") -> bool:
        """True if the sample is now to be committed: learned from, saved, and set in the chip."""
        own, witness = self._own, self._claims.witness(sample.source)
        fast_us, within_us = own.compare(sample)
        before_us = witness.fast_us()
        leeway_us = witness.reach_us() + _WILD_PPM * min(witness.age_s() + 1, FRESH_S)
        jumped = bool(witness.standing) and abs(fast_us - before_us) > within_us + leeway_us
        was_selected, run_s = witness.standing == "selected", own.chip.count_s - witness.since_s
        witness.claim(fast_us, within_us, sample.proven)
        if jumped:
            witness.since_s, run_s = witness.heard_s, run_s if was_selected else 0
        if self._agrees(witness):
            if jumped and witness.name == "gps":
                self._claims.cold_s = (
                    _leaps_s(before_us, within_us + own.bound_us()) or self._claims.cold_s
                )
            self._acquit(witness, jumped)
            if not witness.bias_us:
                return self._use(witness)
        elif sample.proven and own.chip.source in UNMEASURED:
            return self._overrule(witness, "the last time was not measured")
        elif was_selected and run_s < _COLD_S and self._learned_leaps(witness):
            return self._follow_leap_count(witness)
        elif not self._excuse_cold(witness, 0 if jumped else run_s) and (
            jumped or not witness.bias_us
        ):
            self._accuse(witness)
        winners = self.review()
        if witness in winners and not self._agrees(witness):
            return self._overrule(witness, "it and another outvote the clock")
        return False

    def _agrees(self, witness: Witness) -> bool:
        return abs(witness.fast_us()) <= self._own.bound_us() + witness.reach_us()

    def _use(self, witness: Witness) -> bool:
        own, fast_us, within_us = self._own, witness.fast_us(), witness.within_us
        if not witness.proven and abs(fast_us) + own.bound_us() + within_us > _SURE_US:
            witness.rule("unproven", "its whole seconds are not certain yet")
            return False
        witness.proven = True
        if within_us > own.bound_us() and own.chip.source not in UNMEASURED:
            if own.chip.source != witness.name or witness.standing != "selected":
                witness.rule("agrees", "the clock already knows the time better")
            self.review()
            return False
        if self._only_jitter(witness):
            self.review()
            return False
        first = own.chip.source in UNMEASURED
        if first:
            own.notes.append("time set by %s: the last time was not measured" % witness.name)
        own.move(fast_us, within_us, witness.name)
        self.select(witness)
        committed = self._claims.committed
        if first or committed is None:
            return True
        seconds, slow_us = committed.age_s(), -committed.fast_us()
        if seconds >= 30 and abs(slow_us) > 2 * (committed.reach_us() + within_us) + 1000:
            own.suspect(-slow_us // seconds, witness.name, own.chip.count_s, 2)
        return seconds >= _COMMIT_S

    def _only_jitter(self, witness: Witness) -> bool:
        """Sentences with no pulse arrive tenths of a second apart. To follow each would jerk the
        face about, for a bound that is hardly better."""
        own = self._own
        return (
            witness.name == own.chip.source == "gps"
            and witness.standing == "selected"
            and witness.within_us > _JITTER_US > abs(witness.fast_us()) > _NUDGE_US
            and own.bound_us() < witness.within_us + _NUDGE_US
            and own.chip.count_s - own.chip.fixed_s < _HOLD_S
        )

    def select(self, chosen: Witness) -> None:
        for witness in self.witnesses.values():
            if witness.standing == "selected":
                witness.rule("agrees", "another source is better")
        chosen.select()
        self.review()

    def committed(self, source: str, within_us: int) -> None:
        """The clock's own time has just been set from this source."""
        committed = self._claims.committed = Witness("", self._own)
        committed.claim(0, within_us, True)
        if source in UNMEASURED:
            self.witnesses.pop("host", None)
            self.review()
            return
        if source == "host":  # a sync outweighs whoever disagreed and then fell silent
            for name in list(self.witnesses):
                if name == "former" or self.witnesses[name].age_s() > FRESH_S:
                    del self.witnesses[name]
        chosen = self._claims.witness(source)
        chosen.claim(0, within_us, True)
        self.select(chosen)

    def _overrule(self, winner: Witness, reason: str) -> bool:
        self._own.notes.append("time set by %s: %s" % (winner.name, reason))
        for witness in self.witnesses.values():
            if witness.standing == "disputed" and witness.gap_us(winner) <= 0:
                witness.bias_us = 0
                witness.rule("agrees", "it was right")
        return True

    def _learned_leaps(self, witness: Witness) -> bool:
        """Whether a receiver has stepped back by whole seconds, with nobody to gainsay it."""
        alone = all(other.gap_us(witness) <= 0 for other in self.witnesses.values())
        stepped_s = _leaps_s(-witness.fast_us(), 2 * witness.within_us)
        return alone and witness.name == "gps" and stepped_s > 0

    def _follow_leap_count(self, witness: Witness) -> bool:
        """A receiver that steps back by whole seconds has most likely learned its leap count.
        It might instead have gone wrong, so the time that it gave before stays covered."""
        leaps_s = _leaps_s(-witness.fast_us(), 2 * witness.within_us)
        if leaps_s != self._claims.cold_s:
            former = self._claims.witness("former")
            former.claim(0, self._own.bound_us(), True)
            former.rule("agrees", "")
        self._claims.cold_s = leaps_s
        return self._overrule(witness, "it stepped back %d s" % leaps_s)

    def _excuse_cold(self, witness: Witness, run_s: int) -> bool:
        own = self._own
        blur_us = own.bound_us() + witness.within_us
        leaps_s = _leaps_s(witness.fast_us(), blur_us) if witness.name == "gps" else 0
        as_before = leaps_s == self._claims.cold_s and run_s < _COLD_S
        if not leaps_s or witness.bias_us or (witness.proven and not as_before):
            return False
        known = as_before or (own.chip.source == "gps" and blur_us < _MINOR_US)
        witness.rule("cold", "it is fast by whole seconds, as at a cold start", not known)
        return True

    def _accuse(self, witness: Witness) -> None:
        witness.bias_us = abs(witness.fast_us())
        self._tell(witness, "disputed", "it and the clock cannot both be right", True)

    def _acquit(self, witness: Witness, jumped: bool) -> None:
        """Overlap alone is not enough: a wide enough bound overlaps a source that is wrong."""
        furthest_us = abs(witness.fast_us()) + self._own.bound_us() + witness.reach_us()
        if witness.bias_us and (jumped or not _MINOR_US <= witness.bias_us <= furthest_us):
            self._tell(witness, "agrees", "the dispute is over", False)
            witness.bias_us = 0

    def _tell(self, witness: Witness, standing: str, reason: str, covered: bool) -> None:
        witness.rule(standing, reason, covered)
        if witness.bias_us >= TOLD_US:
            fast_s = fixed(witness.fast_us() // 1000, 3)
            self._own.notes.append("%s %s (%s s): %s" % (witness.name, standing, fast_s, reason))
            self._own.unsaved = True

    def review(self) -> "tuple[Witness, ...]":
        """Judge every claim against the clock's time as it now is. Returns a majority, if any."""
        for witness in self.witnesses.values():
            if self._agrees(witness):
                self._acquit(witness, False)
            elif witness.trusted():
                self._accuse(witness)
        for loser in self.witnesses.values():
            winners = self._majority_against(loser)
            if winners and loser.standing == "cold":
                loser.covered = False
            elif winners:
                if loser.standing not in ("outvoted", "rejected"):
                    loser.bias_us = abs(loser.unmoved_us - winners[0].unmoved_us)
                    self._tell(loser, "outvoted", "two others agree against it", False)
                return winners
        return ()

    def _majority_against(self, loser: Witness) -> "tuple[Witness, ...]":
        if len(self.witnesses) < 3:
            return ()
        against = [
            witness
            for witness in self.witnesses.values()
            if witness.proven and witness.standing != "rejected" and witness.gap_us(loser) > 0
        ]
        for first in against:
            # Two old claims could both have been carried off by a faulty RTC.
            if first.gap_us(loser) > UNNOTICED_PPM * first.age_s():
                for second in against:
                    if second is not first and first.gap_us(second) <= 0:
                        return first, second
        return ()


def _leaps_s(fast_us: int, blur_us: int) -> int:
    """The whole seconds that a stale leap count would explain, or zero."""
    seconds = (fast_us + 500_000) // 1_000_000
    fits = 0 < seconds <= _LEAPS_S and abs(fast_us - seconds * 1_000_000) <= blur_us + 1000
    return seconds if fits else 0
