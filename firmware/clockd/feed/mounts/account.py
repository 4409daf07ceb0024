"""What a sync has done to a mount so far, and what its owner must be told."""


class Account:
    unsure = ""  # what was sent, but is neither accepted nor refused
    written = False  # nothing is left to write
    crossing = False  # the site lies in the other hemisphere than the mount's
    spoiling = False  # what is being written spoils its alignment

    def __init__(self, make: str) -> None:
        self._make = make
        self.done: list[str] = []

    def failure(self, cause: str) -> str:
        return "; ".join(filter(None, (self._extent(), cause, self.warning())))

    def _extent(self) -> str:
        done = self.done
        if done and self.written:
            return "all was set, but the check failed"
        extent = "only part was set (%s)" % ", ".join(done) if done else "nothing was set"
        if self.unsure:
            extent += " %s perhaps its %s" % ("and" if done else "but", self.unsure)
        return extent

    def crossed(self) -> bool:
        return self.crossing and (self.written or "latitude" in "".join(self.done) + self.unsure)

    def warning(self) -> str | None:
        if self.crossed():
            then = "restart and realign it"
            if self._make.startswith("onstep"):
                then = "reset home (:hF#)"
            elif self._make == "ioptron":
                then = "set its hemisphere and zero position on the handset"
            return (
                "THE HEMISPHERE HAS CHANGED, and a goto could now hit the pier."
                " First put the mount in its home position by hand, and " + then
            )
        if self.spoiling and (self.done or self.unsure):
            return "ITS ALIGNMENT NO LONGER HOLDS. Align it again before any goto"
        return None
