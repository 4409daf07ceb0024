"""GPS, against model receivers in virtual time."""

import os
from collections import Counter
from pathlib import Path

import numpy as np
import pynmea2
import pytest

from clockd.sources.gps_sentences import Receiver
from lastclock import DeviceError
from lastclock.device.doctor import examine
from lastclock.sim.world.broadcast import sentence
from support import gps_logs, interpreters, truth, worlds
from support.checks import check_ticks, honest

needs_logs = pytest.mark.skipif(
    "LASTCLOCK_GPS_LOGS" not in os.environ, reason="set LASTCLOCK_GPS_LOGS to a folder of logs"
)


def unset(rig, **settings):
    """A site, but no time."""
    rig.clock.set(longitude=rig.longitude, dut1=0, **settings)
    return rig


def test_optional_code_is_loaded_only_when_enabled(ready):
    optional = {"clockd.sources.gps", "clockd.sources.ntp", "clockd.drivers.radio"}
    assert optional & set(ready.modules()) == set()
    ready.clock.set(gps="on")
    assert optional & set(ready.modules()) == {"clockd.sources.gps"}


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_with_pps_it_sets_itself_to_a_millisecond(make_rig, board):
    rig = make_rig(board=board)
    rig.set_receiver(ublox=True)
    unset(rig, gps="on").run(35)
    assert (rig.clock.status().gps["state"], rig.clock.status().source) == ("pps", "gps")
    rig.seen()
    check_ticks(rig, 60, within_ms=1)


@pytest.mark.soak
def test_gps_trims_the_rtc_spares_the_flash_and_hands_over_smoothly(rig):
    rig.set_rtc(ppm=1.86)  # the register leaves less than a microsecond a second
    rig.set_receiver(ublox=True)
    unset(rig, gps="on").run(100)
    writes, log = rig.facts().flash_writes, rig.clock.log()
    rig.seen()
    for _ in range(13):
        check_ticks(rig, 1800, within_ms=1)
    assert rig.facts().flash_writes - writes <= 6  # in 6.5 hours
    assert rig.clock.log() == log  # it never had to be overruled
    assert abs(rig.rtc().rate_ppb) <= 100
    assert abs((rig.rtc().phase_ns / 1e3 - rig.now_us + 5e5) % 1e6 - 5e5) < 10_000
    rig.set_receiver(fix=False)  # its pulses go on
    check_ticks(rig, 1800, within_ms=1)
    assert rig.clock.status().gps["state"] == "no_fix"
    assert "holdover" in rig.clock.log()[-1]
    honest(rig)


def test_a_pulse_worse_than_it_should_be_is_covered_without_wearing_the_flash(rig):
    rig.set_receiver(ublox=True)
    unset(rig, gps="on").run(100)
    writes = rig.facts().flash_writes
    for late_ms in [3, 0] * 10:
        rig.set_receiver(pulse_late_us=late_ms * 1000)
        rig.run(40)
        error_ms, bound_ms = rig.error_ms()
        assert abs(error_ms + late_ms) <= bound_ms  # whether the pulse or the clock is right
        assert bound_ms - rig.clock.status().dut1_within_s * 1000 < 5
    assert rig.facts().flash_writes - writes == 0


@pytest.mark.parametrize("pps", [True, False])
@pytest.mark.parametrize("ublox", [True, False])
def test_a_cold_start_that_is_three_seconds_fast(rig, ublox, pps):
    rig.set_receiver(error_s=3, ublox=ublox, pps=pps)
    unset(rig, gps="on").run(748)
    assert (rig.clock.status().valid, rig.seen()) == (False, [])
    rig.set_receiver(error_s=0)
    rig.run(70)
    assert abs(honest(rig)) < (1 if pps else 200)
    rig.power_cycle()
    assert abs(honest(rig)) < (1 if pps else 200)


@pytest.mark.parametrize("error_s", [1, 3])
def test_a_cold_start_does_not_move_a_good_clock(ready, error_s):
    ready.set_receiver(error_s=error_s)
    ready.clock.set(gps="on")
    check_ticks(ready, 740)


def test_sentences_without_pps_do_not_spoil_a_better_time(ready):
    ready.set_receiver(pps=False, ublox=True, wander_us=300_000)
    ready.clock.set(gps="on")
    check_ticks(ready, 200)
    assert (ready.clock.status().gps["state"], ready.clock.status().source) == ("nmea", "host")


def test_the_clock_does_not_chase_the_jitter_of_sentences_without_pps(rig):
    rig.set_receiver(pps=False, ublox=True, wander_us=300_000)
    unset(rig, gps="on")
    rig.run(45)
    rig.seen()
    rig.run(240)
    at_us, shown = np.array(rig.seen()).T
    assert len(shown) >= 240 and (np.diff(shown) == 1).all()
    assert abs(np.diff(at_us) - 997_270).max() < 3000
    assert not [event for event in rig.clock.log() if "step" in event]


def test_a_whole_second_is_not_taken_for_jitter(rig):
    rig.set_receiver(pps=False, ublox=True, error_s=-1)
    unset(rig, gps="on")
    rig.run(45)
    rig.set_receiver(error_s=0)
    rig.run(40)
    error_ms, bound_ms = rig.error_ms()
    assert abs(error_ms) < 400 < bound_ms


@pytest.mark.parametrize("synced", [False, True])
@pytest.mark.parametrize("name", worlds.RECEIVERS)
def test_an_awkward_receiver_is_right_or_claims_only_what_is_sure(rig, name, synced):
    habits, baud, pulsed = worlds.RECEIVERS[name]
    rig.set_receiver(ublox=True, **habits)
    (rig.ready if synced else lambda **settings: unset(rig, **settings))(gps="on", gps_baud=baud)
    rig.run(70 if name == "sparse" else 40)
    status = rig.clock.status()
    assert (status.gps["state"], status.dispute) == ("pps" if pulsed else "nmea", None)
    assert abs(honest(rig)) < (1 if pulsed or synced else 950)


def test_rmc_that_ends_either_side_of_the_next_pulse(rig):
    rig.set_receiver(ublox=True, delay_us=905_000, wander_us=70_000, gsv_first=0)
    unset(rig, gps="on").run(40)
    rig.seen()
    check_ticks(rig, 100, within_ms=1)


@pytest.mark.parametrize("habit", [{"void_every_s": 600}, {"rmc_every_s": 5}])
def test_a_patchy_sky_sets_the_clock_within_20_minutes(rig, habit):
    rig.set_receiver(**habit)
    unset(rig, gps="on").run(400)
    assert 380 < rig.clock.status().gps["wait_s"] < 420
    rig.run(430)
    assert abs(honest(rig)) < 1


@pytest.mark.parametrize(
    ("habits", "words"),
    [
        ({"talks": "zda", "gsv_first": 2}, "sends GSV, ZDA, but no RMC"),
        ({"talks": "binary"}, "not NMEA"),
        ({"attached": False}, "nothing is heard"),
        ({"pulses_hz": 5}, "several pulses a second"),
        ({"pulse_width_us": 500_000}, "gps_edge=rising"),
        ({"pps": False}, "wire its PPS pin"),
        ({"delay_us": 2000, "wander_us": 0}, "could name either"),
        ({"gsv_first": 14}, "with a pause before each fix"),
    ],
)
def test_doctor_says_what_is_heard_and_what_would_settle_it(ready, habits, words):
    ready.set_receiver(**habits)
    ready.clock.set(gps="on")
    check_ticks(ready, 25)
    findings = examine(ready.clock.status(), ready.clock.settings(), [])
    assert words in " ".join(f"{finding.problem} {finding.remedy}" for finding in findings)


@pytest.mark.parametrize(("edge", "low"), [("rising", False), ("falling", True)])
def test_the_edge_setting_settles_a_square_wave(rig, edge, low):
    rig.set_receiver(ublox=True, pulse_width_us=500_000, pulse_low=low)
    unset(rig, gps="on", gps_edge=edge).run(40)
    assert abs(honest(rig)) < 1


def test_a_week_rollover_is_corrected_and_flagged(rig):
    rig.set_receiver(error_s=-7168 * 86400, ublox=True)
    unset(rig, gps="on").run(40)
    assert rig.clock.status().gps["rolled_over"]
    assert abs(honest(rig)) < 1


@pytest.mark.parametrize("habit", [{"status": "D"}, {"position": False}])
def test_a_differential_fix_or_one_with_no_position_gives_the_time(rig, habit):
    rig.set_receiver(ublox=True, **habit)
    unset(rig, gps="on").run(40)
    gps = rig.clock.status().gps
    assert (gps["state"], gps["latitude_deg"] is None) == ("pps", "position" in habit)
    assert abs(honest(rig)) < 1


@pytest.mark.parametrize("fields", [",A,,,,,,,100127", "030000,A,,,,,,,", ",V,,,,,,,"])
def test_rmc_with_no_time_or_date_is_heard_as_no_fix(fields):
    assert Receiver().receive(sentence(f"GNRMC,{fields},,,A")) == [None]


@pytest.mark.parametrize(("year", "rollovers"), [(2081, 0), (2027, 2)])
def test_a_year_that_could_be_in_either_century_waits_for_a_sync(make_rig, year, rollovers):
    rig = make_rig(f"{year}-01-10T03:00:00.3")
    rig.set_receiver(ublox=True, error_s=-rollovers * 7168 * 86400)
    unset(rig, gps="on").run(40)
    status = rig.clock.status()
    assert (status.utc, status.gps["state"]) == (None, "no_century")
    assert any("80 to 99" in one.problem for one in examine(status, rig.clock.settings(), []))
    rig.ready().run(30)
    status = rig.clock.status()
    assert (status.source, status.dispute, status.utc[:4]) == ("gps", None, str(year))
    assert status.gps["rolled_over"] == bool(rollovers)


@pytest.mark.parametrize("pps", [True, False])
def test_stale_sentences_do_not_step_the_clock(ready, pps):
    ready.set_receiver(ublox=True, pps=pps)
    ready.clock.set(gps="on")
    ready.run(40)
    ready.set_receiver(hoard_s=20)
    check_ticks(ready, 90)


def test_the_position_becomes_the_site_only_when_asked(ready, rig_cli):
    with pytest.raises(DeviceError, match="GPS is off"):
        ready.clock.set_site_from_gps()
    ready.clock.set(gps="on")
    ready.run(20)
    assert ready.clock.status().longitude_deg == -80.3822
    assert rig_cli(ready, "site-from-gps", "--json").json == {
        "longitude": "-79.84",
        "latitude": "38.433333333",
    }


@needs_logs
def test_real_receiver_logs_read_as_pynmea2_reads_them():
    compared = 0
    for log in sorted(Path(os.environ["LASTCLOCK_GPS_LOGS"]).glob("*.log")):
        code = f"""
from clockd.sources.gps_sentences import Receiver
receiver = Receiver()
with open({str(log)!r}, "rb") as file:
    while data := file.read(96):
        for fix in receiver.receive(data):
            if fix:
                print(fix[0] * 86_400_000_000 + fix[1])
"""
        ours = set(map(int, interpreters.unix(code).split()))
        theirs, sure = set(), set()
        for line in log.read_bytes().decode("latin-1").split("\n"):
            try:
                rmc = pynmea2.parse(line[line.rindex("$") :].strip(), check=True)
                if isinstance(rmc, pynmea2.RMC) and rmc.status in ("A", "D"):
                    leap = rmc.data[0][4:6] == "60"
                    rmc.data[0] = rmc.data[0][:4] + "59" + rmc.data[0][6:] if leap else rmc.data[0]
                    when = rmc.datetime.replace(year=2000 + rmc.datetime.year % 100, tzinfo=None)
                    us = truth.us_of(when.isoformat()) + leap * 10**6
                    theirs.add(round(us, -3))
                    if rmc.data[11:12] in ([], ["A"], ["D"]) and rmc.lat:
                        sure.add(round(us, -3))
            except (ValueError, TypeError):
                continue
        assert sure <= {round(us, -3) for us in ours} <= theirs, log.name
        compared += len(ours)
    assert compared


@needs_logs
@pytest.mark.soak
@pytest.mark.parametrize("start_ms", [150, 475, 800])
def test_no_real_receivers_log_gives_a_time_outside_the_bound(start_ms):
    outcomes = [
        gps_logs.replay(log, start_ms)
        for log in sorted(Path(os.environ["LASTCLOCK_GPS_LOGS"]).glob("*.log"))
    ]
    print(f"at {start_ms} ms: {Counter(outcomes)}")
    assert "pps" in outcomes and "false" not in outcomes


@pytest.mark.parametrize("start_ms", [60, 150, 475, 800])
def test_ten_bursts_a_second_with_rmc_in_only_one(tmp_path, start_ms):
    lines = []
    for tenth in range(50):
        clock = f"12000{tenth / 10:.2f}"
        rmc = f"GPRMC,{clock},A,3826.0,N,07950.4,W,0.0,,100127,,,A"
        lines.append(sentence(f"GPGGA,{clock}," + "0," * 22 if tenth % 10 else rmc))
        lines += [sentence("PASHR," + "1.0," * 16)] * (2 + tenth % 2)
    (tmp_path / "log").write_bytes(b"".join(lines))
    assert gps_logs.replay(tmp_path / "log", start_ms) != "false"
