"""The error bound and the learned rate. Weeks pass with the RTC on its battery."""

import sys

import pytest

from lastclock.iers import earth as iers
from support.checks import honest

DAY_S = 86400


def sync_after(rig, days, wrong_ms=0):
    rig.power_cycle(days * DAY_S)
    rig.transport.error_us = wrong_ms * 1000
    result = rig.clock.sync(host_error=0)
    rig.transport.error_us = 0
    return result


@pytest.fixture
def chip(make_rig):
    def make(settings=None, **circumstances):
        rig = make_rig(jitter_s=0.02)
        rig.set_rtc(**circumstances)
        return rig.ready(error_limit=900, **settings or {})

    return make


@pytest.mark.parametrize("native_ppb", [2000, -1957])
def test_two_syncs_a_week_apart_hold_20_ms_for_30_days(chip, native_ppb):
    rig = chip(ppm=native_ppb / 1000)
    assert sync_after(rig, 7).offset_before_ms == pytest.approx(native_ppb * 0.6048, abs=3)
    rig.power_cycle(30 * DAY_S)
    assert abs(honest(rig)) < 20
    assert rig.rtc().registers[0x10] == round(native_ppb / 100) % 256


def test_uncorrected_it_is_5_seconds_out_and_says_so(chip):
    rig = chip(ppm=2)
    rig.power_cycle(30 * DAY_S)
    assert honest(rig) == pytest.approx(5184 * 1.0027, abs=5)


def test_an_aging_step_that_is_not_nominal_is_learned_too(chip):
    rig = chip(ppm=2, step_ppm=0.055)
    sync_after(rig, 7)
    rig.run(1800)
    honest(rig)
    sync_after(rig, 7)
    rig.power_cycle(30 * DAY_S)
    assert abs(honest(rig)) < 20


def test_software_trim_needs_no_knowledge_of_the_step(chip):
    rig = chip({"trim": "software"}, ppm=2, step_ppm=0.055)
    sync_after(rig, 7)
    rig.power_cycle(30 * DAY_S)
    assert abs(honest(rig)) < 20
    assert rig.clock.drift().aging == 0


@pytest.mark.parametrize("wrong_ms", [400, -1000, 3_600_000])
@pytest.mark.parametrize("bad_one", [0, 1, 2, 3, 4])
def test_one_bad_sync_does_not_fool_it(make_rig, bad_one, wrong_ms):
    rig = make_rig()
    rig.set_rtc(ppm=1.53)
    rig.transport.error_us = wrong_ms * 1000 * (bad_one == 0)
    rig.ready(error_limit=900)
    for number in range(1, 6):
        sync_after(rig, 7, wrong_ms * (number == bad_one))
        if number == bad_one > 2:
            assert rig.clock.drift().rate_ppm == pytest.approx(1.53, abs=0.01)
            assert not rig.clock.drift().history[-1].believed
    rig.power_cycle(30 * DAY_S)
    assert abs(honest(rig)) < 20


def test_a_plot_without_matplotlib_names_the_pip_of_this_environment(
    ready, rig_cli, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = rig_cli(ready, "drift", "--plot", tmp_path / "drift.png", status=1)
    assert sys.executable in result.stderr and "-m pip install matplotlib" in result.stderr


def test_a_chip_out_of_specification(chip, rig_cli, tmp_path):
    rig = chip(ppm=9.645)
    assert "further off" in sync_after(rig, 3).warnings[0]
    result = rig_cli(rig, "drift", "--plot", tmp_path / "drift.png")
    assert "9.6 ppm fast" in result.stdout
    assert "outside the chip's specification" in result.stderr
    assert (tmp_path / "drift.png").read_bytes().startswith(b"\x89PNG")
    rig.power_cycle(3 * DAY_S)
    assert honest(rig) == pytest.approx(2507, abs=5)
    sync_after(rig, 0)
    rig.power_cycle(3 * DAY_S)
    assert abs(honest(rig)) < 10


def test_the_bound_grows_faster_in_the_cold_and_survives_a_reboot(chip):
    growth_ms = {}
    for celsius, native_ppb in ((20, 2000), (-15, -3500)):
        rig = chip(celsius=celsius, ppm=native_ppb / 1000)
        rig.run(70)
        start_ms = rig.clock.status().error_bound_ms
        rig.run(2000)
        honest(rig)
        bound_ms = rig.clock.status().error_bound_ms
        growth_ms[celsius] = bound_ms - start_ms
        rig.power_cycle()
        assert bound_ms <= rig.clock.status().error_bound_ms + 0.3 < bound_ms + 5
    assert growth_ms == {20: pytest.approx(4, abs=0.3), -15: pytest.approx(7, abs=0.3)}


def test_a_learned_rate_is_trusted_less_at_another_temperature(chip):
    rig = chip({"trim": "software"}, ppm=0.5, ppm_per_degree=-0.06)
    rig.run(3 * 3600)
    rig.clock.sync(host_error=0)
    warm_ppm = rig.clock.drift().uncertainty_ppm
    rig.set_rtc(celsius=-10)
    rig.run(3600)
    assert abs(honest(rig)) > 5
    assert warm_ppm < 0.5 < 2.1 < rig.clock.drift().uncertainty_ppm


def test_past_the_limit_the_feed_is_invalid_and_the_face_says_why(ready):
    ready.clock.set(feed="nmea", error_limit="50ms")
    ready.run(2)
    assert b"GPZDA" in ready.feed[-1][1]
    ready.power_cycle(DAY_S)
    assert ready.clock.status().state == "over_limit"
    assert ready.text()[1:] == ["PAST LIMIT. RUN", "LASTCLOCK SYNC"]
    assert ready.feed[-1][1].count(b",V,") == 2 and b"GPZDA" not in ready.feed[-1][1]
    ready.clock.sync(host_error=0)
    assert ready.clock.status().valid


def test_with_no_table_the_bound_covers_the_ut1_that_the_iers_gives(rig):
    rig.dut1_us = round(iers.load().dut1_s(*divmod(rig.now_us, DAY_S * 10**6)) * 1e6)
    assert abs(honest(rig.ready(dut1="auto"))) < abs(rig.dut1_us) / 1000
