"""What a release makes of a value. It runs under every release, so it keeps to public names."""

import json
import re
import tempfile
import warnings
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import lastclock

REFUSED = "refused"
_SITE = {"longitude": 0, "dut1": 0}
_DAY = "2020-01-01"


class _AgreeableClock:
    """A port on which every request succeeds."""

    name = "a stand-in"
    _heard = b""

    def write(self, data):
        self._heard += data

    def read(self, _timeout_s):
        if not self._heard.endswith(b"\n"):
            return b""
        tag, self._heard = re.search(rb"@\d+", self._heard)[0], b""
        reply = {"protocol": 1, "firmware": lastclock.__version__, "board": "pico-w", "utc": None}
        return tag + b" ok " + json.dumps(reply).encode() + b"\n"

    def utc_us(self):
        return 0

    monotonic_s = utc_us


def _site_file(text):
    module = (
        "lastclock.sitefile" if find_spec("lastclock.sitefile") else "lastclock.inputs.sitefile"
    )
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "site.toml").write_bytes(text.encode())
        return import_module(module).load(Path(scratch, "site.toml"))


def _seconds(instants):
    return [instant[:19] for instant in instants]  # a better astronomy may move the fraction


_CALLS = {
    "instant": lambda v: lastclock.sidereal_time(v, **_SITE).utc,
    "longitude": lambda v: lastclock.sidereal_time(_DAY, longitude=v, dut1=0).longitude_deg,
    "dut1": lambda v: lastclock.sidereal_time(_DAY, longitude=0, dut1=v).dut1_s,
    "sidereal": lambda v: _seconds(lastclock.utc_of_sidereal_time(v, date=_DAY, **_SITE)),
    "date": lambda v: _seconds(lastclock.utc_of_sidereal_time("1:00:00", date=v, **_SITE)),
    "site file": _site_file,
}
CALLS = list(_CALLS)


def outcome(call, value):
    """`call` is one of CALLS, or "set NAME"."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if call in _CALLS:
                return _CALLS[call](value)
            return lastclock.Clock(_AgreeableClock()).set(**{call.removeprefix("set "): value})
        except lastclock.InputError:
            return REFUSED
