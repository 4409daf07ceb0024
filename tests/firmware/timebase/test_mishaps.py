"""Sources go wrong and come right any number of times. The bound holds, and the clock recovers."""

import subprocess
import sys
from types import ModuleType

import pytest
from hypothesis import Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from lastclock.sim import player, scenario
from support import truth
from support.fast_site import FastSite
from support.mishaps import DEMANDS, START, Mishaps
from support.paths import ROOT
from support.sampled_site import SampledSite

FAULTY_RELEASE = "4724ce1"
WORLDS = {("gps",): 50, ("gps", "ntp"): 40, ("ntp",): 10}


def search(live, number, worlds, failure, demands=DEMANDS, shrink=True):
    machine = type("Mishaps", (Mishaps,), {"live": live, "failure": failure, "demands": demands})
    phases = [Phase.generate, Phase.shrink] if shrink else [Phase.generate]
    options = settings(
        max_examples=worlds, stateful_step_count=14, phases=phases, report_multiple_bugs=False
    )
    run_state_machine_as_test(seed(number)(machine), settings=options)


@pytest.mark.parametrize("live", WORLDS, ids="+".join)
def test_a_hundred_worlds(tmp_path, live):
    search(live, 0, WORLDS[live], tmp_path / "failure.jsonl")


@pytest.mark.soak
@pytest.mark.parametrize("number", range(1, 6))
@pytest.mark.parametrize("live", WORLDS, ids="+".join)
def test_five_thousand_worlds(tmp_path, live, number):
    search(live, number, 10 * WORLDS[live], tmp_path / "failure.jsonl")


@pytest.fixture
def faulty_jury():
    """That release's own jury, from the repository's history, in place of today's."""
    with pytest.MonkeyPatch.context() as patch:
        _put_back(patch)
        yield patch


def _put_back(monkeypatch):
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
    sys.modules["clockd.timebase.witness"].Witness.wavering = False  # today's `trust` asks

    def announce(timebase, source, within_us, moved_us):
        timebase.jury().committed(source, within_us)
        return True

    commit = ModuleType("clockd.timebase.commit")
    commit.announce = announce
    monkeypatch.setitem(sys.modules, commit.__name__, commit)


def slips_found(demand, failure):
    """Each as the real GPS listener shows it. A search may come on another fault first."""
    for number in range(5):
        with pytest.raises(AssertionError, match=f"^{demand}: ") as found:
            search(("gps",), number, 300, failure, (demand,), shrink=False)
        if "stepped back" in str(found.value):
            script = scenario.load(failure)
            (look,) = player.play(script, print, FastSite(script.start_us))
            yield abs(look["fast_ms"]), look["status"]["error_bound_ms"]


def test_it_finds_an_earlier_jurys_false_bound(faulty_jury, tmp_path):
    slips = slips_found("bound", tmp_path / "failure.jsonl")
    assert any(error_ms > 900 and bound_ms < 100 for error_ms, bound_ms in slips)


def test_it_finds_that_an_earlier_jury_never_comes_right(faulty_jury, tmp_path):
    assert any(error_ms > 900 for error_ms, _ in slips_found("recovery", tmp_path / "f.jsonl"))


def lone_receiver(*errors_s):
    """It has given each of these errors for a minute."""
    site = SampledSite(truth.us_of(START), lambda *_: None)
    site.set({"longitude": "0", "dut1": "0", "gps": "on"})
    for error_s in errors_s:
        hold(site, 60, "receiver", ublox=True, error_s=error_s)
    return site


def hold(site, seconds, part="receiver", **changes):
    site.adjust(part, changes)
    list(site.steps(seconds))
    return {name: standing for name, (standing, *_) in site.view().sources.items()}


def test_a_clock_that_the_earlier_jury_left_wrong_comes_right_once_upgraded(faulty_jury):
    site = lone_receiver(0, -7, 0)
    assert hold(site, 3700) == {"gps": "disputed", "former": "disputed"}
    site.power(False)
    faulty_jury.undo()
    site.power(True)
    assert hold(site, 180) == {"gps": "selected"} and abs(site.fast_us()) < 1000


@pytest.mark.parametrize(("errors_s", "gps"), [((0, -7), "outvoted"), ((7, 0), "selected")])
def test_a_server_settles_which_of_a_receivers_two_times_was_right(errors_s, gps):
    site = lone_receiver(*errors_s)
    site.set({"ntp": "time.test", "wifi_ssid": "dome"})
    standings = hold(site, 120, "network")
    assert (standings["gps"], "former" in standings) == (gps, False)
    assert abs(site.fast_us()) < site.view().bound_us < 20_000


def test_a_slip_back_to_a_wrong_first_time_is_covered():
    site = lone_receiver(7, 0, 7)
    assert site.view().bound_us > site.fast_us() > 6_999_000
    assert hold(site, 900, error_s=0)["former"] == "disputed" and abs(site.fast_us()) < 1000


def test_a_former_time_does_not_widen_the_bound_as_it_ages():
    site = lone_receiver(7, 0)
    site.power(False)
    site.run(86400)
    site.power(True)
    hold(site, 60)
    assert 7_000_000 < site.view().bound_us - site.view().ut1_bound_us < 7_021_000


@pytest.mark.parametrize("errors_s", [(0, -1), (7, 0)])
def test_a_receivers_step_is_not_later_taken_for_the_rtcs_rate(errors_s):
    site = lone_receiver(*errors_s)
    hold(site, 4 * 3600)
    assert not site.view().rate_doubted


def test_a_receiver_that_returns_after_hours_and_a_cold_start_ends_the_dispute():
    site = lone_receiver(0, -1)
    hold(site, 5 * 3600)
    site.power(False)
    site.power(True)
    hold(site, 60, error_s=1)
    assert hold(site, 1000, error_s=0) == {"gps": "selected"} and abs(site.fast_us()) < 1000


def a_fortnight_off(site):
    site.power(False)
    site.run(14 * 86400)
    site.power(True)
    hold(site, 60)


def test_a_former_time_that_has_blurred_proves_no_receiver():
    site = lone_receiver(0, -1)
    hold(site, 1, ublox=False)
    a_fortnight_off(site)
    assert hold(site, 60, error_s=-2)["gps"] == "unproven"
    assert site.view().bound_us > abs(site.fast_us())


def test_a_return_is_known_though_both_times_have_blurred():
    site = lone_receiver(0, -7, 7)
    a_fortnight_off(site)
    assert hold(site, 900, error_s=0) == {"gps": "selected"} and abs(site.fast_us()) < 1000


@pytest.mark.parametrize("errors_s", [(-1, 0.3), (0.3, -0.3)])
def test_wrong_syncs_that_a_server_disputes_teach_no_rate(errors_s):
    site = SampledSite(truth.us_of(START), lambda *_: None)
    site.set({"longitude": "0", "dut1": "0", "ntp": "time.test", "wifi_ssid": "dome"})
    hold(site, 200, "network")
    for error_s in (*errors_s, 0):
        site.sync(error_s=error_s, within_s=0.002)
        site.power(False)
        site.power(True)
        hold(site, 3700, "network")
    assert not site.view().rate_doubted and site.view().dispute is None


def synced_wrongly_a_day_ago(disputed):
    site = lone_receiver()
    site.sync(error_s=-0.3, within_s=0.002)
    hold(site, 60, ublox=True, attached=disputed)
    site.power(False)
    site.run(86400)
    site.power(True)
    site.sync(error_s=0, within_s=0.002)
    return site


def test_no_rate_is_learned_from_a_sync_that_was_disputed_at_once():
    assert synced_wrongly_a_day_ago(disputed=True).timebase.own.chip.curve is None


def test_a_receiver_exposes_a_learned_rate_that_is_only_just_outside_its_allowance():
    site = synced_wrongly_a_day_ago(disputed=False)
    hold(site, 6 * 3600)
    hold(site, 86400, attached=False)
    view = site.view()
    assert abs(site.fast_us()) < view.bound_us - view.ut1_bound_us and not view.dispute


def test_a_far_better_time_outlasts_a_power_cut():
    site = lone_receiver()
    hold(site, 60, ublox=True, pps=False)
    hold(site, 20, pps=True)
    site.power(False)
    site.power(True)
    assert site.view().bound_us < 10_000
