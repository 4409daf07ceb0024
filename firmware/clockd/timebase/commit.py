"""What a setting of the clock means for the witnesses."""

from clockd.timebase.records import UNMEASURED
from clockd.timebase.witness import FRESH_S, Witness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.chip import ChipModel
    from clockd.timebase.core import Timebase


def announce(timebase: "Timebase", source: str, within_us: int, moved_us: int) -> bool:
    """The time has just been set from this source, and so has moved this much since the last.

    False if that move is disputed, in which case it says nothing about the RTC's rate.
    """
    claims, jury = timebase.claims, timebase.jury()
    assert claims
    witnesses = claims.witnesses
    committed = claims.committed = Witness("", timebase.own)
    committed.claim(0, within_us, True)
    if source in UNMEASURED:
        witnesses.pop("host", None)
    else:
        if source == "host":
            _forget_the_absent(witnesses, committed)
        chosen = claims.witness(source)
        chosen.claim(0, within_us, True)
        chosen.bias_us = 0
        jury.side_with(chosen)
    jury.review()
    for move_us in (moved_us, _moved_in_interval_us(timebase.own.chip)):
        for witness in witnesses.values():
            # It is far nearer to where the clock was than to where it is.
            if witness.covered and 4 * abs(witness.fast_us() + move_us) < abs(move_us):
                return False
    return True


def _moved_in_interval_us(chip: "ChipModel") -> int:
    """The move that would be learned as a rate. It includes earlier ones that were disputed."""
    if not chip.origin:
        return 0
    expected_ns = chip.span_s * chip.rate_ppb(chip.quarter_c)
    return int(chip.origin.ahead_us + (expected_ns - chip.ahead_ns) // 1000)


def _forget_the_absent(witnesses: dict[str, Witness], sync: Witness) -> None:
    """A sync is the user's word, which outweighs whoever is no longer there to argue."""
    witnesses.pop("former", None)
    for witness in list(witnesses.values()):
        if witness.age_s() > FRESH_S and (witness.gap_us(sync) > 0 or not witness.trusted()):
            del witnesses[witness.name]
