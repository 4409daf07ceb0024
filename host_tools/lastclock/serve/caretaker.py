"""Visits the clock every few seconds, does what is due, and lets go of the port between visits."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from clockd.basics.instants import parse_iso
from lastclock.device import doctor, drift_plot, hostclock, ports
from lastclock.device.clock import Clock
from lastclock.device.console import Console, Silence, Transport
from lastclock.device.doctor import Finding
from lastclock.errors import DeviceError, InputError, LastclockError
from lastclock.iers import earth as iers
from lastclock.serve import duties, sighting
from lastclock.serve.sighting import Sighting

VISIT_EVERY_S = 3.0
_SILENT_EVERY_S = 8.0  # the board may be at its prompt, or being flashed
_DETAILS_EVERY_S = 30
_RETRY_S = 600


@dataclass(frozen=True)
class Knowledge:
    """All that the page is made from. It is replaced whole, so other threads need no lock."""

    seen: Sighting | None = None
    absence: str = "the clock has not been read yet"  # why `seen` is missing, or growing old
    findings: tuple[Finding, ...] = ()
    drift_summary: str = ""
    drift_svg: str = ""


class Caretaker:
    def __init__(self, connect: Callable[[], Transport], log: Callable[[str], None]) -> None:
        self._connect, self._log = connect, log
        self.knowledge = Knowledge()
        self._said: dict[str, str | None] = {}
        self._silences = 0
        self._not_before_s: dict[str, float] = {}
        self._settings: dict[str, str] = {}
        self._events: list[str] = []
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
            self._not_before_s.pop("details", None)  # which that program may change
            self.knowledge = replace(self.knowledge, absence="another program has the clock's port")
            return 0.5
        # A reply that noise has changed can be wrong in any way, and must not end the service.
        except (LastclockError, LookupError, TypeError, ValueError) as error:
            known = isinstance(error, LastclockError)
            absence = str(error) if known else f"the clock's reply is unreadable ({error!r})"
            self.knowledge = Knowledge(absence=absence)
            self._not_before_s.pop("details", None)
            self._log_change("link", f"No clock: {absence}")
            self._silences = self._silences + 1 if isinstance(error, Silence) else 0
            return _SILENT_EVERY_S if self._silences > 2 else 1.0
        self._silences = 0
        return VISIT_EVERY_S

    def _attend(self, clock: Clock, console: Console) -> None:
        transport = console.transport
        seen = self._look(clock, console)
        self._log_change("link", f"Found the clock ({clock.board}) on {transport.name}")
        if self._sync(clock, seen, transport.monotonic_s()):
            seen = self._look(clock, console)
        if self._load_table(clock, seen, transport.monotonic_s()):
            seen = self._look(clock, console)
        problem = doctor.STATES.get(seen.status.state, (seen.status.state,))[0]
        verdict = "valid" if seen.status.valid else f"NOT valid: {problem}"
        self._log_change("state", f"The time is {verdict}")

    def _look(self, clock: Clock, console: Console) -> Sighting:
        knowledge = self.knowledge
        seen = sighting.take(clock, console)
        before = knowledge.seen and knowledge.seen.status.sync_age_s
        if (seen.status.sync_age_s or 0) < (before or 0) and seen.status.source == "host":
            self._not_before_s.pop("details", None)
        if self._due("details", console.transport.monotonic_s(), _DETAILS_EVERY_S):
            self._settings, self._events, drift = clock.settings(), clock.log(), clock.drift()
            knowledge = replace(
                knowledge, drift_summary=drift.summary, drift_svg=drift_plot.svg(drift)
            )
        findings = (
            *doctor.examine(seen.status, self._settings, self._events),
            *self._notes.values(),
        )
        self.knowledge = replace(
            knowledge, seen=seen, absence="the clock is slow to answer", findings=findings
        )
        return seen

    def _sync(self, clock: Clock, seen: Sighting, now_s: float) -> bool:
        """Returns whether the clock may have changed."""
        host = hostclock.inspect() if duties.sync_is_due(seen.status) else None
        reason = host and duties.why_not_sync(seen, host)
        self._log_change("sync", reason and f"Not syncing: {reason}")
        self._notes.pop("held", None)
        if reason:
            remedy = "none: it goes ahead once that ends"
            self._notes["held"] = Finding(False, f"the daily sync is waiting: {reason}", remedy)
        if host is None or reason or not self._due("sync", now_s, _RETRY_S):
            return False
        self._not_before_s.pop("details", None)
        self._notes.pop("stepped", None)
        try:
            result = clock.sync()
        except (DeviceError, InputError) as error:
            self._log(f"Could not sync: {error}")
            return True
        before_ms, warnings = result.offset_before_ms, result.warnings
        if duties.disagrees(seen, host):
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
        words = f"Loaded UT1 data from {table.source}, which run until {table.ends}"
        self._log("; ".join([words, *table.warnings]))
        return True
