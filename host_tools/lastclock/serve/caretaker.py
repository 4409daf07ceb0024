"""Visits the clock every few seconds, does what is due, and lets go of the port between visits."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from clockd.basics.instants import parse_iso
from lastclock.device import doctor, drift_plot, hostclock, ports
from lastclock.device.clock import Clock
from lastclock.device.console import Console, Silence, Transport
from lastclock.device.doctor import Finding
from lastclock.device.hostclock import HostClock
from lastclock.errors import DeviceError, InputError, LastclockError
from lastclock.iers import earth as iers
from lastclock.serve import duties, sighting
from lastclock.serve.journal import EventJournal, FindingJournal
from lastclock.serve.sighting import Sighting

VISIT_EVERY_S = 3.0
_SILENT_EVERY_S = 8.0  # the board may be at its prompt, or being flashed
_DETAILS_EVERY_S = 8
_DRIFT_EVERY_S = 60
_HOST_EVERY_S = 60  # asking may start a program
_RETRY_S = 600


@dataclass(frozen=True)
class Knowledge:
    """All that the page is made from. It is replaced whole, so other threads need no lock."""

    seen: Sighting | None = None
    absence: str = "the clock has not been read yet"  # why `seen` is missing, or growing old
    findings: tuple[Finding, ...] = ()
    drift_summary: str = ""
    drift_svg: str = ""
    plots: dict[str, str] = field(default_factory=dict)  # SVG, by title
    events: tuple[str, ...] = ()
    target_ra_s: float | None = None


class Caretaker:
    def __init__(
        self,
        connect: Callable[[], Transport],
        log: Callable[[str], None],
        host_error_s: float | None = None,
        bookmark: Path | None = None,
    ) -> None:
        self._connect, self._log, self._host_error_s = connect, log, host_error_s
        self._event_journal = EventJournal(log, bookmark)
        self._finding_journal = FindingJournal(log)
        self._host = HostClock(None)
        self.knowledge = Knowledge()
        self._said: dict[str, str | None] = {}
        self._silences = 0
        self._not_before_s: dict[str, float] = {}
        self._settings: dict[str, str] = {}
        self._events: list[str] = []
        self._firmware_findings: list[Finding] = []
        self._notes: dict[str, Finding] = {}

    def _log_change(self, topic: str, text: str | None) -> None:
        if text and self._said.get(topic) != text:
            self._log(text)
        self._said[topic] = text

    def _due(self, duty: str, now_s: float, every_s: float) -> bool:
        if now_s < self._not_before_s.get(duty, now_s):
            return False
        self._not_before_s[duty] = now_s + every_s
        return True

    def _reread(self) -> None:
        """The clock may have changed, so the next look takes in everything."""
        self._not_before_s.pop("details", None)
        self._not_before_s.pop("drift", None)

    def visit(self) -> float:
        """Returns how long to wait before the next."""
        with suppress(InputError):  # which is reported when the data are wanted
            iers.load()  # slow whenever they have changed, so not while the port is held
        try:
            with closing(self._connect()) as transport:
                console = Console(transport)
                console.greet(attempts=1)  # so that a silent port is not held for long
                self._attend(Clock(transport), console)
        except ports.Busy:
            self._reread()
            self.knowledge = replace(self.knowledge, absence="another program has the clock's port")
            return 0.5
        # A reply that noise has changed can be wrong in any way, and must not end the service.
        except (LastclockError, LookupError, TypeError, ValueError) as error:
            known = isinstance(error, LastclockError)
            absence = str(error) if known else f"the clock's reply is unreadable ({error!r})"
            self.knowledge = Knowledge(absence=absence)
            self._reread()
            self._log_change("link", f"No clock: {absence}")
            self._silences = self._silences + 1 if isinstance(error, Silence) else 0
            return _SILENT_EVERY_S if self._silences > 2 else 1.0
        self._silences = 0
        return VISIT_EVERY_S

    def _attend(self, clock: Clock, console: Console) -> None:
        transport, self._firmware_findings = console.transport, doctor.of_firmware(clock.firmware)
        seen = self._look(clock, console)
        self._log_change("link", f"Found the clock ({clock.board}) on {transport.name}")
        self._tell_events()
        if self._sync(clock, seen, transport.monotonic_s()):
            seen = self._look(clock, console)
        if self._load_table(clock, seen, transport.monotonic_s()):
            seen = self._look(clock, console)
        self._log_change("state", f"The time is {'valid' if seen.status.valid else 'NOT valid'}")
        self._finding_journal.hear(self.knowledge.findings, transport.monotonic_s())

    def _tell_events(self) -> None:
        self._event_journal.hear(self._events)
        if self._event_journal.waiting:
            self._not_before_s.pop("details", None)

    def _look(self, clock: Clock, console: Console) -> Sighting:
        knowledge = self.knowledge
        seen = sighting.take(clock, console)
        before = knowledge.seen and knowledge.seen.status.sync_age_s
        if (seen.status.sync_age_s or 0) < (before or 0) and seen.status.source == "host":
            self._reread()
        now_s = console.transport.monotonic_s()
        if self._due("details", now_s, _DETAILS_EVERY_S):
            self._settings, self._events = clock.settings(), clock.log()
            hours = self._settings.get("target_ra", "none")
            target_ra_s = None if hours == "none" else float(hours) * 3600
            knowledge = replace(knowledge, events=tuple(self._events), target_ra_s=target_ra_s)
        if self._due("drift", now_s, _DRIFT_EVERY_S):
            drift = clock.drift()
            knowledge = replace(
                knowledge,
                drift_summary=drift.summary,
                drift_svg=drift_plot.svg(drift),
                plots=drift_plot.svgs(drift),
            )
        self._publish(replace(knowledge, seen=seen, absence="the clock is slow to answer"), seen)
        return seen

    def _publish(self, knowledge: Knowledge, seen: Sighting) -> None:
        found = self._firmware_findings + doctor.examine(seen.status, self._settings, self._events)
        self.knowledge = replace(knowledge, findings=(*found, *self._notes.values()))

    def _may_sync(self, seen: Sighting, now_s: float) -> bool:
        due, wait = duties.sync_is_due(seen.status), None
        if due:
            if self._due("host", now_s, _HOST_EVERY_S):
                self._host = hostclock.inspect()
            if self._host_error_s is not None:
                self._host = self._host._replace(error_s=self._host_error_s)
            wait = duties.why_not_sync(seen, self._host, self._host_error_s is not None)
        self._notes.pop("held", None)
        if wait and wait.remedy:
            problem = f"the clock is not being synced: {wait.reason}"
            self._notes["held"] = Finding(False, problem, wait.remedy)
        else:
            self._log_change("sync", wait and f"Not syncing: {wait.reason}")
        self._publish(self.knowledge, seen)
        return due and wait is None and self._due("sync", now_s, _RETRY_S)

    def _sync(self, clock: Clock, seen: Sighting, now_s: float) -> bool:
        """Returns whether the clock may have changed."""
        if not self._may_sync(seen, now_s):
            return False
        self._reread()
        self._notes.pop("stepped", None)
        try:
            result = clock.sync(self._host_error_s)
        except (DeviceError, InputError) as error:
            self._log(f"Could not sync: {error}")
            return True
        declined = "Not syncing: this computer's time is too rough to improve the clock's"
        self._log_change("declined", None if result.changed else declined)
        if not result.changed:
            return False
        before_ms, warnings = result.offset_before_ms, result.warnings
        if duties.disagrees(seen, self._host):
            problem = (
                f"the last sync found the clock {before_ms or 0:+.0f} ms off, outside its bound"
            )
            remedy = "one of the two was wrong: check this computer's clock, and `lastclock drift`"
            self._notes["stepped"] = Finding(True, problem, remedy)
            warnings = ["that is outside the clock's bound", *warnings]
        found = "it had no time" if before_ms is None else f"it was {before_ms:+.1f} ms off"
        self._log("; ".join([f"Synced the clock: {found}", *warnings]))
        return True

    def _load_table(self, clock: Clock, seen: Sighting, now_s: float) -> bool:
        status = seen.status
        if status.utc is None:  # without the date, nothing says which data are current
            return False
        try:
            offered = iers.load().table(parse_iso(status.utc)[0])[1]
            if not (duties.table_is_newer(offered, status) and self._due("table", now_s, _RETRY_S)):
                return False
            table = clock.load_iers()
        except (DeviceError, InputError) as error:
            self._log_change("table", f"Could not load UT1 data: {error}")
            return False
        self._said["table"] = None
        self._reread()
        words = f"Loaded UT1 data from {table.source}, which run until {table.ends}"
        self._log("; ".join([words, *table.warnings]))
        return True
