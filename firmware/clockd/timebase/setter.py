"""Chooses among the time sources, and sets the RTC from the one chosen.

A sample says: TAI was `tai_us` when the CPU's counter read `ticks`, to within `within_us`.
"""

from time import ticks_add, ticks_diff, ticks_ms, ticks_us

from micropython import const

from clockd import events
from clockd.tasks import FLASH_US, IDLE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.tasks import Steps
    from clockd.timebase.keeper import Keeper
    from clockd.timebase.leaps import Leaps

_COMMIT_S = const(3 * 3600)  # how often GPS or NTP gets to write the flash
_REWRITE_US = const(10_000)  # a smaller error in the chip is left to the software correction


class Setter:
    def __init__(self, keeper: "Keeper", leaps: "Leaps") -> None:
        self._keeper = keeper
        self._leaps = leaps
        self.busy = False
        self._committed_s = self._overruled_s = self._moved_us = 0
        self._heard_s = self._heard_within_us = 0

    def _steady(self) -> bool:
        return self._keeper.fault is None and self._keeper.edge.locked

    def offer(
        self, source: str, tai_us: int, ticks: int, within_us: int, sure: bool
    ) -> "Steps[bool]":
        """Take what a sample from GPS or NTP adds to what is known. False if it was refused.

        Both are intervals that hold the truth, so the truth is in their overlap: the better
        source wins without a ranking, and a poor one moves nothing. Without an overlap one of
        them is wrong; then the sample must be `sure`, and no better source may be live.
        """
        keeper, model = self._keeper, self._keeper.model
        if self.busy or (keeper.fault in (None, "starting") and not keeper.edge.locked):
            return False
        count_s = keeper.edge.count_s
        if self._steady():
            ahead_us, slop_us = keeper.ahead_us(tai_us, ticks)
            error_us = model.error_us(count_s)
            # Both round down, which would add up over a sample a second.
            bound_us = model.bound_ns // 1000 + 2
            found_us = ahead_us - error_us
            low_us = max(found_us - within_us - slop_us, -bound_us)
            high_us = min(found_us + within_us + slop_us, bound_us)
            if low_us <= high_us:
                # Whole seconds may be off until `sure`, which only a tight bound rules out.
                if not sure and abs(found_us) + bound_us + within_us > 900_000:
                    return False
                if within_us <= 2 * bound_us + 1000:
                    self._heard_s, self._heard_within_us = count_s, within_us
                elif high_us - low_us == 2 * bound_us:
                    return True
                move_us, within_us = (low_us + high_us) // 2, (high_us - low_us + 1) // 2
            elif not sure or (
                abs(count_s - self._heard_s) < 600 and 2 * self._heard_within_us < within_us
            ):
                return False
            elif abs(found_us) < _REWRITE_US and abs(count_s - self._overruled_s) < 86400:
                # A source a little worse than it claims must not wear out the flash.
                move_us, within_us = found_us, within_us + slop_us
            else:
                self._overruled_s = count_s
                return (yield from self._overrule(source, tai_us, ticks, within_us))
            self._moved_us += move_us
            self._adopt(error_us + move_us, within_us, source)
            if abs(count_s - self._committed_s) >= _COMMIT_S:
                yield from self.set(source, tai_us + found_us - move_us, ticks, within_us, False)
            return True
        return sure and (yield from self._overrule(source, tai_us, ticks, within_us))

    def _overrule(self, source: str, tai_us: int, ticks: int, within_us: int) -> "Steps[bool]":
        yield from self.set(source, tai_us, ticks, within_us, False)
        events.add("time set by " + source)
        return True

    def set(
        self, source: str, tai_us: int, ticks: int, within_us: int, rewrite: bool
    ) -> "Steps[None]":
        """Adopt a sample, learn from it and save. Raises OSError if the chip or flash fails."""
        keeper, model, edge = self._keeper, self._keeper.model, self._keeper.edge
        while self.busy:
            yield IDLE
        self.busy = True
        try:
            if keeper.fault in (None, "starting"):
                yield from self._await_edge()
            found_us = None
            if self._steady():
                ahead_us, slop_us = keeper.ahead_us(tai_us, ticks)
                found_us = ahead_us - model.error_us(edge.count_s) + self._moved_us
                self._adopt(ahead_us, within_us + slop_us, source)
                point = [tai_us // 1_000_000, ahead_us, within_us + slop_us]
                model.drift.record(point, found_us, source, keeper.celsius or 0)
                rewrite = rewrite or abs(ahead_us) > _REWRITE_US
                rewrite = rewrite or keeper.base_s() != self._leaps.offset_s(edge.count_s // 86400)
            if rewrite or found_us is None:
                yield from self._write(tai_us, ticks)
                after_us, slop_us = keeper.ahead_us(tai_us, ticks)
                if found_us is None:
                    model.drift.forget()
                    point = [tai_us // 1_000_000, after_us, within_us + slop_us]
                    model.drift.record(point, None, source, keeper.celsius or 0)
                else:
                    model.drift.rebase(after_us - ahead_us)
                keeper.setting = False
                self._adopt(after_us, within_us + slop_us, source)
            self._committed_s, self._moved_us = edge.count_s, 0
            self._heard_s = 0
            yield FLASH_US
            model.save()
        finally:
            self.busy = keeper.setting = False

    def _adopt(self, ahead_us: int, within_us: int, source: str) -> None:
        keeper = self._keeper
        keeper.model.fix(keeper.edge.count_s, ahead_us, within_us)
        keeper.model.source = source
        keeper.step_allowed = True
        keeper.steer()

    def _await_edge(self) -> "Steps[None]":
        edge = self._keeper.edge
        start_ms = ticks_ms()
        while ticks_diff(ticks_ms(), start_ms) < 4000:
            if edge.locked and edge.slop_us < 1000 and not edge.writing():
                break
            yield IDLE
        yield None

    def _write(self, tai_us: int, ticks: int) -> "Steps[None]":
        """Write on a second's boundary, then find the chip's new edge.

        The caller measures that edge against the sample, so a late write costs no accuracy.
        The tag goes first: a power cut at any later step leaves a clock that asks for a sync.
        """
        keeper, edge = self._keeper, self._keeper.edge
        yield None
        tai_s = (tai_us + ticks_diff(ticks_us(), ticks) + 20_000) // 1_000_000 + 1
        if self._leaps.utc(tai_s)[1] == 86400:
            tai_s += 1  # the chip has no second 60
        day, second = self._leaps.utc(tai_s)
        if edge.rtc is None:
            raise OSError("the RTC does not answer")
        keeper.setting = True
        keeper.model.mark_set(day * 86400 + second)
        edge.rtc.write_tag(keeper.model.tag)
        fields = edge.rtc.fields(keeper.model.set_s)
        edge.write_at(ticks_add(ticks, tai_s * 1_000_000 - tai_us), fields)
        yield from self._await_edge()
        if not (edge.locked and 0 < edge.count_s - keeper.model.set_s < 8):
            keeper.model.mark_set(-1)
            raise OSError("the RTC did not take the time")
