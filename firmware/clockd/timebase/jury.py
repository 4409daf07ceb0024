"""Decides which source to believe. Each claims an interval that holds the truth, as the clock does.

1. Where a claim overlaps the clock's, the narrower is taken whole (`_refine`).
2. Where it does not, the clock keeps its time and covers both, until the claim comes back, two
   others outvote it, or the user rejects it (`_standing`).
3. The clock gives up its time only for the user, or for a reason in `_why_yield`.
4. A time given up on one witness's word stays on as the witness "former". It is covered like any
   other, and it has a vote: when that witness returns to it, the two outvote the clock (`_yield`).
5. A receiver that is whole seconds fast as it starts is no alarm (`_cold`).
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
_BETTER = const(100)  # a time this much narrower is saved at once, or a power cut would lose it
_MINOR_US = const(100_000)  # a smaller dispute lapses once the clock's own bound has grown to it
_SURE_US = const(900_000)  # a match closer than this leaves no room for a wrong whole second
_LEAPS_S = const(18)  # the most that a cold receiver's leap count can be behind
_COLD_S = const(3600)  # and the longest that it is excused for it
_UNBROKEN_S = const(30)  # a receiver that was silent for longer may have started cold
_LINGER_S = const(90)  # how long a return must last, since it could itself be the slip
_NUDGE_US = const(2000)  # too little to see, whether as a move or in a bound of a second
_JITTER_US = const(500_000)  # more than this could be a whole second
_HOLD_S = const(300)  # an RTC that the CPU's crystal has passed slips 45 ms in this time
_WILD_PPM = const(1000)  # a faster slip is the source's jump, not the RTC's rate
_RATE_S = const(30)  # the least time in which a source can show the RTC's rate
_RATE_PPM = const(2)  # and the margin on what it shows
_SLACK_US = const(1000)  # for what no uncertainty counts, such as a late interrupt
_BARRED = ("outvoted", "rejected")


class Jury:
    def __init__(self, own: "OwnTime", claims: "Claims") -> None:
        self._own, self._claims = own, claims
        self._witnesses, self._clock = claims.witnesses, claims.clock

    def hear(self, sample: "Sample") -> bool:
        """True if the sample is now to be committed: learned from, saved, and set in the chip."""
        own, witness = self._own, self._claims.witness(sample.source)
        unsure = not sample.proven and witness.age_s() > _UNBROKEN_S
        if unsure and witness.proven and witness.covered:
            fast_us, within_us = own.compare(sample)
            witness.wavering = abs(fast_us - witness.fast_us()) > within_us + witness.reach_us()
            return False  # what it said before stands, until it is as sure again
        self._clock.echo()
        starting = own.chip.count_s - witness.since_s < _COLD_S
        jump_us = self._note(witness, sample)
        reason, alone = self._why_yield(witness, jump_us if starting else 0)
        if reason:
            self._yield(witness, alone)
        self._judge(witness, jump_us != 0)
        due = not reason and witness.trusted() and self._refine(witness, sample.proven)
        self.review()
        if reason:
            own.notes.append("time set by %s: %s" % (witness.name, reason))
            return True
        return due

    def _note(self, witness: Witness, sample: "Sample") -> int:
        """Take down its claim. Returns how far it has jumped from its last one, or zero."""
        former = self._witnesses.get("former")
        fast_us, within_us = self._own.compare(sample)
        jump_us, age_s = fast_us - witness.fast_us(), witness.age_s()
        blur_us = within_us + witness.reach_us()
        if age_s < FRESH_S:
            blur_us += _WILD_PPM * (age_s + 1)
        witness.claim(fast_us, within_us, sample.proven)
        if witness.span_us(self._clock) <= _SURE_US:
            witness.proven = True
        if not witness.standing or abs(jump_us) <= blur_us:
            jump_us = 0
        elif witness.name == "gps":
            self._claims.cold_s = _leaps_s(-jump_us, blur_us) or self._claims.cold_s
            sharp = former and former.reach_us() - former.within_us < _JITTER_US
            if former and sharp and age_s < _UNBROKEN_S and witness.gap_us(former) <= 0:
                witness.proven = True  # as it was when it last gave this time
        if jump_us or (witness.standing == "cold" and not sample.proven):
            witness.since_s = witness.heard_s
        return jump_us

    def _why_yield(self, witness: Witness, jump_us: int) -> tuple[str, bool]:
        """Why the clock should give up its time for this one's; and if on its word alone."""
        if self._own.chip.source in UNMEASURED:
            if witness.proven and witness.standing not in _BARRED:
                return "the last time was not measured", False
        elif witness.gap_us(self._clock) > 0:
            majority = self._majority_against(self._clock)
            if witness in majority:
                if witness.name == "gps" and self._witnesses.get("former") in majority:
                    return "it came back", True
                return "it and another outvote the clock", False
            stepped_s = _leaps_s(-jump_us, 2 * witness.within_us)
            alone = not self._against(witness)
            if stepped_s and alone and witness.name == "gps" and witness.standing == "selected":
                return "it stepped back %d s" % stepped_s, True  # most likely to its leap count
        return "", False

    def _yield(self, witness: Witness, alone: bool) -> None:
        if alone:
            # What is left by a return has no vote, or a second slip would pass for a return.
            former = self._witnesses.pop("former", None)
            returning = former and former.proven
            self._claims.witness("former").echo(not returning)
            self._own.chip.open_interval(None)  # or the receiver's step would pass for a rate
        witness.proven = True
        self._own.move(witness.fast_us(), witness.within_us, witness.name)
        self.side_with(witness)

    def side_with(self, winner: Witness) -> None:
        """The clock has just moved. If it was wrong, whoever said so is judged afresh."""
        objectors = self._against(self._clock)
        self._clock.echo()
        for witness in objectors:
            if winner in objectors and witness.gap_us(winner) <= 0:
                self._judge(witness, True)

    def _refine(self, witness: Witness, proven: bool) -> bool:
        """Take its time if that is the better one. True if it is due to be committed."""
        own, fast_us, within_us = self._own, witness.fast_us(), witness.within_us
        if within_us > own.bound_us() or self._only_jitter(witness):
            return False
        former = self._witnesses.get("former")
        apart_s = _nearest_s(former.fast_us()) if former else 0
        own.move(fast_us, within_us, witness.name)
        if former:  # it differs by whole seconds, so it is refined too, and does not age
            lapsed = proven and not former.proven and witness.heard_s - former.since_s > _LINGER_S
            former.claim(0 if lapsed else apart_s * 1_000_000, within_us, former.proven)
        committed = self._claims.committed
        if committed is None or _BETTER * within_us < committed.within_us:
            return True
        seconds, slow_us = committed.age_s(), -committed.fast_us()
        allowed_us = committed.reach_us() + committed.within_us + 2 * within_us + _SLACK_US
        if seconds >= _RATE_S and abs(slow_us) > allowed_us:
            own.suspect(-slow_us // seconds, witness.name, own.chip.count_s, _RATE_PPM)
        return seconds >= _COMMIT_S

    def _only_jitter(self, witness: Witness) -> bool:
        """Sentences with no pulse arrive tenths of a second apart. To follow each would jerk the
        face about, for a bound that is hardly better."""
        own = self._own
        return (
            witness.name == own.chip.source == "gps"
            and witness.within_us > _JITTER_US > abs(witness.fast_us()) > _NUDGE_US
            and own.bound_us() < witness.within_us + _NUDGE_US
            and own.chip.count_s - own.chip.fixed_s < _HOLD_S
        )

    def review(self) -> None:
        """Judge every claim against the clock's time as it now is."""
        self._clock.echo()
        for witness in self._witnesses.values():
            self._judge(witness, False)
        former = self._witnesses.get("former")
        if former and not former.covered:
            del self._witnesses["former"]

    def _judge(self, witness: Witness, afresh: bool) -> None:
        """Give it its standing, and log a change. `afresh` sets aside what was held against it."""
        was, was_told = witness.standing, witness.bias_us >= TOLD_US
        if afresh:
            witness.bias_us = 0
        majority = self._majority_against(witness)
        standing, witness.reason = self._standing(witness, majority)
        # A cold receiver need not be covered if it came straight from the clock's own time.
        excused = witness.trusted() if afresh else was == "cold" and not witness.covered
        witness.covered = (
            not (excused or majority) if standing == "cold" else standing == "disputed"
        )
        witness.standing = standing
        if standing == "disputed":
            self._spare_the_rate(witness)
        if standing != "disputed" and standing not in _BARRED:
            witness.bias_us = 0
        elif majority or witness.gap_us(self._clock) > 0:
            apart_us = witness.unmoved_us - (majority[0] if majority else self._clock).unmoved_us
            witness.bias_us = max(abs(apart_us), min(witness.bias_us, TOLD_US))
        told = witness.bias_us >= TOLD_US
        if told != was_told or (told and (afresh or standing != was)):
            fast_s = fixed(witness.fast_us() // 1000, 3)
            reason = witness.reason
            if not (told or standing == "cold"):
                standing, reason = "agrees", "the dispute is over"
            self._own.notes.append("%s %s (%s s): %s" % (witness.name, standing, fast_s, reason))
            self._own.unsaved = True

    def _spare_the_rate(self, objector: Witness) -> None:
        """If no rate could have put them this far apart, the interval may have begun wrong."""
        chip = self._own.chip
        if not chip.blind_s and objector.gap_us(self._clock) > UNNOTICED_PPM * chip.span_s:
            chip.open_interval(None)

    def _standing(self, witness: Witness, majority: "tuple[Witness, ...]") -> tuple[str, str]:
        """Its name, and the reason."""
        clock = self._clock
        # Overlap alone does not clear it, since a wide enough bound overlaps one that is wrong.
        hidden = _MINOR_US <= witness.bias_us <= witness.span_us(clock)
        if not (majority or hidden or witness.gap_us(clock) > 0):
            if not witness.proven:
                return "unproven", "its whole seconds are not certain yet"
            if witness.name == self._own.chip.source:
                return "selected", "the clock's time rests on it"
            return "agrees", "the clock already knows the time better"
        if witness.bias_us and witness.standing in _BARRED:
            return witness.standing, witness.reason
        if not witness.bias_us and self._cold(witness):
            return "cold", "it is fast by whole seconds, as at a cold start"
        if majority:
            return "outvoted", "two others agree against it"
        return "disputed", "it and the clock cannot both be right"

    def _cold(self, witness: Witness) -> bool:
        """Until it is proven; or for a while longer, if it has been this fast and mended before."""
        leaps_s = _leaps_s(witness.fast_us(), self._own.bound_us() + witness.within_us)
        if witness.name != "gps" or not leaps_s:
            return False
        run_s = witness.heard_s - witness.since_s
        fresh = witness.standing == "cold" or not run_s
        return not witness.proven or (fresh and leaps_s == self._claims.cold_s and run_s < _COLD_S)

    def _against(self, claim: Witness) -> list[Witness]:
        """The former time is always against the clock's, since one RTC has carried both."""
        former = self._witnesses.get("former") if claim is self._clock else None
        return [one for one in self._witnesses.values() if one is former or one.gap_us(claim) > 0]

    def _majority_against(self, loser: Witness) -> "tuple[Witness, ...]":
        """Two that agree with each other and not with it, or nobody."""
        against = [one for one in self._against(loser) if one.proven and one.standing != "rejected"]
        for first in against:
            # Two old claims could both have been carried off by a faulty RTC.
            if first.gap_us(loser) > UNNOTICED_PPM * first.age_s():
                for second in against:
                    if second is not first and first.gap_us(second) <= 0:
                        return first, second
        return ()


def _nearest_s(us: int) -> int:
    return (us + 500_000) // 1_000_000


def _leaps_s(fast_us: int, blur_us: int) -> int:
    """The whole seconds that a stale leap count would explain, or zero."""
    seconds = _nearest_s(fast_us)
    fits = 0 < seconds <= _LEAPS_S and abs(fast_us - seconds * 1_000_000) <= blur_us + _SLACK_US
    return seconds if fits else 0
