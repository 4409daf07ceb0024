"""Each check of the self-test passes on a sound board, and fails on the fault that it is for."""

import pytest

from lastclock.cli.selftest import selftest_words
from lastclock.device import selftest
from support.checks import check_ticks


def test_a_sound_board_passes_and_is_left_as_it_was(rig, rig_cli):
    rig.set_cpu(ppm=-30)
    rig.ready(gps="on", wifi_password="hunter2")
    settings, start_us = rig.clock.settings(), rig.now_us
    result = rig_cli(rig, "selftest", "--json")
    assert 20e6 < rig.now_us - start_us < 35e6
    found = {check["name"]: check["measured"] for check in result.json["checks"]}
    assert result.json["passed"] and None not in found.values()
    assert found["rtc_against_cpu"] == pytest.approx(30, abs=5)
    assert 180 <= found["gps_burst"] < 200
    assert (found["sqw_edge"], found["rtc_kind"]) == ("falling", "ds3231")
    assert found["i2c_read"] == pytest.approx(22 * 9 / 400, abs=0.05)
    assert not any(secret in result.output for secret in ("hunter2", "80.38", "38.43", "79.84"))
    check_ticks(rig, 3)
    assert (rig.clock.settings(), rig.clock.status().valid) == (settings, True)
    assert rig.panel().brightest > 50 and rig.panel().level == 1


@pytest.mark.parametrize(
    ("part", "fault", "check"),
    [
        ("cpu", {"glance_us": 1100}, "digit_lateness"),
        ("wires", {"stretch_us": 11_000}, "longest_step"),
        ("wires", {"stretch_us": 1000}, "i2c_read"),
        ("cpu", {"collect_us": 70_000}, "collection"),
        ("wires", {"fail_every": 97}, "i2c_errors"),
        ("display", {"attached": False}, "display"),
        ("rtc", {"ppm": -400}, "rtc_against_cpu"),
        ("wires", {"sqw": "inverted"}, "sqw_edge"),
        ("rtc", {"mems": True}, "rtc_kind"),
        ("receiver", {"attached": False}, "gps_burst"),
        ("receiver", {"delay_us": 1000, "wander_us": 0}, "gps_burst"),
        ("receiver", {"pulse_width_us": 500_000}, "gps_pulse"),
        ("receiver", {"pps": False}, "gps_pulse"),
    ],
)
def test_a_fault_fails_its_check(rig, rig_cli, part, fault, check):
    rig.ready(gps="on" if part == "receiver" else "off").adjust(part, fault)
    rig.power_cycle()
    lines = rig_cli(rig, "selftest", status=1).stdout.splitlines()
    (line,) = [line for line in lines if line.split()[:2] == ["FAIL", check]]
    assert len(line.partition("): ")[2]) > 10  # its remedy


@pytest.mark.parametrize("every", [23, 53, 97, 101])
def test_a_bad_bus_does_not_starve_the_console(ready, every):
    ready.set_wires(fail_every=every)
    ready.power_cycle()
    for _ in range(3):
        assert ready.clock.settings()["longitude"] == "-80.3822"
        ready.request("light seconds=1")


def test_a_small_heap_fails_the_memory_checks(ready):
    ready.limit_heap(60_000)
    ready.clock.settings()
    ready.run(40)  # by when no code is left that could be forgotten
    ready.schedule(ready.now_us + 20 * 10**6, lambda: ready.limit_heap(10_000))
    found = ready.clock._console.request("selftest", 60)
    ready.limit_heap(10**7)
    checks = selftest.judge(found, ready.clock.status(), ready.clock.settings())
    failed = [check.name for check in checks if not check.ok]
    assert failed == ["free_memory", "largest_block"]


def test_what_cannot_be_measured_is_null_and_not_called_ok(rig):
    rig.set_wires(sqw="absent")
    result = rig.clock.selftest()
    unmeasured = [check.name for check in result.checks if check.measured is None]
    assert (result.passed, unmeasured) == (True, ["digit_lateness", "sqw_edge", "rtc_kind"])
    lines = selftest_words(result).splitlines()
    assert [line.split()[0] for line in lines if "not measured" in line] == ["skip"] * 3
    assert lines[-1].startswith("Passed. 3 of the")
