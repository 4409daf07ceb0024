"""Whether this computer's own clock can be trusted, where the system can tell."""

import ctypes
import subprocess
import sys
from typing import NamedTuple

_TIME_ERROR = 5


class HostClock(NamedTuple):
    synchronised: bool | None
    error_s: float = 0.0  # the system's own estimate, if it has one


class _Timex(ctypes.Structure):
    _fields_ = (
        ("modes", ctypes.c_uint),
        ("offset", ctypes.c_long),
        ("freq", ctypes.c_long),
        ("maxerror", ctypes.c_long),
        ("esterror", ctypes.c_long),
        ("rest", ctypes.c_char * 512),
    )


def inspect() -> HostClock:
    try:
        if sys.platform == "win32":
            report = subprocess.run(["w32tm", "/query", "/status"], capture_output=True, timeout=5)
            # Its first line is the leap indicator in every language; 3 is "not synchronised".
            indicator = report.stdout.partition(b":")[2].strip()[:1]
            return HostClock(report.returncode == 0 and indicator != b"3")
        timex = _Timex()  # with no mode bits set, the call only reads
        state = ctypes.CDLL(None).ntp_adjtime(ctypes.byref(timex))
    except (OSError, AttributeError, subprocess.SubprocessError):
        return HostClock(None)
    if state < 0:
        return HostClock(None)
    if state == _TIME_ERROR:
        return HostClock(False)
    return HostClock(True, timex.esterror / 1e6 if timex.esterror < 1_000_000 else 0.0)
