"""One source's latest claim about the time, and its standing."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.timebase.own_time import OwnTime

FRESH_S = 600  # NTP is asked every 256 s
UNNOTICED_PPM = 300


class Witness:
    def __init__(self, name: str, own: "OwnTime") -> None:
        self.name = name
        self._own = own
        self.standing = self.reason = ""
        self.bias_us = 0  # how far out it was last seen to be; zero unless it is held to be out
        self.covered = False  # it may be the one that is right, so the bound must reach it
        self.since_s = own.chip.count_s  # since when it has kept to this time
        self.claim(0, 0, False)

    def claim(self, fast_us: int, within_us: int, proven: bool) -> None:
        own = self._own
        self.within_us, self.proven = within_us, proven
        self.wavering = False  # it has since said something else, though it is not sure of that
        self.heard_s, self.grown_ns = own.chip.count_s, own.chip.grown_ns
        self.unmoved_us = fast_us + own.moved_us

    def echo(self, proven: bool = True) -> None:
        """Claim the clock's own time."""
        self.claim(0, self._own.bound_us(), proven)

    def trusted(self) -> bool:
        return self.standing in ("selected", "agrees")

    def age_s(self) -> int:
        return self._own.chip.count_s - self.heard_s

    def fast_us(self) -> int:
        """How far it is ahead of the clock's own time."""
        return self.unmoved_us - self._own.moved_us

    def reach_us(self) -> int:
        """Its uncertainty now. The RTC has carried the claim since it was made."""
        return self.within_us + (self._own.chip.grown_ns - self.grown_ns) // 1000

    def gap_us(self, other: "Witness") -> int:
        """Positive if the two cannot both be right."""
        return abs(self.unmoved_us - other.unmoved_us) - self.reach_us() - other.reach_us()

    def span_us(self, other: "Witness") -> int:
        """The most by which the two can differ."""
        return abs(self.unmoved_us - other.unmoved_us) + self.reach_us() + other.reach_us()

    def cover_us(self) -> int:
        """The bound that reaches it, even if the RTC has been at fault since it was heard."""
        faulty_us = UNNOTICED_PPM * min(self.age_s(), FRESH_S) if self.name == "ntp" else 0
        return abs(self.fast_us()) + self.reach_us() + faulty_us
