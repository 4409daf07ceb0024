"""The user's word: on a dispute, and from a computer that may have no time."""

from clockd.basics.text import fixed
from clockd.timebase.records import UNMEASURED, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.claims import Claims
    from clockd.timebase.own_time import OwnTime


def trust(own: "OwnTime", claims: "Claims | None", name: str) -> "Sample | None":
    """Reject whoever disagrees with that source, or with "clock". Returns a time to be set."""
    if claims is None or not (own.edge and own.steady()):
        raise ValueError("there is no dispute to settle")
    chosen = claims.witnesses.get(name)
    if chosen is None and name != "clock":
        raise ValueError("the clock has no time from " + name)
    if chosen and chosen.wavering:
        raise ValueError(
            name + " now gives another time, and is not yet sure of it: wait 15 minutes"
        )
    claims.witnesses.pop("former", None)
    for witness in claims.witnesses.values():
        if witness.gap_us(chosen) > 0 if chosen else witness.covered:
            witness.bias_us = abs(witness.fast_us() - (chosen.fast_us() if chosen else 0))
            witness.standing = "rejected"
        elif chosen:
            witness.bias_us, witness.standing = 0, "agrees"
        else:
            continue
        witness.reason, witness.covered = "the user chose " + name, False
    own.notes.append("the user chose " + name)
    own.unsaved = True
    if chosen is None:
        return None
    tai_us = own.ahead_us(0, own.edge.ticks) + chosen.fast_us()
    return Sample(name, tai_us, own.edge.ticks, chosen.reach_us(), True)


def worth_taking(own: "OwnTime", guess: "Sample") -> bool:
    """Whether a time from a computer that is not synchronised should replace the clock's."""
    if not own.steady() or own.chip.source in UNMEASURED:
        return True
    fast_us, within_us = own.compare(guess)
    if abs(fast_us) > within_us + own.bound_us():
        raise ValueError(
            "this computer is not synchronised, and is %s s %s the clock, which keeps its time; "
            "if the computer is right, sync with --host-error"
            % (fixed(abs(fast_us) // 1000, 3), "behind" if fast_us < 0 else "ahead of")
        )
    if within_us > own.bound_us():
        own.notes.append("kept a better time than host? gave")
        return False
    return True
