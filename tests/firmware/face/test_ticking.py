"""The face against the truth: every sidereal second once, on time."""

import pytest

from bench import desktop
from support import truth
from support.checks import check_ticks
from support.rig import LONGITUDE


def test_each_second_is_shown_once_and_only_changes_are_sent(ready):
    before = ready.panel().bytes_heard
    check_ticks(ready, 3700)  # ten passes of the UTC second, twelve shifts, and a new anchor
    assert (ready.panel().bytes_heard - before) / 3700 <= 160
    assert ready.clock.status().edge == "sqw"


@pytest.mark.parametrize(
    ("wiring", "edge"), [("absent", "polling"), ("inverted", "sqw"), ("doubled", "sqw")]
)
def test_whatever_the_square_wave_does(rig, wiring, edge):
    rig.set_wires(sqw=wiring)
    check_ticks(rig.ready(), 400)
    assert rig.clock.status().edge == edge
    assert rig.text()[-1].endswith("POLL") == (edge == "polling")


def test_lost_edges(ready):
    for count in (1, 2, 7, 60):
        ready.set_wires(lose_edges=count)
        check_ticks(ready, 40)
    assert ready.clock.status().edge == "sqw"


@pytest.mark.parametrize("board", ["pico", "esp32"])
@pytest.mark.parametrize("cpu_ppm", [-80, 80])
def test_other_boards_and_poor_crystals(make_rig, board, cpu_ppm):
    rig = make_rig(board=board)
    rig.set_cpu(ppm=cpu_ppm)
    check_ticks(rig.ready(), 40 if board == "esp32" else 400)


def test_the_tick_counters_wrap(rig):
    rig.set_cpu(first_ticks_us=2**30 - 5000, first_ticks_ms=2**30 - 60_000)
    rig.set_wires(sqw="absent")
    check_ticks(rig.ready(feed="nmea"), 1200)
    assert len(rig.feed) == 1200


def test_a_long_time_without_the_rtc_causes_no_jump(ready):
    ready.set_rtc(attached=False)
    ready.run(600)  # past the 537 s that ticks_diff can span
    ready.cut_power(7 * 86400)
    ready.run(7 * 86400 + 600)
    ready.set_rtc(attached=True)
    ready.run(4)
    ready.seen()
    check_ticks(ready, 10)


@pytest.mark.parametrize(
    "start",
    [
        "2000-01-01T00:00:00",
        "2034-01-09T13:36:40",
        "2038-01-19T03:13:45",
        "2028-02-29T23:59:40",
        "2099-12-31T23:58:00",
    ],
)
def test_awkward_dates(make_rig, start):
    check_ticks(make_rig(start).ready(), 40)


def test_the_end_of_2099_is_a_fault_not_a_wrong_time(make_rig):
    rig = make_rig("2099-12-31T23:59:45").ready()
    rig.run(20)
    assert rig.shown() is None
    assert not rig.clock.status().valid


def test_sidereal_midnight(rig):
    rig.longitude = round(LONGITUDE - (float(rig.true_last_s(rig.now_us)) + 25) / 240, 6)
    check_ticks(rig.ready(longitude=rig.longitude), 40)
    assert rig.shown() < 40


def test_dut1_and_longitude_take_effect(ready):
    ready.clock.set(dut1=-0.35, longitude="-00:30:10")
    ready.dut1_us, ready.longitude = -350_000, -(30 * 60 + 10) / 3600
    ready.run(1)
    ready.seen()
    check_ticks(ready, 5)
    status = ready.clock.status()
    expected_s = ready.true_last_s(truth.us_of(status.utc))
    assert abs(truth.wrapped(status.last_s - expected_s)) < 1e-4


def test_a_busy_console_and_feed_do_not_delay_the_digits(rig):
    rig.ready(feed="nmea")
    end_us = rig.now_us + 30e6
    while rig.now_us < end_us:
        rig.send("console", b"status\ncalc 2030-01-01T00:00:00\nget\n" * 5)
        rig.run(0.25)
    check_ticks(rig, 1)
    assert rig.console.count(b"ok {") > 500


@pytest.mark.parametrize("start", ["2027-01-10T03:00:00", "2090-01-10T03:00:00"])
def test_the_daemon_keeps_time_with_31_bit_integers(start):
    # The run itself fails unless the time is valid after 16 seconds. By 2090 UT1 is a guess.
    allocated, alive = desktop.memory_on_wasm(start, feed="nmea", error_limit=900)
    assert 0 < allocated < alive
