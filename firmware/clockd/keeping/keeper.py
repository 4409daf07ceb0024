"""Carries out the timebase's orders: log this, save that, set the chip."""

from time import ticks_us

from micropython import const

from clockd.keeping.journal import ALWAYS, IN_HAND, WITH_RESERVE, Journal
from clockd.runtime import memory
from clockd.runtime.tasks import FLASH_US, IDLE, LOAD_US
from clockd.storage import events, store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.settings.current import Settings
    from clockd.sources.rtc_edge import EdgeFinder
    from clockd.timebase.core import Timebase
    from clockd.timebase.records import Sample
    from clockd.timebase.time_change import TimeChange

_RECORD_S = const(6 * 3600)
_LOG_S = const(3 * 3600)  # the longest that a busy record may keep the log waiting
_GATHER_S = const(5)  # events come in bunches, and a write should take them all


class Keeper:
    def __init__(self, timebase: "Timebase", finder: "EdgeFinder", settings: "Settings") -> None:
        self.timebase, self.finder, self.settings = timebase, finder, settings
        self.uptime_s = 0
        self._pending: Sample | None = None
        self._busy = False
        from clockd.timebase.record_file import FORMAT, restore

        store.load("earth.json", self._adopt_table)
        store.load("time.json", lambda data, version: restore(timebase, data, version), FORMAT)
        self._saved_s = timebase.own.chip.count_s
        self.journal = events.journal = Journal(self)

    def _adopt_table(self, data: dict[str, object], _format: int) -> None:
        from clockd.timebase import earth_table

        earth_table.check(data)
        self.timebase.earth.adopt(data)

    def offer(self, sample: "Sample") -> bool:
        """From GPS or NTP. False while the clock makes no use of that source."""
        timebase = self.timebase
        if sample.source == "ut1_server":
            from clockd.timebase import ut1_server

            ut1_server.hear(timebase, sample, ticks_us())  # which raises if it is refused
            return True
        if self._busy or self._pending:
            return True
        if timebase.offer(sample, ticks_us()):
            self._pending = sample
            return True
        return bool(timebase.claims and timebase.claims.trusts(sample.source))

    def set_time(self, sample: "Sample", rewrite: bool) -> "Steps[None]":
        """Raises OSError if the chip or the flash fails."""
        while self._busy:
            yield IDLE
        self._busy, self._pending = True, None
        try:
            yield from self._learn((yield from self._write_chip(sample, rewrite)))
            finder, until_s = self.finder, self.uptime_s + 4
            # The model already counts on a new aging value, and the power may go at any moment.
            while finder.rtc and finder.rtc.aging() != self.timebase.own.chip.aging:
                if self.uptime_s > until_s:
                    break
                yield IDLE
            yield from self.save()
        finally:
            self._busy = False

    def _write_chip(self, sample: "Sample", rewrite: bool) -> "Steps[TimeChange]":
        yield LOAD_US
        from clockd.sources import rtc_writer

        return (yield from rtc_writer.set_time(self.timebase, self.finder, sample, rewrite))

    def _learn(self, change: "TimeChange") -> "Steps[None]":
        try:
            yield from memory.guarded(change.learn())
        except memory.OutOfMemory:  # the time is still good
            events.add("too little memory to learn the rate")

    def save(self) -> "Steps[None]":
        own = self.timebase.own
        yield LOAD_US
        from clockd.timebase import record_file

        yield FLASH_US
        self._saved_s, own.unsaved = own.chip.count_s, False
        if not own.writing:
            store.save("time.json", record_file.dump(self.timebase), record_file.FORMAT)

    def log(self) -> None:
        notes = self.timebase.own.notes
        while notes:
            events.add(notes.pop(0))

    def save_log(self) -> "Steps[None]":
        yield FLASH_US
        self.log()
        events.save()

    def steps(self) -> "Steps[None]":
        """A failure is logged, and is tried again later."""
        timebase, journal = self.timebase, self.journal
        own, earth, view = timebase.own, timebase.earth, timebase.view
        set_s, saved_s = own.chip.set_s, self._saved_s  # as the last run left them
        tended_s = waited_s = 0
        while True:
            if own.notes:
                yield None
                self.log()
            try:
                if self._busy:
                    pass
                elif self._pending:
                    journal.spend(ALWAYS)
                    yield from memory.guarded(self.set_time(self._pending, False))
                elif tended_s != self.uptime_s:
                    tended_s = self.uptime_s
                    dut1_undated = earth.manual_us is not None and earth.manual_day is None
                    if view.running and (dut1_undated or not journal.dated):
                        yield from memory.guarded(self._date(set_s, saved_s))
                    journal.tend()
                    waited_s = waited_s + 1 if events.unsaved else 0
                    in_hand = IN_HAND if waited_s < _LOG_S else WITH_RESERVE
                    if waited_s > _GATHER_S and journal.spend(in_hand):
                        waited_s = 0
                        yield from memory.guarded(self.save_log())
                    due = own.unsaved or own.chip.count_s - self._saved_s > _RECORD_S
                    in_hand = WITH_RESERVE if own.unsaved else IN_HAND
                    if due and view.running and not self._busy and journal.spend(in_hand):
                        yield from memory.guarded(self.save())
            except OSError as error:
                events.add(str(error))
            yield IDLE

    def _date(self, set_s: int, saved_s: int) -> "Steps[None]":
        yield LOAD_US
        from clockd.keeping import dating

        yield from dating.catch_up(self, set_s, saved_s)
