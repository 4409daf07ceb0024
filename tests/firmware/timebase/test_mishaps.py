"""Sources go wrong and come right any number of times. The bound holds, and the clock recovers."""

import subprocess
import sys
from types import ModuleType

import pytest
from hypothesis import Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from lastclock.sim import player, scenario
from support.fast_site import FastSite
from support.mishaps import Mishaps
from support.paths import ROOT

FAULTY_RELEASE = "4724ce1"


def search(number, worlds, failure, demands=Mishaps.demands, shrink=True):
    machine = type("Mishaps", (Mishaps,), {"failure": failure, "demands": demands})
    phases = [Phase.generate, Phase.shrink] if shrink else [Phase.generate]
    options = settings(
        max_examples=worlds, stateful_step_count=14, phases=phases, report_multiple_bugs=False
    )
    run_state_machine_as_test(seed(number)(machine), settings=options)


def test_a_hundred_worlds(tmp_path):
    search(0, 100, tmp_path / "failure.jsonl")


@pytest.mark.soak
@pytest.mark.parametrize("number", range(1, 11))
def test_five_thousand_worlds(tmp_path, number):
    search(number, 500, tmp_path / "failure.jsonl")


@pytest.fixture
def faulty_jury(monkeypatch):
    """That release's own jury, from the repository's history, in place of today's."""
    for name in ("witness", "claims", "jury"):
        path = f"{FAULTY_RELEASE}:firmware/clockd/timebase/{name}.py"
        shown = subprocess.run(["git", "show", path], cwd=ROOT, capture_output=True, text=True)
        if shown.returncode:
            pytest.skip(f"this checkout's history lacks {FAULTY_RELEASE}")
        source = shown.stdout.replace("clockd.pure ", "clockd.basics.const ")
        source = source.replace("clockd.text ", "clockd.basics.text ")
        module = ModuleType("clockd.timebase." + name)
        exec(source, vars(module))
        monkeypatch.setitem(sys.modules, module.__name__, module)

    def announce(timebase, source, within_us, moved_us):
        timebase.jury().committed(source, within_us)
        return True

    commit = ModuleType("clockd.timebase.commit")
    commit.announce = announce
    monkeypatch.setitem(sys.modules, commit.__name__, commit)


@pytest.mark.parametrize("shrink", [False, pytest.param(True, marks=pytest.mark.soak)])
@pytest.mark.parametrize("demand", ["bound", "recovery"])
def test_it_finds_both_slips_of_an_earlier_jury(faulty_jury, tmp_path, demand, shrink):
    """The file that it leaves shows the same fault with the real GPS listener."""
    with pytest.raises(AssertionError, match=f"^{demand}: .*stepped back"):
        search(0, 300, tmp_path / "failure.jsonl", (demand,), shrink)
    script = scenario.load(tmp_path / "failure.jsonl")
    (look,) = player.play(script, print, FastSite(script.start_us))
    assert abs(look["fast_ms"]) > 900
    assert demand == "recovery" or look["status"]["error_bound_ms"] < 100
