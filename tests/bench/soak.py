"""Days of running in virtual time, with random faults, and then a year of holdover.

Usage: python -m bench.soak [DAYS [SEED]]
"""

import random
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lastclock.device.clock import Clock
from lastclock.iers import earth as iers
from support import truth
from support.checks import honest
from support.rig import Rig

HEAP_BYTES = 256 * 1024  # 128 KB on a board: every word and heap block here is twice the size
_ROUND_S = 300


def _between(part, begin, end):
    return lambda rig: rig.adjust(part, begin), lambda rig: rig.adjust(part, end)


def _unplug_the_display(rig):
    rig.set_display(attached=False)
    rig.reset_panel()


def _stop_reading(rig):
    rig.set_console(host_reads=False)
    rig.send("console", b"\x15status\n" * 9)


def _nothing(rig):
    pass


_NOISE = bytes(n * n % 251 for n in range(400))
# What starts it, what ends it, and whether the face may stop meanwhile.
FAULTS = {
    "no RTC": (*_between("rtc", {"attached": False}, {"attached": True}), True),
    "no display": (_unplug_the_display, lambda rig: rig.set_display(attached=True), True),
    "held bus": (*_between("wires", {"held_clocks": -1}, {"held_clocks": 0}), True),
    "no SQW": (*_between("wires", {"sqw": "absent"}, {"sqw": "wired"}), False),
    "doubled edges": (*_between("wires", {"sqw": "doubled"}, {"sqw": "wired"}), False),
    "no sky": (*_between("receiver", {"fix": False}, {"fix": True}), False),
    "stale GPS": (*_between("receiver", {"hoard_s": 15}, {}), False),
    "no network": (*_between("network", {"in_range": False}, {"in_range": True}), False),
    "noise": (lambda rig: rig.send("console", _NOISE), _nothing, False),
    "unread": (_stop_reading, lambda rig: rig.set_console(host_reads=True), False),
}
RESTARTS = {
    "power cut": (lambda rig: rig.cut_power(2), _nothing, True),
    "crash": (*_between("wires", {"crash": "KeyError"}, {}), True),
    "hang": (*_between("wires", {"hangs": True}, {}), True),
}


@dataclass
class Outcome:
    seconds_shown: int = 0
    worst_ms: float = 0
    faults: int = 0
    restarts: int = 0
    flash_writes: int = 0
    live_bytes: list[int] = field(default_factory=list)


def _start(rig, **settings):
    """With the real Earth: the truth's UT1 comes from the IERS file."""
    data = iers.load()
    days = np.arange(data.first_day, data.last_day + 1)
    dut1_us = (np.array(data.ut1_minus_tai_s) + 37) * 1e6
    rig.true_last_s = lambda at_us: truth.last_s(
        at_us + np.interp(at_us / truth.DAY_US, days, dut1_us).astype(np.int64), rig.longitude
    )
    rig.limit_heap(HEAP_BYTES)
    rig.set_rtc(ppm=1.4, ppm_per_degree=0.02)
    rig.ready(dut1="auto", **settings).clock.load_iers()
    rig.run(2)
    rig.seen()


def _judge(rig, outcome, bound_ms, excused_us):
    """Every time shown is inside the bound, and none is missed outside the excused span."""
    changes = [(at_us, second) for at_us, second in rig.seen() if second is not None]
    at_us, shown = np.array(changes, dtype=np.int64).T
    outside = (at_us < excused_us[0]) | (at_us > excused_us[1])
    late_ms = truth.wrapped(rig.true_last_s(at_us) - shown) * 1e3
    assert (np.diff(shown) % 86400 == 1)[outside[1:]].all(), "a second was skipped or repeated"
    assert rig.now_us - at_us[-1] < 1_100_000, "the face stopped"
    assert abs(late_ms[outside]).max() <= bound_ms, (abs(late_ms[outside]).max(), bound_ms)
    assert (-bound_ms <= late_ms).all() and (late_ms < 1100).all(), "a wrong time came back"
    outcome.seconds_shown += len(shown)
    outcome.worst_ms = max(outcome.worst_ms, abs(late_ms[outside]).max())


def _live_bytes(rig):
    """The least of three looks, because a reply holds 7 KB for a moment, and NTP 6 KB for 4 s.
    Code that is only kept while there is room is no leak, so it goes first."""
    free_bytes = []
    for wait_s in (0.01, 0.01, 5):
        rig.run(wait_s)
        rig.forget_late_code()
        free_bytes.append(rig.free_bytes())
    return HEAP_BYTES - max(free_bytes)


def _fill(rig):
    """The drift record and the log have a fixed size. Once they are full, growth is a leak."""
    for _ in range(30):
        rig.power_cycle(3 * 3600)
        rig.clock.sync(host_error=0)
    for begin, end, _ in [*FAULTS.values()] * 2:
        begin(rig)
        rig.run(30)
        end(rig)
        rig.run(30)
    rig.seen()


def hourly_floors(live_bytes):
    """Late code, such as the NTP client, may come and go within the hour. A leak stays."""
    rounds = 3600 // _ROUND_S
    return [min(live_bytes[at : at + rounds]) for at in range(len(live_bytes) - rounds + 1)]


def soak(rig, seconds, seed, fault_chance, restart_chance, filled=False):
    chance = random.Random(seed)
    rig.set_receiver(ublox=True)
    rig.keep_feed(False)
    _start(rig, feed="nmea", gps="on", ntp="time.test", wifi_ssid="dome", pulse="on")
    if filled:
        _fill(rig)
    outcome, before = Outcome(), rig.facts()
    bound_ms = Clock(rig.transport).status().error_bound_ms
    for _ in range(seconds // _ROUND_S):
        day_phase = rig.now_us / truth.DAY_US * 2 * np.pi
        rig.set_rtc(celsius=round(5 + 12 * np.sin(day_phase)))
        end_us = rig.now_us + _ROUND_S * 10**6
        rig.run(chance.uniform(5, 100))
        excused_us = (0, 0)
        if chance.random() < fault_chance:
            restart = chance.random() < restart_chance
            begin, end, stops_face = chance.choice(list((RESTARTS if restart else FAULTS).values()))
            began_us = rig.now_us
            begin(rig)
            rig.run(chance.uniform(10, 90))
            end(rig)
            excused_us = (began_us, rig.now_us + 5 * 10**6) if stops_face else excused_us
            outcome.faults += 1
            outcome.restarts += restart
        rig.run((end_us - rig.now_us) / 1e6)
        status = Clock(rig.transport).status()
        restarts = rig.facts().restarts - before.restarts
        assert status.valid and restarts == outcome.restarts, rig.clock.log()
        _judge(rig, outcome, max(bound_ms, status.error_bound_ms), excused_us)
        bound_ms = status.error_bound_ms
        outcome.live_bytes.append(_live_bytes(rig))
    outcome.flash_writes = rig.facts().flash_writes - before.flash_writes
    return outcome


def holdover(rig, days):
    """The error and the bound at the end, after two syncs a week apart and then none."""
    _start(rig, error_limit=900)
    rig.power_cycle(7 * 86400)
    rig.clock.sync(host_error=0)
    for day in range(0, days, 5):
        rig.set_rtc(celsius=round(12 - 18 * np.cos(day / 365 * 2 * np.pi)))
        rig.power_cycle(5 * 86400)
        error_ms = honest(rig)
    return error_ms, rig.clock.status().error_bound_ms


def main(days=7.0, seed=1):
    with tempfile.TemporaryDirectory() as scratch:
        with Rig(Path(scratch, "a")) as rig:
            # Restarts are kept rare, because each one would hide a leak.
            outcome = soak(rig, round(days * 86400), seed, 0.1, 0.01, filled=True)
        restarts, writes = outcome.restarts, outcome.flash_writes
        floors = hourly_floors(outcome.live_bytes)
        early, late = max(floors[: len(floors) // 10 + 1]), max(floors)
        print(f"{days:g} days, seed {seed}: {outcome.seconds_shown:,} seconds shown in order")
        print(
            f"{outcome.faults} faults, {restarts} restarts, {writes / days:.1f} flash writes a day"
        )
        print(f"worst error on the face {outcome.worst_ms:.2f} ms, always inside the bound")
        print(f"live memory (64-bit): {early:,} bytes in the first tenth, {late:,} in all")
        live = outcome.live_bytes
        early_peak, peak = max(live[: len(live) // 10 + 1]), max(live)
        print(f"its peak: {early_peak:,} bytes in the first tenth, {peak:,} in all")
        assert late - early < 4096 and peak - early_peak < 4096 and writes / days <= 24
        with Rig(Path(scratch, "b")) as rig:
            error_ms, bound_ms = holdover(rig, 365)
        print(f"a year of holdover: {error_ms / 1e3:+.1f} s off, bound {bound_ms / 1e3:.0f} s")


if __name__ == "__main__":
    main(*(kind(text) for kind, text in zip((float, int), sys.argv[1:], strict=False)))
