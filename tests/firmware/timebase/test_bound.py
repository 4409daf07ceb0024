"""Whenever the clock says valid, and a witness that it has heard is right, the bound holds."""

from itertools import count, islice

import pytest

from clockd.basics import ticks
from clockd.sources.gps_bursts import Start
from support import worlds


def check(seeds, whole):
    failed = {}
    for seed in seeds:
        if found := worlds.violations(worlds.generate(seed, whole), whole):
            failed[seed] = found[0]
    assert failed == {}


@pytest.mark.parametrize("first", [0, 60])
def test_fast_worlds(first):
    check(range(first, first + 60), False)


@pytest.mark.parametrize("seed", range(6))
def test_whole_firmware_worlds(seed):
    check([seed], True)


@pytest.mark.soak
@pytest.mark.parametrize("first", range(0, 10_000, 500))
def test_ten_thousand_fast_worlds(first):
    check(range(first, first + 500), False)


@pytest.mark.soak
@pytest.mark.parametrize("first", range(0, 300, 30))
def test_three_hundred_whole_firmware_worlds(first):
    check(range(first, first + 30), True)


def _by_the_end_of_rmc(bursts):
    return Start(0, ticks.add(bursts._end_ticks, -10_000), bursts._end_ticks)


def _last_rising_edge(pulses):
    return pulses._times[-1 if pulses._levels[-1] else -2] if len(pulses._times) > 3 else None


def _overruling(jury, sample):
    jury._witnesses.clear()
    return sample.proven and abs(jury._own.compare(sample)[0]) > 10_000


# Faults that a release once had: where each goes back in, and the worlds that should expose it.
FAULTS = {
    "pairing by the end of RMC": (
        "sources.gps_bursts.Bursts.take",
        _by_the_end_of_rmc,
        ("", "RMC after the next pulse"),
    ),
    "taking the rising edge": (
        "sources.gps_pulses.Pulses.mark",
        _last_rising_edge,
        ("", "low pulse"),
    ),
    "taking any of five pulses": (
        "sources.gps_pulses.Pulses.mark",
        _last_rising_edge,
        ("", "five pulses a second"),
    ),
    "sentences never a second late": (
        "sources.gps_listener._LATEST_US",
        1_000_000,
        ("", "late, with no pulse"),
    ),
    "a steady source overrules the clock": (
        "timebase.jury.Jury.hear",
        _overruling,
        ("gps", "plain"),
    ),
    "the clock ignores a steady source": (
        "timebase.claims.Claims.cover_us",
        lambda claims: 0,
        ("host", "plain"),
    ),
    "no check of the RTC": ("timebase.crystal.CrystalCheck.hear", lambda *_: False, ("rtc", "")),
    "a bound that is merely wide": ("timebase.core._ASTRONOMY_US", 2_000_000, ("", "")),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_worlds_catch_a_fault_that_is_put_back(monkeypatch, name):
    target, replacement, kind = FAULTS[name]
    monkeypatch.setattr("clockd." + target, replacement)
    suitable = (w for w in map(worlds.generate, count()) if (w.wrong, w.receiver) == kind)
    found = next(filter(None, map(worlds.violations, islice(suitable, 30))))
    assert " bound " in found[0]
