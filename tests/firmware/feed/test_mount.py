import re

import pytest

from lastclock import DeviceError
from support import mounts, truth
from support.checks import check_ticks

# The setting, the model, and how far off its sidereal time may end up: a site in whole
# arcminutes costs up to 2 s, and one in arcseconds 0.033 s.
DIALECTS = [
    ("meade", mounts.Meade, 2.05),
    ("autostar2", mounts.Autostar2, 2.05),
    ("onstep", mounts.OnStep, 0.04),
    ("onstepx", mounts.OnStep, 0.04),
    ("astro-physics", mounts.AstroPhysics, 0.05),
    ("gemini", mounts.Gemini, 2.05),
    ("10micron", mounts.TenMicron, 0.05),
    ("10micron", mounts.TenMicronUltra, 0.05),
]
ALLOWED = re.compile(r"\x06|:(GS|GL|GC|GgH?|GtH?|GU|GOS|Gv|Gstat|D|S[GgtCL][ +\-0-9*:./]+)#")


def wired(rig, name, model, **settings):
    rig.ready(mount=name, **settings)
    mount = mounts.attach(rig, model())
    rig.clock.set(feed="mount")
    return mount


def error_s(rig, mount):
    return float(truth.wrapped(mount.lst_s() - rig.true_last_s(mount.now_us)))


def sets(mount):
    return [command for command in mount.heard if command.startswith(":S")]


@pytest.mark.parametrize(("name", "model", "within_s"), DIALECTS)
@pytest.mark.parametrize(
    ("longitude", "latitude", "utc_offset"),
    [(-80.3822, 38.4331, -5), (10.7333, -0.4, 5.5), (-0.502778, 51.5, 0), (179.9999, -43.9, 12.75)],
)
def test_the_mount_ends_up_with_the_right_sidereal_time(
    rig, name, model, within_s, longitude, latitude, utc_offset
):
    rig.longitude = longitude
    mount = wired(rig, name, model, longitude=longitude, latitude=latitude, utc_offset=utc_offset)
    rig.run(12)
    assert set(mount.heard) == {":GS#"}
    result = rig.clock.sync_mount()
    assert abs(error_s(rig, mount)) < within_s
    assert abs(result["fast_ms"] - error_s(rig, mount) * 1e3) <= result["within_ms"]
    assert abs(mount.ahead.total_seconds()) < 0.02
    assert mount.latitude == pytest.approx(latitude, abs=1 / 120)
    assert all(ALLOWED.fullmatch(command) for command in mount.heard)
    assert sets(mount)[0].startswith(":SG")


def test_onstep_gets_a_half_hour_offset_in_minutes_and_onstepx_gets_ut1(rig):
    rig.dut1_us = -400_000
    mount = wired(rig, "onstepx", mounts.OnStep, utc_offset="+5:30", dut1=-0.4)
    rig.clock.sync_mount()
    assert sets(mount)[0] == ":SG-05:30#"
    assert abs(error_s(rig, mount)) < 0.04


@pytest.mark.parametrize(("name", "model", "within_s"), DIALECTS)
@pytest.mark.parametrize("motion", ["tracking", "slewing"])
def test_a_moving_mount_is_left_alone_unless_forced(rig, rig_cli, name, model, within_s, motion):
    mount = wired(rig, name, model)
    mount.motion = motion
    assert "tracking or slewing" in rig_cli(rig, "mount", "sync", status=1).stderr
    assert sets(mount) == []
    rig_cli(rig, "mount", "sync", "--force")
    assert abs(error_s(rig, mount)) < within_s


def test_an_untrusted_clock_sets_nothing_even_when_forced(rig):
    mount = wired(rig, "onstep", mounts.OnStep, error_limit="1ms")
    with pytest.raises(DeviceError, match="not trusted"):
        rig.clock.sync_mount(force=True)
    assert sets(mount) == []


@pytest.mark.parametrize("letter", "GgtCL")
@pytest.mark.parametrize(
    ("habit", "cause"), [("refuses", "refused :S"), ("ignores", "reads back|still")]
)
def test_a_refusal_or_a_pretence_is_reported(rig, letter, habit, cause):
    mount = wired(rig, "meade", mounts.Meade)
    setattr(mount, habit, letter)
    with pytest.raises(DeviceError, match=cause):
        rig.clock.sync_mount()


def test_midnight_does_not_fall_between_date_and_time(make_rig):
    rig = make_rig("2027-01-11T04:59:48")
    mount = wired(rig, "meade", mounts.Meade, utc_offset=-5)
    rig.clock.sync_mount()
    assert abs(mount.ahead.total_seconds()) < 0.02


def test_status_says_how_fast_the_mount_is(rig, rig_cli):
    mount = wired(rig, "onstep", mounts.OnStep)
    rig.clock.sync_mount()
    mount.west_deg += 30 / 240
    rig.clock.set(page="health")
    rig.run(7)
    assert re.search(r"Mount +(29|30)\.\d+ s slow", rig_cli(rig, "status").stdout)
    assert re.fullmatch(r"MOUNT 3[01]s SLOW", rig.text()[-1])


@pytest.mark.parametrize("trouble", ["silent", "slow", "babbling"])
def test_a_troubled_mount_never_stalls_the_tick(rig, trouble):
    mount = wired(rig, "onstep", mounts.OnStep)
    if trouble == "slow":
        mount.delay_s = 3
    else:
        mount.answer = lambda command: "\xff1..2:#" * 40 * (trouble == "babbling")
    with pytest.raises(DeviceError, match=r"no reply|tracking or slewing"):
        rig.clock.sync_mount()
    check_ticks(rig, 20)
    status = rig.clock.status()
    assert status.mount["fast_ms"] is None and status.mount["state"] != "ok"
