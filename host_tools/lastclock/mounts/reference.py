"""The clock's time and site, carried on this computer's monotonic counter."""

from time import sleep

from clockd.basics.instants import parse_iso
from lastclock.device import status, sync
from lastclock.device.console import Console
from lastclock.errors import DeviceError

SIDEREAL_RATE = 1.002_737_909_35  # sidereal seconds in a second
DAY_S = 86_400
_JUMP_S = 0.1  # more than the clock is steered by, or this computer drifts, during one sync


def wrapped(value: float, period: float) -> float:
    return (value + period / 2) % period - period / 2


def _utc_s(instant: str) -> float:
    day, us = parse_iso(instant)
    return day * DAY_S + us / 1e6


def _untrusted(state: str) -> DeviceError:
    return DeviceError(f"the clock's own time is not trusted: {state}")


class Reference:
    """Instants are readings of `now_s`, and UTC counts from 2000-01-01 in days of 86,400 s.

    This computer's time of day cancels out, so it may be as wrong as it likes.
    """

    def __init__(self, console: Console) -> None:
        self._console = console
        self.now_s = console.transport.monotonic_s
        self.settings: dict[str, str] = console.request("get")
        reading = sync.measure(console)
        computer_utc_s, counter_s = console.transport.utc_us() / 1e6, self.now_s()
        now = status.from_reply(console.request("status"))
        if not now.valid or now.utc is None or now.last_s is None or reading.fast_ms is None:
            raise _untrusted(now.state)
        self._utc_at_zero_s = computer_utc_s + reading.fast_ms / 1e3 - counter_s
        self._last_at_utc = now.last_s, _utc_s(now.utc)
        self.within_s = reading.within_us / 1e6
        self.dut1_s = now.dut1_s
        self.longitude_deg, self.latitude_deg = now.longitude_deg or 0.0, now.latitude_deg
        self.confirmed_s = self.now_s()

    def confirm(self) -> None:
        """Raises unless the clock still trusts this time. A leap second counts as a change."""
        asked_s = self.now_s()
        now = status.from_reply(self._console.request("status"))
        self.confirmed_s = self.now_s()
        if not now.valid or now.utc is None:
            raise _untrusted(now.state)
        earliest_s, latest_s = self.utc_s(asked_s), self.utc_s(self.confirmed_s)
        if not earliest_s - _JUMP_S <= _utc_s(now.utc) <= latest_s + _JUMP_S:
            raise DeviceError("the clock's time changed")

    def utc_s(self, at_s: float) -> float:
        return self._utc_at_zero_s + at_s

    def ut1_s(self, at_s: float) -> float:
        return self.utc_s(at_s) + self.dut1_s

    def last_s(self, at_s: float) -> float:
        last_s, utc_s = self._last_at_utc
        return (last_s + (self.utc_s(at_s) - utc_s) * SIDEREAL_RATE) % DAY_S

    def instant_s(self, utc_s: float) -> float:
        return utc_s - self._utc_at_zero_s

    def wait_until(self, at_s: float) -> None:
        sleep(max(0.0, at_s - self.now_s()))
