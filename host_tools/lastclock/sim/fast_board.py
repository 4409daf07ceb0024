"""The firmware's timebase alone, on CPython, against the simulator's DS3231.

The timebase hears the chip only when something happens, and at least once an hour.
"""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from clockd.basics.civil import date_of, day_of
from clockd.settings import rules
from clockd.timebase import earth_table, record_file, verdict
from clockd.timebase.core import Timebase
from clockd.timebase.records import UNMEASURED_US, Edge, Reading, Sample
from clockd.timebase.time_change import TimeChange
from clockd.timebase.view import View
from lastclock.errors import DeviceError, LinkError
from lastclock.sim.agenda import Agenda
from lastclock.sim.world.cpu import Cpu
from lastclock.sim.world.ds3231 import Ds3231

if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps

_DAY_US = 86_400_000_000
_HOUR_US = 3_600_000_000
_EDGE_SLOP_US = 50
_RECORD_S = 6 * 3600
_LINK_US = 500  # what a sync over USB adds to the computer's own uncertainty


def _finish(steps: "Steps[None]") -> None:
    for _ in steps:
        pass


class FastBoard:
    """Times are true microseconds from 2000-01-01 UTC. Its methods are VirtualSimulator's."""

    def __init__(self, start_us: int) -> None:
        self.now_us = start_us
        self.chip = Ds3231(lambda: self.now_us)
        self.cpu = Cpu(lambda: self.now_us)
        self.values = rules.defaults()
        self.log: list[str] = []
        self.saves = 0
        self.timebase: Timebase | None = None
        self._agenda = Agenda()
        self._dut1_day: int | None = None
        self._table: dict[str, Any] | None = None
        self._record = ""
        self._saved_s = 0
        self._attached = True
        self.power(True)

    def ticks(self) -> int:
        return self.cpu.ticks_us(self.now_us)

    def schedule(self, at_us: int, action: Callable[[], object]) -> None:
        self._agenda.add(at_us, action)

    def run(self, seconds: float) -> None:
        until_us = self.now_us + round(seconds * 1e6)
        while True:
            latest_us = min(until_us, self.now_us + _HOUR_US) if self.timebase else until_us
            self.now_us = max(self.now_us, self._agenda.next_us(latest_us))
            self._hear()
            self._agenda.act(self.now_us)
            if self.now_us >= until_us:
                return

    def adjust(self, part: str, changes: Mapping[str, Any]) -> None:
        if part == "rtc":
            self._attached = changes.get("attached", self._attached)
            self.chip.adjust(**{name: changes[name] for name in changes if name != "attached"})
        else:
            assert part == "cpu"
            vars(self.cpu).update(changes)

    def power(self, on: bool) -> None:
        if not on:
            self.timebase = None
        elif self.timebase is None:
            self.cpu.start()
            timebase = self.timebase = Timebase(self.values, self.ticks())
            if self._table:
                timebase.earth.adopt(self._table)
            if self._record:
                record_file.restore(timebase, json.loads(self._record), record_file.FORMAT)
            timebase.configure(self._dut1_day)
            self._hear()

    def _on(self) -> Timebase:
        if self.timebase is None:
            raise LinkError("the power is off")
        return self.timebase

    def _write(self, register: int, *values: int) -> None:
        self.chip.start(False)
        for byte in (register, *values):
            self.chip.write(byte)

    def _read(self) -> tuple[Reading, Edge]:
        self.chip.catch_up()
        registers = self.chip.registers
        second, minute, hour, _, day, month, year = (b - 6 * (b >> 4) for b in registers[:7])
        count_s = day_of(2000 + year, month % 80, day) * 86400 + hour * 3600 + minute * 60 + second
        quarter_c = int.from_bytes(registers[0x11:0x13], "big", signed=True) >> 6
        tag = int.from_bytes(registers[7:11], "little")
        since_us = self.chip.phase_ns * 1_000_000 // (1_000_000_000 + self.chip.rate_ppb())
        edge = Edge(count_s, self.cpu.ticks_us(self.now_us - since_us), _EDGE_SLOP_US, True)
        return Reading(count_s, tag, bool(registers[0x0F] & 0x80), quarter_c), edge

    def _hear(self) -> None:
        timebase = self.timebase
        if timebase is None:
            return
        # The running clock has not been kept going meanwhile, so it starts afresh.
        timebase.steering.stop("starting")
        timebase.clock.step(timebase.clock.tai_s * 1_000_000, self.ticks())
        if self._attached and self.chip.running:
            timebase.hear(*self._read(), self.ticks())
        else:
            timebase.hear("rtc_stopped" if self._attached else "rtc_missing", None, self.ticks())
        own, view = timebase.own, timebase.view
        self.log += [note for note in own.notes if not note.startswith("fault")]
        own.notes.clear()
        if view.running and self.values["dut1"] is not None and self._dut1_day is None:
            self._dut1_day = timebase.earth.manual_day = view.day
        if view.running and (own.unsaved or own.chip.count_s - self._saved_s > _RECORD_S):
            self._save(timebase)

    def _save(self, timebase: Timebase) -> None:
        self._record = json.dumps(record_file.dump(timebase))
        self._saved_s, timebase.own.unsaved = timebase.own.chip.count_s, False
        self.saves += 1

    def set(self, texts: Mapping[str, str]) -> None:
        timebase = self._on()
        rules.apply(self.values, dict(texts))
        if "dut1" in texts:
            self._dut1_day = timebase.view.day if timebase.view.running else None
        timebase.configure(self._dut1_day)

    def load_table(self, table: dict[str, Any]) -> None:
        earth_table.check(table)
        self._on().adopt_table(table, self.ticks())
        self._table = table

    def sample(self, source: str, error_us: int, within_us: int) -> Sample:
        """From something that is this much fast, now."""
        tai_us = self._on().view.tai_us(*divmod(self.now_us + error_us, _DAY_US))
        return Sample(source, tai_us, self.ticks(), within_us, True)

    def offer(self, sample: Sample) -> None:
        timebase = self._on()
        if timebase.offer(sample, self.ticks()):
            self.set_time(sample, rewrite=False)
        elif timebase.own.unsaved:
            self._save(timebase)

    def sync(self, error_s: float = 0, within_s: float = 0, synchronised: bool = True) -> None:
        """From a computer that is this much fast."""
        error_us, within_us = round(error_s * 1e6), round(within_s * 1e6) + _LINK_US
        if synchronised:
            self.set_time(self.sample("host", error_us, within_us))
            return
        guess = self.sample("host?", error_us, max(within_us, UNMEASURED_US))
        if verdict.worth_taking(self._on().own, guess):
            self.set_time(guess)

    def trust(self, name: str) -> None:
        timebase = self._on()
        if sample := verdict.trust(timebase.own, timebase.claims, name):
            self.set_time(sample)
        self._hear()

    def set_time(self, sample: Sample, rewrite: bool = True) -> None:
        """Takes up to two seconds, as on a board."""
        timebase = self._on()
        if not (self._attached and self.chip.running):
            raise DeviceError("the RTC does not answer")
        change = TimeChange(timebase, sample, rewrite, self.ticks())
        if change.rewrite:
            tag, count_s, at_ticks = change.plan(self.ticks())
            self._write(7, *tag.to_bytes(4, "little"))
            self._wait(timebase, self.cpu.true_us_of(at_ticks) - self.now_us)
            (year, month, day), second = date_of(count_s // 86400), count_s % 86400
            fields = (second % 60, second // 60 % 60, second // 3600, 1, day, month, year - 2000)
            self._write(0, *(value + 6 * (value // 10) for value in fields))
            self._write(0x0F, 0)
            self._wait(timebase, 1_120_000)
            change.written(self._read()[1], self.ticks())
        _finish(change.learn())
        self._write(0x10, timebase.own.chip.aging & 0xFF)
        self._write(0x0E, 0x20)
        self._save(timebase)
        self._hear()

    def _wait(self, timebase: Timebase, duration_us: int) -> None:
        self.run(duration_us / 1e6)
        if self.timebase is not timebase:
            raise LinkError("the power was cut")

    def view(self) -> View:
        """With the astronomy brought up to date."""
        timebase = self._on()
        self._hear()
        for need_us in timebase.sky.steps():
            if need_us == 0:
                break
        timebase.judge()
        return timebase.view

    def fast_us(self) -> int | None:
        """The clock's UTC minus the truth."""
        view = self._on().view
        if not view.running:
            return None
        tai_s, us = view.at(self.ticks())
        day, second = view.utc(tai_s)
        return day * _DAY_US + second * 1_000_000 + us - self.now_us
