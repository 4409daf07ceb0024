"""Replays a real receiver's log through the GPS source, at wire speed and with a pulse.

A log is seconds long and the clock trusts a receiver after 13 minutes, so the log is repeated with
its RMC times carried on. A fix's burst is taken to begin at the first sentence with a new time.
"""

import re

from lastclock.sim.world.broadcast import Broadcast, sentence
from support import truth
from support.fast_site import FastSite

_TIMED = re.compile(rb"\$[A-OQ-Z].(?:RMC|GGA|ZDA|GNS),(\d\d)(\d\d)(\d\d(?:\.\d+)?),")
_RMC = re.compile(
    rb"\$(..RMC),\d{6}((?:\.\d+)?,(?:[^,*]*,){7})\d{6}([^*\r\n]*)\*[0-9A-Fa-f]{2}\r?\n"
)
_START_US = truth.us_of("2027-01-10T03:00:00")
_BAUDS = (4800, 9600, 19200, 38400, 57600, 115200)


def _fixes(data):
    """Microseconds of the day, and the bytes, until the times first break off."""
    fixes = []
    for line in data.splitlines(keepends=True):
        if timed := _TIMED.search(line):
            us = round((int(timed[1]) * 3600 + int(timed[2]) * 60 + float(timed[3])) * 1e6)
            step_us = us - fixes[-1][0] if fixes else 1
            if not 0 <= step_us < 20e6:
                if len(fixes) >= 5:
                    break
                fixes, step_us = [], 1
            if step_us:
                fixes.append([us, b""])
        if fixes and not line.startswith(b"#"):
            fixes[-1][1] += line
    return fixes[:-1]


class _Log(Broadcast):
    def __init__(self, fixes, start_ms):
        super().__init__()
        first_s = fixes[0][0] // 10**6
        self._seconds = [[] for _ in range(first_s, fixes[-1][0] // 10**6 + 1)]
        for us, data in fixes:
            self._seconds[us // 10**6 - first_s].append((us % 10**6 + start_ms * 1000, data))
        busiest = max(sum(len(data) for _, data in second) for second in self._seconds)
        self.baud = next((baud for baud in _BAUDS if busiest * 10 < baud), _BAUDS[-1])

    def bursts(self, utc_s, leaping):
        now = truth.datetime_of(utc_s * 10**6)

        def carried_on(rmc):
            name, middle, end = (part.decode("latin-1") for part in rmc.groups())
            return sentence(f"{name},{now:%H%M%S}{middle}{now:%d%m%y}{end}")

        second = self._seconds[utc_s % len(self._seconds)]
        return [(us, _RMC.sub(carried_on, data)) for us, data in second]


def replay(path, start_ms):
    """One of "no fix" (in the log), "unset", "nmea" and "pps"; or "false" for a false bound."""
    fixes = _fixes(path.read_bytes()[:400_000])
    if not any(re.search(rb"RMC,[\d.]+,A,", data) for _, data in fixes):
        return "no fix"
    site = FastSite(_START_US)
    site.broadcast = _Log(fixes, start_ms)
    site.set({"longitude": "0", "dut1": "0", "gps": "on", "gps_baud": str(site.broadcast.baud)})
    site.run(770)
    for _ in range(12):
        site.run(10.1)
        view = site.view()
        if view.running and abs(site.fast_us()) > view.bound_us:
            return "false"
    return "unset" if not view.running else "pps" if view.bound_us < 10_000 else "nmea"
