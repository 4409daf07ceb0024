"""The user's word on a dispute."""

from clockd.timebase.records import Sample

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
    for witness in claims.witnesses.values():
        if witness.gap_us(chosen) > 0 if chosen else witness.covered:
            witness.bias_us = abs(witness.fast_us() - (chosen.fast_us() if chosen else 0))
            witness.rule("rejected", "the user chose " + name)
        elif chosen:
            witness.bias_us = 0
            witness.rule("agrees", "the user chose " + name)
    own.notes.append("the user chose " + name)
    own.unsaved = True
    if chosen is None:
        return None
    tai_us = own.ahead_us(0, own.edge.ticks) + chosen.fast_us()
    return Sample(name, tai_us, own.edge.ticks, chosen.reach_us(), True)
