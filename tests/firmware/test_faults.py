"""Parts that are missing, unplugged or stuck, and firmware that crashes or hangs."""

import pytest

from support import truth
from support.checks import check_ticks


def recovers(rig):
    rig.run(5)
    rig.seen()
    check_ticks(rig, 5)


@pytest.mark.parametrize("at_boot", [True, False])
def test_without_the_rtc_there_is_no_time(ready, rig_cli, at_boot):
    ready.clock.set(feed="nmea")
    ready.set_rtc(attached=False)
    if at_boot:
        ready.power_cycle()
    ready.run(8)
    assert ready.text() == ["NO RTC", "CHECK", "ITS WIRING"]
    assert ready.feed[-1][1].count(b",V,") == 2
    assert "RTC does not answer" in rig_cli(ready, "doctor", status=1).stdout
    ready.set_rtc(attached=True)
    recovers(ready)


def test_a_brief_loss_of_the_rtc_is_bridged(ready):
    ready.set_rtc(attached=False)
    ready.run(2)
    ready.set_rtc(attached=True)
    check_ticks(ready, 20)


@pytest.mark.parametrize("at_boot", [True, False])
def test_without_the_display_the_feed_goes_on(ready, rig_cli, at_boot):
    ready.clock.set(feed="text")
    ready.set_display(attached=False)
    ready.reset_panel()
    if at_boot:
        ready.power_cycle()
    ready.feed.clear()
    ready.run(30)
    assert len(ready.feed) >= 30
    assert "display does not answer" in rig_cli(ready, "doctor", status=1).stdout
    ready.set_display(attached=True)
    recovers(ready)
    assert not ready.panel().ever_showed_noise


def test_a_display_that_reset_unnoticed_comes_back(ready):
    ready.reset_panel()
    ready.run(300)
    recovers(ready)


@pytest.mark.parametrize("at_boot", [True, False])
def test_a_held_bus_is_freed(ready, at_boot):
    ready.set_wires(held_clocks=5)
    if at_boot:
        ready.power_cycle()
    recovers(ready)


def test_a_bus_held_for_ever_is_a_fault_in_bounded_time(ready):
    ready.clock.set(feed="nmea")
    ready.set_wires(held_clocks=-1)
    ready.run(8)
    assert ready.clock.status().state == "bus_stuck"
    assert ready.feed[-1][1].count(b",V,") == 2
    assert [ready.facts().pins["oled_reset"], ready.facts().restarts] == [0, 0]
    ready.set_wires(held_clocks=0)
    recovers(ready)


@pytest.mark.parametrize(
    ("fault", "cause", "stale_s"),
    [({"crash": "ZeroDivisionError"}, "reset", 1.1), ({"hangs": True}, "watchdog", 5.1)],
)
def test_a_crash_or_a_hang_restarts_it_and_leaves_no_stale_time(ready, fault, cause, stale_s):
    ready.run(1.5)
    ready.set_wires(**fault)
    ready.run(10)
    changes = ready.seen()
    dark = [second for _, second in changes].index(None)
    assert truth.wrapped(ready.true_last_s(changes[dark][0]) - changes[dark - 1][1]) < stale_s
    assert [ready.facts().restarts, ready.facts().last_restart] == [1, cause]
    assert any("crash: ZeroDivisionError" in event for event in ready.clock.log()) == (
        cause == "reset"
    )
    recovers(ready)


def test_a_crash_at_every_start_spares_the_flash(ready):
    writes = ready.facts().flash_writes
    for _ in range(10):
        ready.set_wires(crash="KeyError")
        ready.run(6)
    assert ready.facts().restarts == 10
    assert ready.facts().flash_writes - writes <= 3


def test_ctrl_c_while_it_starts_is_not_the_end(ready):
    ready.cut_power(0.001)
    ready.run(0.0011)
    assert "KeyboardInterrupt" in ready.type(b"\x03")
    ready.run(8)
    recovers(ready)


def test_a_healthy_clock_passes_the_doctor(ready, rig_cli):
    ready.clock.set(dut1="auto")
    ready.clock.load_iers()
    assert rig_cli(ready, "doctor", "--json").json == {"healthy": True, "findings": []}
    assert rig_cli(ready, "log", "--json").json["events"][-1]["text"] == "table loaded"
