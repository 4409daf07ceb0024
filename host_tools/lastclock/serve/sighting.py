"""What was last seen of the clock, carried forward for the few seconds until the next look."""

from dataclasses import dataclass, replace

from clockd.astro.sidereal import DAY_US
from clockd.basics.instants import parse_iso
from lastclock.device.clock import Clock
from lastclock.device.console import Console
from lastclock.device.status import Status
from lastclock.iers.earth import announced_leaps
from lastclock.inputs import instants

GOOD_FOR_S = 12.0
SIDEREAL_RATE = 1.00273790935


def _tai_s(utc: str) -> float:
    day, us = parse_iso(utc)
    return day * 86400 + announced_leaps()[0].offset_s(day) + us / 1e6


@dataclass(frozen=True)
class Sighting:
    status: Status
    monotonic_s: float  # this computer's counter at the instant that `status` describes
    host_utc_us: int  # and its clock

    def is_fresh(self, monotonic_s: float, host_utc_us: int) -> bool:
        age_s = monotonic_s - self.monotonic_s
        slept_s = (host_utc_us - self.host_utc_us) / 1e6 - age_s  # the counter stops in a suspend
        return age_s < GOOD_FOR_S and slept_s < 1

    def fast_ms(self) -> float | None:
        """The clock minus this computer."""
        if self.status.utc is None:
            return None
        day, us = parse_iso(self.status.utc)
        return (day * DAY_US + us - self.host_utc_us) / 1000

    def at(self, monotonic_s: float) -> Status:
        """The clock's own time; this computer only measures how long ago it was read."""
        status, age_s = self.status, monotonic_s - self.monotonic_s
        if status.utc is not None:
            day, us = parse_iso(status.utc)
            us += round(age_s * 1e6)
            if us >= (length_us := announced_leaps()[0].day_length_s(day) * 1_000_000):
                day, us = day + 1, us - length_us
            status = replace(status, utc=instants.iso(day, us))
        if status.last_s is not None:
            last_us = round((status.last_s + age_s * SIDEREAL_RATE) * 1e6) % DAY_US
            status = replace(status, last=instants.hours_text(last_us * 1000), last_s=last_us / 1e6)
        return status


def take(clock: Clock, console: Console) -> Sighting:
    """A status is slow to make, so pings, which are stamped as they arrive, say when it held."""
    transport = console.transport
    earliest_s = transport.monotonic_s()
    status = clock.status()
    latest_s = transport.monotonic_s()
    for _ in range(2 if status.utc else 0):
        sent_s, utc = transport.monotonic_s(), console.request("ping")["utc"]
        if utc and status.utc:
            at_s = sent_s - (_tai_s(utc) - _tai_s(status.utc))
            earliest_s = max(earliest_s, min(at_s, latest_s))
    age_s = transport.monotonic_s() - earliest_s
    return Sighting(status, earliest_s, transport.utc_us() - round(age_s * 1e6))
