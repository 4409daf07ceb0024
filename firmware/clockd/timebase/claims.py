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
        self.cold_s = 0  # the whole seconds by which the receiver last stepped back
        self.clock = Witness("", own)  # the clock's own time when the claims were last judged
        self.committed: Witness | None = None  # the clock's own time at the last commit

    def witness(self, name: str) -> Witness:
        if name not in self.witnesses:
            self.witnesses[name] = Witness(name, self._own)
        return self.witnesses[name]

    def configure(self, gps_on: bool, ntp_on: bool) -> None:
        """A source that is off has no say, and a sync from before the others came on has one."""
        own, witnesses = self._own, self.witnesses
        self.clock.echo()
        if not gps_on:
            witnesses.pop("gps", None)
            witnesses.pop("former", None)
        if not ntp_on:
            witnesses.pop("ntp", None)
        if own.chip.source == "host" and "host" not in witnesses:
            host = self.witness("host")
            host.echo()
            host.heard_s = own.chip.fixed_s
            host.standing, host.reason = "selected", "the clock's time rests on it"

    def trusts(self, name: str) -> bool:
        return self._own.steady() and name in self.witnesses and self.witnesses[name].trusted()

    def report(self) -> dict[str, list[object]]:
        """The rows of the console's `status`, whose order is part of its protocol."""
        return {
            name: [one.standing, one.reason, one.fast_us(), one.reach_us(), one.age_s()]
            for name, one in self.witnesses.items()
        }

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
