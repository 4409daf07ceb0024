"""A sync writes only what differs, keeps an alignment, and takes no "1" for proof."""

from datetime import timedelta

import pytest

from support import mounts
from support.mounts import error_s, failure, wire

# Whether a new time alone leaves its alignment good.
ALIGNABLE = [
    (mounts.Meade, False),
    (mounts.NexStar, False),
    (mounts.SynScan, False),
    (mounts.OnStep4, True),
    (mounts.Gemini, True),
    (mounts.TenMicron, True),
    (mounts.TeenAstro, True),
    (mounts.TeenAstro16, True),
]


def written(rig, mount, **options):
    before = len(mount.writes())
    result = rig.clock.sync_mount(**options)
    assert bool(result["written"]) == (len(mount.writes()) > before)
    return [command[:3] if command[0] == ":" else command[0] for command in mount.writes()[before:]]


@pytest.mark.parametrize(
    ("model", "latitude", "time"),
    [
        (mounts.Autostar2, ":St", ":SL :SC"),
        (mounts.OnStepX, ":St", ":SC :SL"),
        (mounts.Gemini, ":St", ":SG :SC :SL"),
        (mounts.TenMicronUltra, ":St", ":SC :SL"),
        (mounts.Zwo, ":St", ":SC :SL"),
        (mounts.NexStarPlus, "W", "I"),
        (mounts.IOptron, ":SL", ":SU"),
    ],
)
def test_only_what_differs_is_written(rig, model, latitude, time):
    mount = wire(rig, model, utc_offset=-5)
    rig.clock.sync_mount()
    assert written(rig, mount) == []
    mount.latitude += 0.1
    assert written(rig, mount) == [latitude]
    mount.ahead += timedelta(seconds=0.3)  # which a clock of whole seconds does not show at once
    assert written(rig, mount) == time.split()
    assert abs(mount.ahead.total_seconds()) < 0.02


@pytest.mark.parametrize(("model", "takes_time"), ALIGNABLE)
def test_an_alignment_is_kept_unless_forced(rig, model, takes_time):
    mount = wire(rig, model)
    assert rig.clock.sync_mount()["aligned"] is False
    mount.aligned = True
    mount.ahead += timedelta(seconds=7)
    mount.heard.clear()
    if takes_time:
        result = rig.clock.sync_mount()
        assert result["aligned"] and result["warning"] is None and mount.aligned
        assert abs(error_s(rig, mount)) < model.within_s
    else:
        assert failure(rig).startswith("nothing was set; the mount is aligned, and a new time")
        assert mount.writes() == []
    mount.ahead += timedelta(hours=1)  # it may have been aligned like this
    assert failure(rig).startswith("nothing was set; the mount is aligned, and a new time")
    mount.latitude = 40
    mount.heard.clear()
    assert "aligned, and a new site (it has 40.00000, -80.38" in failure(rig)
    assert mount.writes() == []
    assert "ALIGNMENT" in rig.clock.sync_mount(force=True)["warning"]


@pytest.mark.parametrize(
    "model", [mounts.TeenAstro16, mounts.OnStepX, mounts.Autostar2, mounts.TenMicron]
)
def test_a_parked_mount_gets_the_time_and_keeps_its_alignment(rig, model):
    mount = wire(rig, model)
    rig.clock.sync_mount()
    mount.aligned, mount.parked, mount.at_home = True, True, False
    mount.ahead -= timedelta(days=3, seconds=40)
    result = rig.clock.sync_mount()
    assert sorted(result["written"]) == ["date", "time"] and result["aligned"] and mount.aligned
    assert abs(mount.ahead.total_seconds()) < 0.02


def test_an_aligned_handset_that_is_right_is_no_failure(rig):
    mount = wire(rig, mounts.NexStar, utc_offset=-4)
    rig.clock.sync_mount()
    mount.aligned, mount.zone_h, mount.summer = True, -5, True  # the same offset
    assert written(rig, mount) == []


def test_a_teenastro_gets_the_time_again_after_a_longitude(rig):
    mount = wire(rig, mounts.TeenAstro16)
    rig.clock.sync_mount()
    mount.east_deg += 0.01
    assert written(rig, mount) == [":Sg", ":SC", ":SL"]
    assert abs(error_s(rig, mount)) < 0.05


@pytest.mark.parametrize(
    ("model", "zones_h"),
    [
        (mounts.TeenAstro, [(12, 0), (-12, 0)]),
        (mounts.OnStepX, [(12, 12), (-12, -12)]),  # the same hour, but not the same day
        (mounts.AstroPhysicsCp2, [(2, 2), (9, 9), (6, 0)]),  # it tells six hours as 00
        (mounts.TenMicron, [(5.75, 5.75)]),  # it tells tenths
        (mounts.NexStarPlus, [(5.75, 5.75), (-3.5, -3.5)]),
    ],
)
def test_the_offset_that_a_mount_really_has_goes_with_its_time(rig, model, zones_h):
    mount = wire(rig, model)
    for utc_offset, zone_h in zones_h:
        rig.clock.set(utc_offset=utc_offset)
        assert rig.clock.sync_mount(force=True)["utc_offset_min"] == zone_h * 60
        assert mount.zone_h == zone_h and abs(mount.ahead.total_seconds()) < 0.02


def test_an_offset_that_is_accepted_but_not_kept_is_sent_as_zero(rig):
    mount = wire(rig, mounts.Zwo, utc_offset=12)
    mount.ignores = ":SG-12"
    assert rig.clock.sync_mount()["utc_offset_min"] == mount.zone_h == 0
    assert abs(error_s(rig, mount)) < 0.05


def test_a_longitude_that_hides_in_whole_arcminutes_is_found(rig):
    mount = wire(rig, mounts.Zwo)
    rig.clock.sync_mount()
    mount.east_deg -= 33 / 3600
    assert written(rig, mount) == [":Sg"]
    assert abs(error_s(rig, mount)) < 0.05


def test_a_clock_that_was_never_set_can_be(rig):
    mount = wire(rig, mounts.NexStar)
    answer = mount.answer
    mount.answer = lambda command: (
        "\0" * 8 + "#" if command == "h" and len(mount.writes()) < 2 else answer(command)
    )
    rig.clock.sync_mount()
    assert abs(error_s(rig, mount)) < 0.05


def test_a_slow_handset_is_waited_for_and_its_wiring_not_blamed(rig):
    mount = wire(rig, mounts.NexStar)
    answer = mount.answer

    def slowly(command):
        mount.delay_s = 3.4 if command == "z" else 0.02
        return answer(command)

    mount.answer = slowly
    rig.clock.sync_mount()
    assert abs(error_s(rig, mount)) < 0.05
    mount.heard.clear()
    mount.dies_at = "z"
    assert failure(rig) == "nothing was set; no reply to 'z': it had been answering until then"


@pytest.mark.parametrize("bar", ["|", "\x7f"])
def test_a_meades_bar_of_a_slew_still_refuses(rig, bar):
    mount = wire(rig, mounts.Classic)
    mount.status = lambda: {"\x06": "L", "D": bar + "#"}
    assert "(:D# gave" in failure(rig) and mount.writes() == []


def test_nothing_is_sent_until_a_make_is_chosen(rig):
    mount = wire(rig, mounts.NexStar, mount="none")
    rig.run(12)
    assert failure(rig) == "set mount and latitude first" and mount.heard == []
    assert rig.clock.status().mount["state"] == "no make is chosen: set mount"
    rig.clock.set(mount="nexstar")
    rig.run(2)
    assert rig.clock.status().mount["state"] == "ok"
