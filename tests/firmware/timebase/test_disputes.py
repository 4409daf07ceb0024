"""When two witnesses cannot both be right, neither wins silently."""

import re

import pytest

from lastclock import InputError
from support import truth
from support.checks import honest

NTP = {"ntp": "time.test", "wifi_ssid": "dome"}


def standings(rig):
    return {name: source["standing"] for name, source in rig.clock.status().sources.items()}


def sync(rig, fast_s):
    rig.transport.error_us = round(fast_s * 1e6)
    result = rig.clock.sync(host_error=0)
    rig.transport.error_us = 0
    return result


def tight(rig):
    return abs(honest(rig)) < 5 and rig.clock.status().error_bound_ms < 12


@pytest.fixture
def disputed(rig):
    """The computer was right, and the receiver is two seconds slow."""
    rig.set_receiver(ublox=True, error_s=-2)
    rig.ready(gps="on").run(45)
    return rig


def test_everything_says_who_disagrees_and_the_bound_covers_both(disputed, rig_cli):
    status = disputed.clock.status()
    assert status.dispute == {"source": "gps", "fast_ms": pytest.approx(-2000, abs=2)}
    assert abs(honest(disputed)) < 2
    assert 2000 < status.error_bound_ms - status.dut1_within_s * 1000 < 2008
    assert any("GPS" in line and "2." in line for line in disputed.text())
    for command, exit_status in (("status", 0), ("doctor", 1)):
        said = rig_cli(disputed, command, status=exit_status).stdout
        assert "s behind the clock (disputed: it and the clock cannot both be right)" in said
    assert "gps disputed (-2.00" in rig_cli(disputed, "log").stdout


def test_a_new_sync_is_not_undone_and_does_not_settle_it(disputed):
    assert "disputed" in sync(disputed, 0).warnings[-1]
    disputed.run(60)
    assert abs(honest(disputed)) < 2 and standings(disputed)["gps"] == "disputed"


def test_it_outlasts_a_reboot_and_the_receivers_silence(disputed):
    disputed.set_receiver(attached=False)
    disputed.power_cycle(3600)
    assert disputed.clock.status().error_bound_ms > 2000
    sync(disputed, 0)
    assert tight(disputed)


@pytest.mark.parametrize("ending", ["agreement", "majority", "trust", "off"])
def test_each_way_of_settling_it_for_the_clock(disputed, rig_cli, ending):
    if ending == "agreement":
        disputed.set_receiver(error_s=0)
    elif ending == "trust":
        rig_cli(disputed, "trust", "clock")
    else:
        disputed.clock.set(**NTP if ending == "majority" else {"gps": "off"})
    disputed.run(40)
    assert tight(disputed) and disputed.clock.status().dispute is None
    expected = {"agreement": "selected", "majority": "outvoted", "trust": "rejected"}
    assert standings(disputed).get("gps") == expected.get(ending)


def test_a_rejected_source_is_not_taken_when_the_bound_grows_to_it(disputed):
    disputed.clock.trust("clock")
    disputed.power_cycle(10 * 86400)
    disputed.run(45)
    assert disputed.clock.status().error_bound_ms > 3000
    assert abs(honest(disputed)) < 2


@pytest.mark.parametrize("ending", ["majority", "trust"])
def test_a_wrong_sync_is_undone_only_with_a_word(rig, rig_cli, ending):
    rig.set_receiver(ublox=True)
    rig.ready(gps="on").run(30)
    assert "GPS is 3.00" in sync(rig, 3.002).warnings[-1]
    rig.run(20)
    assert honest(rig) == pytest.approx(3010, abs=3)
    rig.clock.set(**NTP) if ending == "majority" else rig.clock.trust("gps")
    rig.run(30)
    assert tight(rig) and not rig.clock.status().rate_doubted
    assert "time set by " in rig.clock.log()[-1] + rig.clock.log()[-2] + rig.clock.log()[-3]
    assert "the computer is 3.00" in rig_cli(rig, "doctor").stdout


def test_a_receiver_that_has_restarted_is_not_trusted_for_the_time_that_it_gave_before(rig):
    rig.set_receiver(ublox=True, error_s=-2)
    rig.ready(gps="on").run(200)
    sync(rig, 0)  # which saves the dispute, now that the receiver is sure of its seconds
    rig.set_receiver(ublox=False, error_s=0)
    rig.power_cycle(60)
    rig.run(40)
    assert standings(rig)["gps"] == "disputed"
    with pytest.raises(InputError, match="not yet sure"):
        rig.clock.trust("gps")
    assert abs(honest(rig)) < 5


def test_there_is_nothing_to_trust_without_a_source(ready):
    with pytest.raises(InputError, match="no dispute"):
        ready.clock.trust("gps")


@pytest.mark.parametrize("source", [{"gps": "on"}, NTP])
@pytest.mark.parametrize("line", [b"", b" within=0.001", b" within=0.001 source=host?"])
def test_an_unmeasured_time_gives_way(rig, source, line):
    rig.set_receiver(ublox=True)
    rig.clock.set(longitude=rig.longitude, dut1=0)
    rig.type(b"time 2027-01-10T03:01:00" + line + b"\n", 5)
    assert rig.clock.status().error_bound_ms >= 2000
    rig.clock.set(**source)
    rig.run(40)
    assert tight(rig)
    assert any("the last time was not measured" in event for event in rig.clock.log())


def test_a_late_leap_count_is_covered_then_shown_and_next_time_is_no_alarm(ready, rig_cli):
    ready.set_receiver(error_s=2)
    ready.clock.set(gps="on")
    ready.run(40)
    assert standings(ready)["gps"] == "cold" and ready.clock.status().error_bound_ms > 2000
    rig_cli(ready, "doctor")
    ready.run(790)
    assert standings(ready)["gps"] == "disputed" and abs(honest(ready)) < 2
    ready.set_receiver(error_s=0)
    ready.run(40)
    assert tight(ready)
    ready.set_receiver(error_s=2)
    ready.power_cycle(600)
    log = ready.clock.log()
    ready.run(830)
    assert (standings(ready)["gps"], ready.clock.log()) == ("cold", log) and tight(ready)


def test_a_receiver_that_steps_back_is_not_followed_against_a_sync(rig):
    rig.set_receiver(ublox=True)
    rig.ready(gps="on").run(40)
    rig.set_receiver(error_s=-1)
    rig.run(40)
    assert abs(honest(rig)) < 1 and standings(rig)["gps"] == "disputed"


def test_a_lone_receiver_that_steps_back_is_followed_and_its_old_time_covered(rig):
    rig.set_receiver(ublox=True, error_s=5)
    rig.clock.set(longitude=rig.longitude, dut1=0, gps="on", error_limit=9)
    rig.run(60)
    rig.set_receiver(error_s=0)
    rig.run(40)
    assert abs(honest(rig)) < 1
    assert rig.clock.status().dispute == {"source": "former", "fast_ms": pytest.approx(5000, abs=1)}
    rig.clock.trust("clock")
    assert tight(rig)


def test_a_cold_start_does_not_withdraw_what_the_receiver_said_against_a_sync(rig):
    rig.set_receiver(ublox=True)
    rig.ready(gps="on").run(30)
    sync(rig, 2)
    rig.set_receiver(error_s=2)
    rig.power_cycle(600)
    rig.run(30)
    assert honest(rig) > 2000 and standings(rig)["gps"] == "disputed"


def test_a_computer_with_no_time_does_not_replace_a_better_one(ready):
    def told(fast_s):
        instant = truth.datetime_of(ready.now_us + round(fast_s * 1e6)).isoformat()
        return ready.type(f"time {instant} source=host?\n".encode(), 10)

    assert re.search(r"not synchronised, and is 518400\.\d+ s behind", told(-6 * 86400))
    assert "not synchronised" not in told(1.5)
    assert tight(ready) and ready.clock.status().source == "host"
    assert "kept a better time" in ready.clock.log()[-1]
    ready.power(False)
    ready.power(True)
    ready.set_wires(sqw="absent")
    while '"utc":null' not in ready.type(b"ping\n", 0.1):
        assert "ticks" not in ready.console.decode()
    assert "s ahead of the clock" in told(60)  # before it has found its own time
    ready.power_cycle(10 * 86400)
    told(0.5)
    assert ready.clock.status().source == "host?"  # its own bound had grown past 2 s


def watch(rig, seconds):
    for _ in range(seconds // 20):
        rig.run(20)
        honest(rig)


@pytest.mark.parametrize(("slip_s", "cold_first"), [(1, True), (7, False)])
def test_a_lone_receiver_that_slips_for_a_minute_is_covered_and_followed_back(
    rig, slip_s, cold_first
):
    rig.set_receiver(ublox=True)
    rig.clock.set(longitude=rig.longitude, dut1=0, gps="on")
    rig.run(45)
    if cold_first:
        rig.set_receiver(error_s=1)
        rig.power_cycle(600)
        watch(rig, 20)
        rig.set_receiver(error_s=0)
        watch(rig, 40)
        assert rig.clock.status().dispute is None
    rig.set_receiver(error_s=-slip_s)
    watch(rig, 60)
    rig.set_receiver(error_s=0)
    watch(rig, 20)
    assert abs(honest(rig)) < 1
    watch(rig, 100)
    assert tight(rig) and rig.clock.status().dispute is None
    assert not rig.clock.status().rate_doubted


@pytest.mark.parametrize("sqw", ["wired", "absent"])
@pytest.mark.parametrize("ppm", [-700, 400, 9000])
def test_the_cpus_crystal_exposes_a_faulty_chip(rig, rig_cli, ppm, sqw):
    rig.set_wires(sqw=sqw)
    rig.ready().set_rtc(ppm=ppm)
    rig.run(75)
    assert abs(honest(rig)) > 25
    assert "RTC's rate looks wrong" in rig_cli(rig, "doctor", status=1).stdout
    rig.power_cycle(200)
    honest(rig)


def test_a_live_source_exposes_a_chip_that_the_crystal_would_let_pass(rig):
    rig.set_receiver(ublox=True)
    rig.set_rtc(ppm=90)
    rig.ready(gps="on").run(120)
    rig.set_receiver(attached=False)
    rig.run(300)
    assert honest(rig) > 20


def test_an_absurd_rate_that_a_sync_saw_widens_the_bound(ready):
    ready.clock.set(error_limit=900)
    for _ in range(3):
        ready.set_rtc(ppm=-700)  # only on its battery, where the crystal cannot see it
        ready.schedule(ready.now_us + 86399 * 10**6, lambda: ready.set_rtc(ppm=0))
        ready.power_cycle(86400)
        if ready.clock.status().rate_doubted:
            assert honest(ready) < -60_000
        sync(ready, 0)
        assert ready.clock.status().rate_doubted
