"""What each source claims about the time. Loaded only while GPS or NTP is on."""

from clockd.timebase.witness import Witness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.own_time import OwnTime

TOLD_US = 10_000  # a smaller disagreement is covered, but is no news


class Claims:
    def __init__(self, own: "OwnTime") -> None:
        self._own = own
        self.witnesses: dict[str, Witness] = {}
        self.cold_s = 0  # how fast this receiver has been at a cold start
        self.committed: Witness | None = None  # the clock's own time at the last commit

    def witness(self, name: str) -> Witness:
        if name not in self.witnesses:
            self.witnesses[name] = Witness(name, self._own)
        return self.witnesses[name]

    def cover_us(self) -> int:
        most_us = 0
        for witness in self.witnesses.values():
            if witness.covered:
                most_us = max(most_us, witness.cover_us())
        return most_us

    def dispute(self) -> tuple[str, int] | None:
        for witness in self.witnesses.values():
            if witness.standing == "disputed" and witness.bias_us >= TOLD_US:
                return witness.name, witness.fast_us()
        return None
