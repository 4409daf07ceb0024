"""Scripting a sidereal clock. The names in `__all__` are the public API: see docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from clockd import VERSION
from lastclock.errors import DeviceError, InputError, LastclockError, LastclockWarning, LinkError

if TYPE_CHECKING:
    from lastclock.device.clock import Clock
    from lastclock.device.drift import Drift
    from lastclock.device.selftest import SelfTest
    from lastclock.device.status import Status
    from lastclock.device.sync import SyncResult
    from lastclock.iers.earth import TableReport
    from lastclock.mounts.comparison import MountCheck
    from lastclock.sky.almanac import Verification, verify
    from lastclock.sky.almanac_year import AlmanacYear, almanac_year
    from lastclock.sky.sidereal import (
        SiderealTime,
        sidereal_time,
        sidereal_times,
        utc_of_sidereal_time,
    )

__version__ = VERSION
__all__ = [
    "AlmanacYear",
    "Clock",
    "DeviceError",
    "Drift",
    "InputError",
    "LastclockError",
    "LastclockWarning",
    "LinkError",
    "MountCheck",
    "SelfTest",
    "SiderealTime",
    "Status",
    "SyncResult",
    "TableReport",
    "Verification",
    "almanac_year",
    "sidereal_time",
    "sidereal_times",
    "utc_of_sidereal_time",
    "verify",
]
_MODULES = (
    "sky.sidereal",
    "iers.earth",
    "sky.almanac",
    "sky.almanac_year",
    "device.status",
    "device.sync",
    "device.drift",
    "device.selftest",
    "mounts.comparison",
    "device.clock",
)


def __getattr__(name: str) -> object:
    # Imported on demand, so that `lastclock lst` does not pay for the rest.
    if name in __all__:
        for module in _MODULES:
            if found := getattr(import_module(f"lastclock.{module}"), name, None):
                return found
    raise AttributeError(f"module 'lastclock' has no attribute {name!r}")
