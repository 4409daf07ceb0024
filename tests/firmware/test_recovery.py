"""No setting locks the user out, and the log says truly why the clock restarted."""

import pytest

from lastclock import DeviceError
from support.checks import check_ticks

NTP = {"ntp": "time.test", "wifi_ssid": "dome"}


def texts(rig):
    return [event.split(" ", 1)[1] for event in rig.clock.log()]


@pytest.mark.parametrize("failure", ["RuntimeError", "OSError", "MemoryError"])
def test_the_clock_runs_without_a_radio_that_fails_says_why_and_retries(rig, rig_cli, failure):
    rig.set_network(radio_fails=failure)
    rig.ready(**NTP).power_cycle()
    rig.run(2)
    rig.seen()
    check_ticks(rig, 5)
    assert f"runs without ntp ({failure}: Wifi" in rig_cli(rig, "doctor", status=1).stdout
    rig.set_network(radio_fails="")
    rig.run(70)
    status = rig.clock.status()
    assert (status.failed, status.ntp, rig.facts().restarts) == ({}, {"state": "ok"}, 1)


@pytest.mark.parametrize(
    ("module", "settings"),
    [("sources/gps_listener", {"gps": "on"}), ("feed/nmea", {"feed": "nmea"})],
)
def test_the_clock_runs_without_a_part_whose_code_is_damaged(ready, module, settings):
    ready.damage(module)
    ready.clock.set(**settings)
    ready.seen()
    check_ticks(ready, 70)
    assert list(ready.clock.status().failed) == list(settings)
    ready.clock.set(**dict.fromkeys(settings, "off"))
    assert ready.clock.status().failed == {}


@pytest.mark.parametrize("board", ["pico-w", "esp32"])
def test_a_radio_that_hangs_leads_to_a_safe_start(make_rig, board):
    rig = make_rig(board=board).ready(feed="nmea", **NTP)
    rig.set_network(radio_fails="hang")
    rig.power_cycle()
    rig.run(26)
    status = rig.clock.status()
    assert (status.valid, sorted(status.failed), rig.facts().restarts) == (True, ["feed", "ntp"], 4)
    assert texts(rig)[-2:] == ["start: watchdog", "safe start: only the face and the console"]
    rig.clock.set(ntp="off")
    rig.type(b"reboot\n", 4)
    assert rig.clock.status().failed == {}
    assert rig.feed[-1][0] > rig.now_us - 2e6


def test_an_esp32_whose_radio_browns_it_out_starts_without_it_and_says_why(make_rig, rig_cli):
    rig = make_rig(board="esp32").ready(feed="nmea", **NTP)
    rig.set_network(radio_fails="brown-out")
    rig.power_cycle()
    rig.run(6)
    status = rig.clock.status()
    assert (status.valid, list(status.failed), rig.facts().restarts) == (True, ["ntp"], 4)
    assert any(text.startswith("start: brown-out") for text in texts(rig))
    assert "USB cable" in rig_cli(rig, "doctor", status=1).stdout
    rig.set_network(radio_fails="")
    rig.power_cycle()
    rig.run(10)
    assert rig.clock.status().ntp == {"state": "ok"}


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_each_restart_is_logged_with_its_cause(make_rig, board):
    rig = make_rig(board=board).ready()
    rig.type(b"reboot\n", 4)
    assert texts(rig)[-1] == "start: reset"
    rig.set_wires(hangs=True)
    rig.run(8)
    assert texts(rig)[-1] == "start: watchdog"
    rig.power_cycle()
    assert texts(rig)[-1] == "start: power"
    assert rig.facts().bus_resets == 0


def test_crashes_far_apart_do_not_add_up(ready):
    ready.clock.set(feed="text")
    for _ in range(3):
        ready.set_wires(crash="KeyError")
        ready.run(620)
    assert (ready.clock.status().failed, ready.facts().restarts) == ({}, 3)


@pytest.mark.parametrize("free_bytes", [62_000, 75_000, 90_000, 111_000])
def test_a_crash_is_recorded_when_memory_has_run_out(rig, free_bytes):
    rig.limit_heap(free_bytes)
    rig.run(1.5)
    assert any("crash: MemoryError" in event for event in rig.saved("log.json"))


def test_every_part_can_be_stopped_and_started_again(ready):
    for on in (True, False, True):
        ready.clock.set(
            gps=on, pulse=on, leds="matrix4" if on else "off", **NTP | {"ntp": "time.test" * on}
        )
    ready.clock.set(gps_baud=4800, feed="text", leds="segments", wifi_ssid="other")
    ready.run(10)
    status = ready.clock.status()
    assert (status.failed, status.ntp, ready.facts().restarts) == ({}, {"state": "ok"}, 0)


def test_a_command_that_does_not_fit_is_given_again_once_the_room_may_be_back(ready):
    ready.forget_late_code()
    ready.limit_heap(16_000)
    with pytest.raises(DeviceError, match="out of memory"):
        ready.clock.set(latitude=50)
    ready.schedule(ready.now_us + 4 * 10**6, lambda: ready.limit_heap(10**9))
    ready.clock.set(latitude=50)
    assert ready.clock.status().latitude_deg == 50 and ready.facts().restarts == 0


@pytest.mark.parametrize("free_bytes", [20_000, 26_000, 34_000])
def test_commands_in_a_nearly_full_heap_work_or_say_so_and_never_crash(ready, free_bytes):
    ready.clock.set(**NTP)
    ready.run(15)
    ready.limit_heap(free_bytes)
    clock = ready.clock
    for action in (clock.status, lambda: clock.set(latitude=50), clock.sync, clock.drift) * 2:
        try:
            action()
        except DeviceError as error:
            assert "out of memory" in str(error) and free_bytes < 30_000
    ready.run(15)
    assert (ready.facts().restarts, ready.shown() is None) == (0, False)
