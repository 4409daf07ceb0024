"""What is on the flash: power cuts, damage, newer formats and old ones."""

import json
import shutil

import pytest

from lastclock import DeviceError, LinkError
from support import interpreters
from support.paths import FIXTURES
from support.rig import ON_MICROPYTHON


def test_real_littlefs_cut_at_every_block_write():
    outcomes = interpreters.unix((ON_MICROPYTHON / "littlefs_cuts.py").read_text()).split()
    assert set(outcomes) == {"old", "new", "full"}
    assert len(outcomes) > 50


def test_a_cut_at_each_step_of_a_save_leaves_old_or_new(ready):
    outcomes = []
    for step in range(5):
        ready.clock.set(longitude=1, latitude=1)
        ready.set_flash(cut_after=step)
        ready.type(b"set longitude=2 latitude=2\n", 5)
        settings = ready.clock.settings()
        outcomes.append(settings["longitude"] + settings["latitude"])
        assert (ready.facts().restarts, ready.clock.status().files) == (step + 1, {})
    assert outcomes == ["11", "11", "11", "11", "22"]


@pytest.mark.parametrize("step", range(5))
def test_a_cut_during_a_sync_never_leaves_a_wrong_time(ready, step):
    ready.set_rtc(ppm=2)
    ready.power_cycle(86400)
    ready.set_flash(cut_after=step)
    with pytest.raises(LinkError):
        ready.clock.sync()
    if step < 4:
        assert ready.clock.status().state == "time_unset"
    else:
        assert abs(ready.error_ms()[0]) < 2


@pytest.mark.parametrize(
    "damage",
    [lambda d: d.replace(b"-80.", b"-30."), lambda d: d[:30], lambda d: b"\xff" * 9, lambda d: b""],
)
def test_corrupt_settings_are_reported_and_kept(ready, rig_cli, damage):
    path = ready.flash / "settings.json"
    path.write_bytes(damaged := damage(path.read_bytes()))
    ready.power_cycle()
    ready.run(70)
    assert (ready.text()[0], ready.shown(), path.read_bytes()) == ("BAD SETTINGS", None, damaged)
    assert "settings.json is corrupt" in rig_cli(ready, "doctor", status=1).stdout
    rig_cli(ready, "config", "export", status=1)
    assert "was corrupt" in rig_cli(ready, "set", "longitude=1").stderr
    assert (ready.flash / "settings.json.bad").read_bytes() == damaged


@pytest.mark.parametrize("name", ["settings.json", "time.json", "earth.json"])
def test_a_newer_format_is_left_untouched(rig, name):
    (rig.flash / name).write_text(newer := '{"format":99,"anything":[]}')
    change = {
        "settings.json": lambda: rig.clock.set(longitude=1),
        "time.json": rig.clock.sync,
        "earth.json": rig.clock.load_iers,
    }
    with pytest.raises(DeviceError, match="newer firmware"):
        change[name]()
    assert (rig.flash / name).read_text() == newer
    assert rig.clock.status().files == {name: "newer"}


def test_a_full_flash_changes_nothing_and_the_clock_goes_on(ready):
    ready.set_flash(full=True)
    with pytest.raises(DeviceError, match="flash is full"):
        ready.clock.set(longitude=1)
    ready.set_display(attached=False)  # which is something to log
    ready.run(90)
    status = ready.clock.status()
    assert (status.valid, status.longitude_deg) == (True, -80.3822)
    assert status.files == {"settings.json": "unsaved", "log.json": "unsaved"}
    ready.set_flash(full=False)
    ready.clock.set(longitude=1)
    assert "settings.json" not in ready.clock.status().files


def test_the_log_is_bounded_and_survives(ready):
    for _ in range(20):
        ready.clock.load_iers()
        ready.clock.sync(host_error=0)
    ready.type(b"reboot\n", 3)
    log = ready.clock.log()
    assert len(log) == 24
    assert log[-2].endswith("time set by host") and log[-1].endswith("start: reset")


def opened(make_rig, tmp_path, name):
    flash = shutil.copytree(FIXTURES / name, tmp_path / "old")
    registers, start = json.loads((flash / "rtc.json").read_text())
    rig = make_rig(start, flash=flash)
    rig.poke_rtc(0, *registers)
    return rig


def test_format_3_opens_whole(make_rig, tmp_path):
    rig = opened(make_rig, tmp_path, "format3")
    status, drift = rig.clock.status(), rig.clock.drift()
    assert (status.valid, status.files, status.dut1_source) == (True, {}, "server")
    assert status.dut1_s == pytest.approx(-0.15, abs=0.002)
    assert (len(drift.history), drift.aging, round(drift.rate_ppm, 2)) == (3, 15, 1.5)
    rig.run(2)
    assert rig.clock.log()[-2].endswith("power off for under a minute")


def test_format_2_opens_whole(make_rig, tmp_path):
    rig = opened(make_rig, tmp_path, "format2")
    status, drift = rig.clock.status(), rig.clock.drift()
    assert (status.valid, status.files, status.dispute["source"]) == (True, {}, "gps")
    assert (len(drift.history), drift.aging, round(drift.rate_ppm, 2)) == (3, 15, 1.5)
    rig.run(2)
    assert "power off for at most" in rig.clock.log()[-2]


def test_format_1_keeps_its_rate_and_history_when_it_is_next_saved(make_rig, tmp_path):
    rig = opened(make_rig, tmp_path, "format1")
    history = rig.clock.drift().history
    rig.clock.sync(host_error=0)
    rig.power_cycle()
    drift = rig.clock.drift()
    assert json.loads((rig.flash / "time.json").read_text())["format"] == 3
    assert (drift.history[:2], drift.aging, round(drift.rate_ppm, 1)) == (history, 15, 1.5)


def test_format_1_opens_whole(make_rig, tmp_path):
    rig = opened(make_rig, tmp_path, "format1")
    status, drift = rig.clock.status(), rig.clock.drift()
    assert (status.valid, status.files, status.longitude_deg, status.feed) == (
        True,
        {},
        -80.3822,
        "nmea",
    )
    assert (status.dut1_source, status.dut1_ends) == ("table", "2027-12-10")
    assert (len(drift.history), drift.aging, round(drift.rate_ppm, 1)) == (2, 15, 1.5)
    assert any("table loaded" in event for event in rig.clock.log())
