"""What the clock makes of the DS3231's registers."""

import pytest

from support import truth


def poke(rig, **registers):
    for name, value in registers.items():
        rig.poke_rtc(int(name[1:], 16), value)


def test_a_new_clock_says_what_to_do(rig):
    rig.run(3)
    assert rig.text() == ["RTC LOST POWER", "CHECK CELL. RUN", "LASTCLOCK SYNC"]
    rig.clock.sync()
    rig.run(1)
    assert rig.text() == ["NO LONGITUDE", "RUN", "LASTCLOCK SETUP"]
    status = rig.clock.status()
    assert (status.valid, status.last_s, rig.seen()) == (False, None, [])


def test_a_stopped_oscillator_stays_a_fault_through_reboots(ready):
    ready.clock.set(feed="nmea")
    poke(ready, r0F=0x80)
    for _ in range(2):
        ready.run(3)
        assert (ready.clock.status().state, ready.shown()) == ("time_lost", None)
        assert b",V," in ready.feed[-1][1]
        ready.power_cycle()
    ready.clock.sync()
    assert abs(ready.error_ms()[0]) < 2


@pytest.mark.parametrize(
    ("start", "registers"),
    [
        ("2016-11-05T10:00:00", {"r05": 0x91, "r06": 0x16}),
        ("2080-11-05T10:00:00", {"r05": 0x91, "r06": 0x80}),
        ("2025-01-01T20:10:00", {"r02": 0x68}),
        ("2025-01-01T00:10:00", {"r02": 0x52}),
        ("2025-01-01T12:10:00", {"r02": 0x72}),
    ],
)
def test_the_century_bit_and_twelve_hour_mode(make_rig, start, registers):
    rig = make_rig(start).ready()
    poke(rig, **registers)
    rig.power_cycle()
    assert abs(truth.us_of(rig.clock.status().utc) - rig.now_us) < 100_000


@pytest.mark.parametrize(
    "registers",
    [
        {f"r{at}": 0xFF for at in range(7)},
        {"r0": 0x5A},
        {"r4": 0x30, "r5": 0x02},
        {"r2": 0x24},
        {"r5": 0},
    ],
)
def test_an_impossible_time_is_a_fault_that_a_sync_mends(ready, registers):
    poke(ready, **registers)
    ready.set_rtc(running=False)
    ready.power_cycle()
    assert (ready.clock.status().state, ready.shown()) == ("rtc_invalid", None)
    ready.set_rtc(running=True)
    ready.clock.sync()
    assert abs(ready.error_ms()[0]) < 2


def test_a_time_that_other_software_set_is_not_trusted(rig):
    rig.poke_rtc(0, *bytes.fromhex("00001201100127"))
    rig.poke_rtc(15, 0)
    rig.clock.set(longitude=0)
    assert rig.clock.status().state == "time_unset"


@pytest.mark.parametrize("registers", [{"r02": 0x05}, {"r0": 0x30, "r1": 0x15, "r2": 0x05}])
def test_a_time_that_other_software_set_while_the_clock_was_off(ready, registers):
    ready.cut_power(60)
    poke(ready, **registers)
    ready.run(65)
    assert (ready.clock.status().state, ready.shown()) == ("time_unset", None)
    ready.clock.sync()
    assert abs(ready.error_ms()[0]) < 2


@pytest.mark.parametrize("hour", [0, 9, 11, 12, 23])
def test_the_chip_turns_each_hour_in_the_mode_in_which_it_is_left(make_rig, hour):
    rig = make_rig(f"2027-02-28T{hour:02}:59:30").ready()
    rig.power_cycle(60)
    assert abs(truth.us_of(rig.clock.status().utc) - rig.now_us) < 100_000


def test_a_chip_that_jumps_is_distrusted_through_a_reboot(ready):
    poke(ready, r02=0x07)
    ready.run(4)
    assert ready.clock.status().state == "time_unset"
    assert all(
        second is None or abs(truth.wrapped(ready.true_last_s(at) - second)) < 0.01
        for at, second in ready.seen()
    )
    ready.power_cycle()
    assert ready.clock.status().state == "time_unset"


def test_a_chip_that_stops_counting(ready):
    ready.set_rtc(running=False)
    ready.run(10)
    assert (ready.clock.status().state, ready.shown()) == ("rtc_stopped", None)


def test_the_oscillator_is_kept_running_on_the_battery(ready):
    poke(ready, r0E=0x9C)
    ready.run(2)
    assert ready.rtc().registers[0x0E] == 0


@pytest.mark.parametrize("seed", range(6))
def test_sync_reaches_two_milliseconds_over_a_jittery_link(make_rig, seed):
    rig = make_rig(f"2027-01-10T03:00:00.{seed * 163:03}", jitter_s=0.020)
    rig.transport._random.seed(seed)
    rig.ready()
    rig.set_rtc(ppm=2)
    rig.power_cycle(36_000 * (seed + 1))
    result = rig.clock.sync(host_error=0)
    assert result.offset_before_ms == pytest.approx(72 * (seed + 1), abs=2)
    assert abs(result.offset_after_ms) < 2
    assert result.uncertainty_ms < 2
    phase_us = rig.rtc().phase_ns // 1000
    assert abs((phase_us - rig.now_us + 500_000) % 10**6 - 500_000) < 2000
    assert abs(rig.error_ms()[0]) < 2


def test_sync_with_a_chip_that_cannot_be_rephased(rig):
    rig.set_rtc(rephases=False)
    assert abs(rig.ready().error_ms()[0]) < 2
    rig.power_cycle()
    assert abs(rig.error_ms()[0]) < 2


@pytest.mark.parametrize(
    ("synchronised", "source"), [(False, "host?"), (True, "host"), (None, "host")]
)
def test_sync_warns_of_an_unsynchronised_computer(rig, rig_cli, monkeypatch, synchronised, source):
    from lastclock.device.hostclock import HostClock

    monkeypatch.setattr("lastclock.device.hostclock.inspect", lambda: HostClock(synchronised, 0.0))
    assert ("not synchronised" in rig_cli(rig, "sync").stderr) == (synchronised is False)
    assert rig.clock.status().source == source
    assert ("NOT SYNCHRONISED" in rig_cli(rig, "status").stdout) == (synchronised is False)


@pytest.mark.parametrize("change_ms", [-80, 80])
def test_a_small_correction_is_slewed(ready, change_ms):
    ready.transport.error_us = change_ms * 1000
    ready.clock.sync(host_error=0)
    shown = [second for _, second in ready.seen()]
    assert shown == list(range(shown[0], shown[0] + len(shown)))
    assert ready.error_ms()[0] == pytest.approx(change_ms, abs=2)
    assert not any("step" in event for event in ready.clock.log())


def test_a_step_is_logged(ready):
    ready.transport.error_us = -7_000_000
    ready.clock.sync(host_error=0)
    assert any(event.endswith(("step: -7.000 s", "step: -7.001 s")) for event in ready.clock.log())
    assert ready.error_ms()[0] == pytest.approx(-7000 * 1.002738, abs=2)


@pytest.mark.parametrize("wait_s", [0, 0.25, 0.5, 0.75])
def test_a_running_chip_with_an_impossible_date_can_be_synced_at_any_moment(ready, wait_s):
    poke(ready, r4=0x30, r5=0x02)
    ready.run(8 + wait_s)
    assert ready.clock.status().state == "rtc_invalid"
    assert abs(ready.clock.sync().offset_after_ms) < 2


def test_the_chip_is_set_when_there_is_no_room_for_adafruits_driver(make_rig):
    rig = make_rig("2028-02-29T23:59:30")
    rig.clock.set(longitude=rig.longitude, dut1=0)
    rig.damage("adafruit_ds3231")
    rig.limit_heap(36_000)
    rig.clock.settings()  # the heap is measured only after a load
    rig.run(12)
    rig.clock.sync(host_error=0)
    rig.limit_heap(10**7)
    rig.power_cycle(60)
    assert abs(rig.error_ms()[0]) < 2
    assert rig.rtc().registers[3:7] == [3, 0x01, 0x03, 0x28]  # Wednesday, 1 March
