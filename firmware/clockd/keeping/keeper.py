"""Carries out the timebase's orders: log this, save that, set the chip."""

from time import ticks_us

from micropython import const

from clockd.keeping.journal import IN_HAND, WITH_RESERVE, Journal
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
        self.timebase, self._finder, self._settings = timebase, finder, settings
        self.uptime_s = 0
        self._pending: Sample | None = None
        self._busy = False
        from clockd.timebase.record_file import FORMAT, restore

        store.load("earth.json", self._adopt_table)
        store.load("time.json", lambda data, version: restore(timebase, data, version), FORMAT)
        self._saved_s = timebase.own.chip.count_s
        self._journal = events.journal = Journal(timebase.view, finder, lambda: self.uptime_s)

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
            finder, until_s = self._finder, self.uptime_s + 4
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

        return (yield from rtc_writer.set_time(self.timebase, self._finder, sample, rewrite))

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

    def steps(self) -> "Steps[None]":
        """A failure is logged, and is tried again later."""
        own, view, journal = self.timebase.own, self.timebase.view, self._journal
        set_s, saved_s = own.chip.set_s, self._saved_s
        tended_s = quiet_s = 0  # uptimes; the log had nothing to save at the second
        while True:
            if own.notes:
                yield None
                self.log()
            try:
                if self._busy:
                    pass
                elif journal.undated_s is not None and view.running and view.problem != "starting":
                    ours = own.chip.set_s == set_s
                    yield from memory.guarded(self._date_log(saved_s if ours else None))
                elif self._pending:
                    journal.spend()
                    yield from memory.guarded(self.set_time(self._pending, False))
                elif tended_s != self.uptime_s:
                    tended_s = self.uptime_s
                    quiet_s = quiet_s if events.unsaved else tended_s
                    journal.tend()
                    if self._log_due(tended_s - quiet_s):
                        quiet_s = tended_s
                        journal.spend()
                        yield from memory.guarded(self.save_log())
                    if self._record_due():
                        journal.spend()
                        yield from memory.guarded(self.save())
                    if self._dut1_due():
                        journal.spend()
                        yield from memory.guarded(self._date_dut1())
            except OSError as error:
                events.add(str(error))
            yield IDLE

    def _date_log(self, saved_s: int | None) -> "Steps[None]":
        yield LOAD_US
        from clockd.keeping import dating

        view, rtc = self.timebase.view, self._finder.rtc
        if view.running and rtc:
            dating.begin(self._journal, view.tai_s, self.uptime_s, saved_s, rtc.slate())

    def _log_due(self, waited_s: int) -> bool:
        allowed = IN_HAND if waited_s < _LOG_S else WITH_RESERVE
        return waited_s >= _GATHER_S and self._journal.owed < allowed

    def _record_due(self) -> bool:
        """A change that the bound rests on has a reserve of writes."""
        own, owed = self.timebase.own, self._journal.owed
        stale = own.chip.count_s - self._saved_s > _RECORD_S
        due = owed < WITH_RESERVE if own.unsaved else stale and owed < IN_HAND
        return due and self.timebase.view.running

    def save_log(self) -> "Steps[None]":
        yield FLASH_US
        self.log()
        events.save()

    def _dut1_due(self) -> bool:
        """Whether a manual dut1 was given before the date was known, as it now is."""
        earth = self.timebase.earth
        undated = earth.manual_us is not None and earth.manual_day is None
        return undated and self.timebase.view.running and self._journal.owed < IN_HAND

    def _date_dut1(self) -> "Steps[None]":
        yield LOAD_US
        settings, day = self._settings, self.timebase.view.day
        self.timebase.configure(day)
        yield from settings.change({"dut1": settings.stored["dut1"]}, day)
