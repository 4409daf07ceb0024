"""`mount sync` and `mount check`, by whichever route leads to the mount."""

import os
from pathlib import Path
from typing import Any

from lastclock.device import status
from lastclock.device.console import Console
from lastclock.errors import DeviceError, InputError
from lastclock.mounts import address, alpaca_reading, alpaca_sync, comparison, dialect
from lastclock.mounts.address import AlpacaDevice, SerialPort, TcpPort
from lastclock.mounts.alpaca_client import Telescope
from lastclock.mounts.comparison import Finding, MountCheck, Site
from lastclock.mounts.reference import Reference

BAUDS = range(300, 921_601)
_WIRED_SYNC_S, _WIRED_CHECK_S = 180, 30


def sync(console: Console, to: str | Path | None, baud: int | None, force: bool) -> dict[str, Any]:
    where = _where(console, to, baud)
    if where is None:
        return console.request("mount sync" + (" force=on" if force else ""), _WIRED_SYNC_S)
    try:
        reference = Reference(console)
    except DeviceError as error:
        raise DeviceError(f"nothing was set; {error}") from error
    if isinstance(where, AlpacaDevice):
        return alpaca_sync.sync(Telescope(where, reference.now_s), reference, force)
    return dialect.sync(where, reference, baud, force)


def check(
    console: Console, to: str | Path | None, baud: int | None, tolerance: str | float
) -> MountCheck:
    tolerance_s = comparison.parse_tolerance_s(tolerance)
    where = _where(console, to, baud)
    if where is None:
        return comparison.judge(_wired(console), tolerance_s)
    reference = Reference(console)
    if isinstance(where, AlpacaDevice):
        found = alpaca_reading.check(Telescope(where, reference.now_s), reference)
    else:
        found = dialect.check(where, reference, baud)
    reference.confirm()
    return comparison.judge(found, tolerance_s)


def _where(
    console: Console, to: str | Path | None, baud: int | None
) -> SerialPort | TcpPort | AlpacaDevice | None:
    where = None if to is None else address.parse(to)
    if isinstance(where, SerialPort):
        if os.path.realpath(where.name) == os.path.realpath(console.transport.name):
            raise InputError(f"{where.name} is the clock's own port; give the mount's")
        if baud is not None and baud not in BAUDS:
            raise InputError(f"the baud rate is from {BAUDS[0]} to {BAUDS[-1]}")
    elif baud is not None:
        raise InputError("a baud rate is only for a mount on one of this computer's serial ports")
    return where


def _wired(console: Console) -> Finding:
    try:
        return comparison.from_reply(console.request("mount check", _WIRED_CHECK_S))
    except InputError:  # an older firmware, which only watches
        now = status.from_reply(console.request("status"))
    if now.mount is None:
        raise DeviceError("set feed=mount first, or give --to")
    if not now.valid:
        raise DeviceError(f"the clock's own time is not trusted: {now.state}")
    if now.mount["fast_ms"] is None:
        raise DeviceError(f"the mount has not been read: {now.mount['state']}")
    warning = "this clock's firmware is too old to check the site; run `lastclock flash`"
    return Finding(now.mount["fast_ms"], now.mount["within_ms"], Site(), [warning])
