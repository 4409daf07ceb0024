"""Whether this computer's own clock can be trusted, and how far, by the system's own account."""

import ctypes
import re
import subprocess
import sys
from typing import NamedTuple

_UNKNOWN_S = 1.0  # allowed to a system that says nothing of its clock
_UNESTIMATED_S = 0.2  # what systemd-timesyncd aims for; it reports an error of zero
_KERNEL_LIMIT_US = 16_000_000  # the kernel's maximum error stops here, and means "no time"
_STA_NANO = 0x2000
_CHRONY_LOCAL = "7F7F0101"  # the reference of a chronyd that follows nothing but itself
_WINDOWS_LOCAL = b"0x4C4F434C"  # "LOCL", the same for Windows


class HostClock(NamedTuple):
    synchronised: bool | None  # None if the system cannot say
    error_s: float = 0.0  # the most that the system thinks it may be wrong


class _Timex(ctypes.Structure):
    _fields_ = (
        ("modes", ctypes.c_uint),
        ("offset", ctypes.c_long),
        ("freq", ctypes.c_long),
        ("maxerror", ctypes.c_long),
        ("esterror", ctypes.c_long),
        ("status", ctypes.c_int),
        ("rest", ctypes.c_char * 512),
    )


def inspect() -> HostClock:
    try:
        if sys.platform == "win32":
            return _from_w32tm(_output("w32tm", "/query", "/status", "/verbose"))
        kernel = _from_kernel(_read_kernel())
    except (OSError, AttributeError, ValueError, subprocess.SubprocessError):
        return HostClock(None, _UNKNOWN_S)
    if not kernel.synchronised:
        return kernel
    # The kernel's figure grows by 0.5 ms each second between polls. chrony knows the real drift.
    try:
        return _from_chrony(_output("chronyc", "-c", "tracking")) or kernel
    except (OSError, ValueError, subprocess.SubprocessError):
        return kernel


def _output(*command: str) -> bytes:
    """Empty if the command fails, as each does when its service is not running."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=5)
    return b"" if done.returncode else done.stdout


def _read_kernel() -> _Timex:
    timex = _Timex()  # with no mode bits set, the call only reads
    if ctypes.CDLL(None).ntp_adjtime(ctypes.byref(timex)) < 0:
        raise OSError("ntp_adjtime failed")
    return timex


def _from_kernel(timex: _Timex) -> HostClock:
    """The flag STA_UNSYNC is no guide: a service leaves it set to keep the kernel off the RTC."""
    if timex.maxerror >= _KERNEL_LIMIT_US:
        return HostClock(False)
    unslewed_s = abs(timex.offset) / (1e9 if timex.status & _STA_NANO else 1e6)
    error_s = max(timex.maxerror, timex.esterror) / 1e6 + unslewed_s
    return HostClock(True, error_s if timex.esterror > 0 else max(error_s, _UNESTIMATED_S))


def _from_chrony(report: bytes) -> HostClock | None:
    """The bound that chronyc's manual gives under `tracking`. None if chrony has no source."""
    reference, _, _, _, offset_s, *_, delay_s, dispersion_s, _, leap = report.decode().split(",")
    if reference == _CHRONY_LOCAL or leap.strip() == "Not synchronised":
        return None
    return HostClock(True, abs(float(offset_s)) + float(dispersion_s) + float(delay_s) / 2)


def _from_w32tm(report: bytes) -> HostClock:
    """Its labels are translated, in any code page, so each figure is known by its place."""
    if not report:
        return HostClock(False)
    lines = [line for line in report.splitlines() if line.strip()]
    leap, _, _, delay, dispersion, reference, _, _, _, offset, *_ = lines
    unsynchronised = re.search(rb"3 ?\(", leap) or _WINDOWS_LOCAL in reference
    error_s = _seconds(offset) + _seconds(dispersion) + _seconds(delay) / 2
    return HostClock(not unsynchronised, error_s)


def _seconds(line: bytes) -> float:
    """The size of the figure on that line, without its sign."""
    if not (figure := re.search(rb"(\d+)[.,](\d+)", line)):
        raise ValueError("w32tm gave no figure")
    return float(b".".join(figure.groups()))
