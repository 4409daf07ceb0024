"""What an owner finds in the log after power cuts, faults and restarts."""

import pytest

from support import truth


def texts(rig):
    return [event.split(" ", 1)[1] for event in rig.clock.log()]


def seconds_from(rig, text, at_us):
    """How long after that moment the newest such entry is dated."""
    stamp = [event for event in rig.clock.log() if text in event][-1].split()[0]
    return (truth.us_of(stamp.removesuffix("Z")) - at_us) / 1e6


def test_what_the_user_did_survives_a_cut_straight_after(rig):
    acts = {
        "set latitude=38.5 longitude=-80": lambda: rig.clock.set(longitude=-80, latitude=38.5),
        "time set by host": lambda: rig.clock.sync(host_error=0),
        "table loaded": rig.clock.load_iers,
        "set wifi_password wifi_ssid": lambda: rig.clock.set(
            wifi_ssid="dome", wifi_password="a secret word"
        ),
    }
    for text, act in acts.items():
        act()
        rig.power_cycle()
        assert text in texts(rig)
    assert set(acts) < set(texts(rig))
    assert "- time set by host" not in rig.clock.log()


def test_a_setting_that_is_as_it_was_costs_no_line_and_no_write(ready):
    ready.clock.set(page="utc")
    before = ready.clock.log(), ready.facts().flash_writes
    ready.clock.set(page="utc")
    assert (ready.clock.log(), ready.facts().flash_writes) == before


@pytest.mark.parametrize(
    ("off_s", "words"),
    [(5, "under a minute"), (3 * 3600 + 720, "3 h 12 min"), (400 * 86400, "400 days 0 h")],
)
def test_a_start_is_dated_and_says_how_long_the_power_was_off(ready, off_s, words):
    ready.run(200)
    cut_us = ready.now_us
    ready.power_cycle(off_s)
    ready.run(8)
    ready.power_cycle()
    assert texts(ready)[texts(ready).index("power off for " + words) + 1] == "start: power"
    assert abs(seconds_from(ready, "start: power", ready.now_us - 3e6)) <= 2
    stamp = next(event for event in ready.clock.log() if "power off" in event).split()[0]
    assert ready.clock.log() == sorted(ready.clock.log(), key=lambda event: event.split()[0])
    assert -31 <= (truth.us_of(stamp[:-1]) - cut_us) / 1e6 <= 0


def test_a_start_without_a_time_is_dated_by_the_first_sync(rig):
    start_us = rig.now_us
    rig.run(100)
    assert rig.clock.log() == ["- start: power", "- fault: time_lost"]
    rig.ready()
    assert abs(seconds_from(rig, "start: power", start_us)) <= 3
    assert not [event for event in rig.clock.log() if event[0] == "-" or "power off" in event]


def test_a_fault_is_dated_and_survives_though_the_rtc_never_came_back(ready):
    ready.set_rtc(attached=False)
    lost_us = ready.now_us
    ready.run(15)
    ready.power_cycle()
    assert 0 < seconds_from(ready, "Z fault: rtc_missing", lost_us) < 9


def test_a_dut1_given_before_the_date_was_known_is_dated_for_good(rig):
    rig.ready()
    assert rig.saved("settings.json")["dut1_day"] == rig.now_us // 86_400_000_000


def test_a_dispute_survives(ready):
    ready.set_network(error_us=3_000_000)
    ready.clock.set(ntp="time.test", wifi_ssid="dome")
    ready.run(60)
    ready.power_cycle()
    assert any(text.startswith("ntp disputed") for text in texts(ready))


def test_a_loop_of_power_cuts_keeps_to_the_ration_and_every_start_is_counted(ready):
    writes = ready.facts().flash_writes
    for _ in range(12):
        ready.power_cycle()
        ready.run(6)
    assert ready.facts().flash_writes - writes <= 4
    for _ in range(2):
        ready.power_cycle(4320)  # in which one write is earned
        ready.run(6)
    log = texts(ready)
    (unsaved,) = [int(text.split()[1]) for text in log if text.startswith("unsaved: ")]
    assert log.count("start: power") + unsaved == 1 + 12 + 2
    assert log[-1] == "start: power" and ready.saved("log.json") == ready.clock.log()
    assert "time set by host" in log


def test_a_loop_with_no_rtc_stops_writing(rig):
    rig.set_rtc(attached=False)
    counts = []
    for _ in range(10):
        rig.run(12)
        rig.cut_power(1)
        counts.append(rig.facts().flash_writes)
    assert counts[0] > 0 and counts[-3] == counts[-1]


def test_a_loop_of_hangs_is_on_record(ready):
    for _ in range(2):
        ready.set_wires(hangs=True)
        ready.run(15)
    ready.power_cycle()
    assert texts(ready).count("start: watchdog") == 2


def test_the_same_crash_on_another_day_is_saved_too(ready):
    for _ in range(2):
        ready.set_wires(crash="KeyError")
        ready.run(12)
        ready.power_cycle(86400)
        ready.power_cycle(3 * 3600)
    assert sum(text.startswith("crash: KeyError") for text in texts(ready)) == 2


def test_one_kind_of_line_does_not_crowd_out_the_rest(ready):
    for level in range(1, 27):
        ready.clock.set(brightness=level)
    log = texts(ready)
    assert len(log) == 24 and "time set by host" in log and log[-1] == "set brightness=26"
