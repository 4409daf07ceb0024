import re
from datetime import timedelta

import pytest

from support import mounts
from support.checks import check_ticks
from support.mounts import error_s, failure, wire

MAKES = [
    mounts.Meade,
    mounts.Autostar2,
    mounts.OnStep4,
    mounts.OnStepX,
    mounts.AstroPhysics,
    mounts.Gemini,
    mounts.TenMicron,
    mounts.Zwo,
    mounts.TeenAstro,
    mounts.NexStar,
    mounts.SynScan,
    mounts.IOptron,
]
VARIANTS = [
    mounts.Classic,
    mounts.GeminiDouble,
    mounts.TenMicronUltra,
    mounts.TeenAstro16,
    mounts.NexStarPlus,
]
FAMILIES = [mounts.OnStepX, mounts.NexStar, mounts.IOptron]
# Longitude, latitude and UTC offset. At 35 deg 35' 35" a handset's replies are full of "#".
SITES = [
    (-80.3822, 38.4331, -5),
    (10.7333, -0.4, 5.5),
    (-0.502778, 51.5, 0),
    (35.593056, 35.593056, -3.5),
    (179.9999, -43.9, 12.75),
]
READS = (
    r"\x06|[hiwJLtVz]|<99:F#"
    r"|:(GS[HaL]?|G[GLCRDWHUv]|G[gt][Hf]?|GOS|Gstat|getalst|Gps|GX(I|AS|0[239])|D|GLS|GUT)#"
)
WRITES = r":(S[GgtCL][ +\-0-9*:./]+|SH0|SDS0|S(LO|LA|UT)[+\-0-9]+)#|[HIW].{8}"


@pytest.mark.parametrize("model", MAKES + VARIANTS)
def test_the_mount_ends_up_with_the_right_sidereal_time(rig, model):
    mount = wire(rig, model)
    rig.run(12)
    assert mount.heard and mount.writes() == []
    for rig.longitude, latitude, utc_offset in SITES:
        rig.clock.set(longitude=rig.longitude, latitude=latitude, utc_offset=utc_offset)
        mount.ahead -= timedelta(days=100.3)
        result = rig.clock.sync_mount()
        assert abs(error_s(rig, mount)) < model.within_s
        assert abs(result["fast_ms"] - error_s(rig, mount) * 1e3) <= result["within_ms"]
        assert abs(mount.ahead.total_seconds()) < 0.02
        assert mount.latitude == pytest.approx(latitude, abs=1 / 120)
        assert result["utc_offset_min"] == mount.zone_h * 60 in (0, utc_offset * 60)
        assert not mount.summer
    assert all(re.fullmatch(f"{READS}|{WRITES}", command, re.S) for command in mount.heard)


@pytest.mark.parametrize("model", [mounts.OnStep4, mounts.OnStepX])
def test_onstep_gets_only_the_offsets_that_it_knows(rig, model):
    rig.dut1_us = -400_000
    mount = wire(rig, model, dut1=-0.4)
    for utc_offset, zone_h in (("+5:30", 5.5), ("+5:15", 0), ("+5:45", 5.75), ("+0:30", 0)):
        rig.clock.set(utc_offset=utc_offset)
        rig.clock.sync_mount()
        assert mount.zone_h == zone_h
        assert abs(error_s(rig, mount)) < 0.04


def test_an_offset_that_the_mount_refuses_is_sent_again_as_zero(rig, rig_cli):
    mount = wire(rig, mounts.OnStepX, utc_offset=14)
    assert "so it was set to UTC" in rig_cli(rig, "mount", "sync").stderr
    assert mount.writes()[2:4] == [":SG-14#", ":SG+00#"]
    assert abs(error_s(rig, mount)) < 0.05


@pytest.mark.parametrize("model", [*MAKES, mounts.Classic, mounts.TeenAstro16])
def test_a_moving_mount_is_left_alone_unless_forced(rig, rig_cli, model):
    mount = wire(rig, model)
    for mount.motion in ("tracking", "slewing", "by hand"):
        words = rig_cli(rig, "mount", "sync", status=1).stderr
        assert "nothing was set;" in words and "tracking or slewing" in words
    assert mount.writes() == []
    rig_cli(rig, "mount", "sync", "--force")
    assert abs(error_s(rig, mount)) < model.within_s


@pytest.mark.parametrize(
    ("model", "question", "replies"),
    [
        (mounts.OnStepX, "GU", "nNpGvEW190# nNphvEo190# nNIvEW190# nNpXvEW190# nN# UNknown# #"),
        (mounts.Meade, "GW", "PT0# P?0# nNp#"),
        (mounts.AstroPhysics, "GOS", "P99000# 09900N212P000# 09C000212P000#"),
        (mounts.Gemini, "Gv", "G ! 0"),
        (mounts.TenMicron, "Gstat", "10# 98# 11# #"),
        (mounts.Zwo, "GU", "nNGT001000060# nNG001000064# nGM040000895# #"),
        (mounts.TeenAstro16, "GXAS", f"{'?' * 136}# QBQg# UBQg{'A' * 132}# QJQg{'A' * 132}#"),
    ],
    ids=lambda value: getattr(value, "setting", ""),
)
def test_only_a_reply_known_to_mean_rest_will_do(rig, model, question, replies):
    mount = wire(rig, model)
    mount.delay_s, status = 0.001, mount.status()
    for status[question] in replies.split():
        mount.status = lambda: status
        assert failure(rig).startswith(
            "nothing was set; the mount does not show that it is at rest"
        )
    assert mount.writes() == []


def test_a_parked_zwo_is_at_rest(rig):
    mount = wire(rig, mounts.Zwo)
    mount.parked = mount.summer = True
    rig.clock.sync_mount()
    assert abs(error_s(rig, mount)) < 0.05 and not mount.summer


@pytest.mark.parametrize("model", [mounts.TeenAstro, mounts.TeenAstro16])
def test_a_teenastro_away_from_home_is_not_half_set(rig, model):
    mount = wire(rig, model)
    mount.at_home = False
    assert "only at home or parked" in failure(rig)
    assert mount.writes() == []


def test_an_old_astro_physics_needs_force_and_no_date(rig):
    mount = wire(rig, mounts.AstroPhysicsCp2)
    assert failure(rig).startswith("nothing was set; no reply to ':GOS#'")
    rig.clock.sync_mount(force=True)
    assert abs(error_s(rig, mount)) < 0.05


def test_an_untrusted_clock_sets_nothing_even_when_forced(rig):
    mount = wire(rig, mounts.OnStep4, error_limit="1ms")
    assert "not trusted" in failure(rig, force=True)
    assert mount.writes() == []


@pytest.mark.parametrize("model", FAMILIES)
def test_a_change_of_hemisphere_cannot_be_missed(rig, rig_cli, model):
    rig.longitude = 151.2
    mount = wire(rig, model, longitude=151.2, latitude=-33.87)
    was = mount.latitude
    result = rig_cli(rig, "mount", "sync", "--json")
    assert result.json["hemisphere_changed"] is True
    assert "HEMISPHERE" in result.json["warning"] and "HEMISPHERE" in result.stderr
    assert (":hF#" in result.json["warning"]) == (model is mounts.OnStepX)
    assert result.json["changed"] == ["latitude", "longitude", "sidereal_time"]
    assert [float(result.json["was"][name]) for name in ("latitude", "longitude")] == [was, -100]
    assert "hemisphere" in rig_cli(rig, "log").stdout
    again = rig.clock.sync_mount()
    assert again["changed"] == []
    assert again["hemisphere_changed"] == (model is mounts.IOptron)  # until its handset is told


def test_the_sync_says_what_it_changed(rig, rig_cli):
    mount = wire(rig, mounts.OnStepX)
    rig.clock.sync_mount()
    mount.east_deg += 0.25
    result = rig_cli(rig, "mount", "sync")
    assert "Its longitude was -80.1322, and is now -80.3822." in result.stdout
    assert re.search(r"Its sidereal time was (59\.9|60\.0)\d+ s fast", result.stdout)
    assert "latitude" not in result.stdout and result.stderr == ""


AFTER_SITE = "only part was set (longitude, latitude)"
BEFORE_DATE = "only part was set (longitude, latitude, UTC offset)"
UNCHECKED = "all was set, but the check failed; "


@pytest.mark.parametrize(
    ("model", "habit", "command", "words"),
    [
        (mounts.Meade, "refuses", ":SG", AFTER_SITE + "; the mount refused :SG+00#"),
        (mounts.Meade, "refuses", ":Sg", "nothing was set; the mount refused :Sg"),
        (mounts.Meade, "refuses", ":St", "only part was set (longitude); the mount"),
        (mounts.Meade, "refuses", ":SC", BEFORE_DATE + "; the mount refused :SC"),
        (mounts.Meade, "refuses", ":SL", BEFORE_DATE[:-1] + ", date); the mount refused :SL"),
        (mounts.Meade, "dies_at", ":Gt", "nothing was set; no reply to ':Gt#'"),
        (mounts.Meade, "dies_at", ":Sg", "nothing was set but perhaps its longitude; no reply"),
        (mounts.Meade, "dies_at", ":SC", BEFORE_DATE + " and perhaps its date; no reply"),
        (mounts.Meade, "dies_at", ":SG", AFTER_SITE + " and perhaps its UTC offset; no reply"),
        (mounts.Meade, "ignores", ":SG", AFTER_SITE + "; the mount refused :SG+00#"),
        (mounts.Meade, "ignores", ":Sg", AFTER_SITE + "; its longitude reads back as -100.0"),
        (mounts.Meade, "ignores", ":St", AFTER_SITE + "; its latitude reads back as 20.0"),
        (mounts.Meade, "ignores", ":SC", UNCHECKED + "its date reads back"),
        (mounts.Meade, "ignores", ":SL", UNCHECKED + "its clock reads back"),
        (mounts.Autostar2, "ignores", ":SH", AFTER_SITE + "; the mount refused :SH0#"),
        (mounts.NexStar, "ignores", "W", "only part was set (latitude and longitude); its lat"),
        (mounts.NexStar, "ignores", "H", UNCHECKED + "its clock reads back"),
        (mounts.NexStar, "dies_at", "H", "only part was set (latitude and longitude) and perhaps"),
        (mounts.IOptron, "ignores", ":SUT", UNCHECKED + "its clock reads back"),
    ],
)
def test_a_failure_says_how_much_was_set(rig, model, habit, command, words):
    setattr(wire(rig, model, utc_offset=-5), habit, command)
    assert failure(rig).startswith(words)


@pytest.mark.parametrize(("command", "warned"), [(":Sg", False), (":St", False), (":SC", True)])
def test_a_failure_after_the_latitude_still_warns_of_the_hemisphere(rig, command, warned):
    wire(rig, mounts.OnStepX, latitude=-33.87).refuses = command
    assert ("HEMISPHERE" in failure(rig)) == warned


def test_midnight_does_not_fall_between_date_and_time(make_rig):
    rig = make_rig("2027-01-11T04:59:44")
    mount = wire(rig, mounts.Meade, utc_offset=-5)
    rig.clock.sync_mount()
    assert abs(mount.ahead.total_seconds()) < 0.02


@pytest.mark.parametrize(
    ("model", "setting", "within_ms"),
    [
        (mounts.OnStepX, "onstepx", 60),
        (mounts.OnStep4, "onstep", 60),
        (mounts.OnStep4, "onstepx", 800),  # the wrong one of the two
        (mounts.OnStepX, "meade", 800),  # which rounds
        (mounts.Meade, "meade", 800),  # which cuts short
        (mounts.GeminiDouble, "gemini", 60),
        (mounts.TeenAstro, "teenastro", 60),
        (mounts.NexStar, "nexstar", 800),
        (mounts.IOptron, "ioptron", 60),
    ],
)
def test_the_true_offset_lies_in_the_range_that_status_gives(rig, model, setting, within_ms):
    rig.dut1_us = 300_000
    mount = wire(rig, model, mount=setting, dut1=0.3)
    for step in range(12):
        mount.ahead = timedelta(seconds=0.028 + step * 100.09)
        rig.run(8)
        report = rig.clock.status().mount
        assert abs(report["fast_ms"] - error_s(rig, mount) * 1e3) <= report["within_ms"] < within_ms


@pytest.mark.parametrize("model", FAMILIES)
def test_status_says_how_fast_the_mount_is(rig, rig_cli, model):
    mount = wire(rig, model)
    rig.clock.sync_mount()
    mount.east_deg -= 30 / 240
    rig.clock.set(page="health")
    rig.run(7)
    words = rig_cli(rig, "status").stdout
    assert re.search(r"Mount +(29|30)\.\d+ s slow", words)
    assert ("site 450 arcseconds off" in words) == (model is not mounts.OnStepX)
    assert any(re.fullmatch(r"MOUNT 3[01]s SLOW", line) for line in rig.text())


@pytest.mark.parametrize("model", FAMILIES)
@pytest.mark.parametrize("trouble", ["wrong baud", "slow", "babbling"])
def test_a_troubled_mount_never_stalls_the_tick(rig, model, trouble):
    mount = wire(rig, model, feed_baud=19200 if trouble == "wrong baud" else model.baud)
    if trouble == "slow":
        mount.delay_s = 5
    elif trouble == "babbling":
        mount.answer = lambda command: "\xff1..2:#" * 40
    words = failure(rig)
    assert re.match("nothing was set; (no reply|unreadable reply)", words)
    check_ticks(rig, 20)
    report = rig.clock.status().mount
    assert report["fast_ms"] is None and report["state"] != "ok"
    if trouble == "wrong baud":
        for cause in ("crossed", "feed_baud", "RS-232"):
            assert cause in words and cause in report["state"]


@pytest.mark.parametrize(
    ("model", "files"),
    [(mounts.OnStepX, {"by_sidereal"}), (mounts.SynScan, {"by_clock", "held"})],
)
def test_only_the_watcher_stays_in_a_small_heap(rig, model, files):
    wire(rig, model)
    rig.clock.sync_mount()
    rig.limit_heap(45_000)
    rig.clock.settings()
    rig.run(40)
    assert {name.split(".")[-1] for name in rig.modules() if ".mounts." in name} == files | {
        "families",
        "wire",
    }
    rig.clock.set(feed="off")
    assert not [name for name in rig.modules() if "mount" in name]
