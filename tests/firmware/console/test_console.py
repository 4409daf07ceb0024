import json
import random

import pytest

from clockd.settings.rules import RULES
from lastclock import DeviceError, InputError, LinkError
from lastclock.device.clock import Clock
from support.checks import check_ticks


def test_a_person_can_type_at_it(ready):
    assert "set KEY=VALUE" in ready.type(b"help\r")
    assert ready.type(b"sett\x7f feed=text\r\n", 2) == "ok {}\r\n"
    kind, body = ready.type(b"STATUS\n").split(" ", 1)
    assert (kind, json.loads(body)["feed"]) == ("ok", "text")
    assert json.loads(ready.type(b"@a1 version\n").removeprefix("@a1 ok"))["protocol"] == 1


def test_the_time_can_be_typed(rig):
    rig.run(2)
    assert rig.type(b"time 2030-05-01T12:00:00Z\r", 5) == "ok {}\r\n"
    status = rig.clock.status()
    assert status.utc.startswith("2030-05-01T12:00:05")
    assert status.error_bound_ms > 2000


def test_the_board_does_the_worked_examples(rig):
    site = "longitude=-80.382163889"
    assert rig.request(f"calc 2016-07-08T09:44:30 {site}")["last_ns"] == pytest.approx(
        84604.8921e9, abs=2e5
    )
    (ut1,) = rig.request(f"ut 2016-07-08 23:30:04.8921 {site}")["ut1"]
    assert float(ut1.removeprefix("2016-07-08T09:44:")) == pytest.approx(30, abs=2e-4)


def test_each_bad_line_gets_one_error_and_changes_nothing(ready):
    ready.run(90)  # past the writes that follow a first start
    settings, stored = ready.clock.settings(), ready.facts().flash_writes
    for line, cause in [
        (b"frobnicate", "unknown command"),
        (b"set", "KEY=VALUE"),
        (b"set longitude=181", "-180 to 180"),
        (b"set longitude=1e2", "-180 to 180"),
        (b"set longitude=10 dut1=2", "-0.9 to 0.9"),
        (b"set longitude=10 longitude=11", "each key once"),
        (b"set colour=red", "no setting"),
        (b"set wifi_ssid=%zz", "escape"),
        (b"set wifi_ssid=%ff", "escape"),
        (b"set wifi_ssid=a%0Ab", "printable"),
        (b"set longitude=10 *123", "checksum"),
        (b"set longitude=1\x000", "not ASCII"),
        (b"set longitude=10" + b" " * 2000, "longer than"),
        (b"time 2027-02-30T00:00:00", "no such date"),
        (b"time 2027-01-10T23:59:60", "no such second"),
        (b"time 2027-01-10T1:-5:00", "HH:MM:SS"),
        (b"time 2100-01-01T00:00:00", "2000-2099"),
        (b"time 2027-01-10T00:00:00 at=900000000", "ping"),
        (b"calc 1999-12-31T00:00:00", "2000-2099"),
        (b"calc", "too few"),
        (b"status now", "KEY=VALUE"),
        (b"earth {}", "valid table"),
        (b"earth " + b"[" * 1000, "valid table"),
        (b"earth 7", "valid table"),
        (b"repl seconds=0", "1 to 3600"),
        (b"*1", "checksum"),
    ]:
        reply = ready.type(line + b"\r\n", 0.5)
        assert reply.startswith("err ") and reply.count("\n") == 1 and cause in reply, (line, reply)
    assert (ready.clock.settings(), ready.facts().flash_writes) == (settings, stored)
    assert abs(ready.error_ms()[0]) < 2


def test_a_half_sent_line_is_never_obeyed(ready):
    assert (
        ready.type(b"set longitude=-8", 11) == "err line the line was not finished within 10 s\r\n"
    )
    ready.type(b"set longitude=-8")
    assert Clock(ready.transport).settings()["longitude"] == "-80.3822"


def test_text_stays_text_and_the_password_stays_secret(ready, rig_cli):
    ssid, password = 'a "b" *1 %41=é\\', "hunter2 #secret"
    shown = rig_cli(
        ready, "set", f"wifi_ssid={ssid}", f"wifi_password={password}", "ntp=time.test"
    ).output
    assert ready.clock.settings()["wifi_ssid"] == ssid
    assert ready.saved("settings.json")["wifi_password"] == password
    for command in (["config", "export"], ["status", "--json"], ["log"]):
        shown += rig_cli(ready, *command).output
    for line in (b"get", b"set wifi_password=hunter2 x", b"set wifi_password=hunter2" + b"x" * 70):
        shown += ready.type(line + b"\n")
    assert "hunter2" not in shown


def test_settings_go_round_through_a_site_file(make_rig, rig_cli, tmp_path):
    first, second = make_rig(), make_rig()
    first.clock.set(
        longitude="5h W",
        wifi_ssid='x"\\ #é',
        target_ra="12:30:00",
        utc_offset="-3:30",
        ntp="a.test",
    )
    rig_cli(first, "config", "export", tmp_path / "site.toml")
    assert "75.000000° west" in rig_cli(second, "config", "apply", tmp_path / "site.toml").stdout
    assert second.clock.settings() == first.clock.settings()
    assert set(first.clock.settings()) == set(RULES) - {"wifi_password"}


def test_ntp_needs_a_radio(make_rig):
    with pytest.raises(InputError, match="no Wi-Fi"):
        make_rig(board="pico").clock.set(ntp="time.test")


def test_boot_text_before_the_first_reply_is_skipped(rig):
    rig.console += b"ets Jul 29 2019 12:21:46\r\n\xff\xfe rst:0x1 (POWERON_RESET)"
    assert rig.clock.board == "pico-w"


def test_silence_is_a_link_error(rig):
    rig.set_console(host_reads=False)
    with pytest.raises(LinkError, match="no clock answers"):
        Clock(rig.transport)


def test_a_device_fault_is_a_device_error(rig):
    rig.set_rtc(attached=False)
    with pytest.raises(DeviceError, match="RTC does not answer"):
        rig.clock.sync()


def _shown_each_second(rig, count):
    shown = [second for _, second in rig.seen()]
    assert len(shown) >= count
    assert shown == list(range(shown[0], shown[0] + len(shown)))


def test_noise_a_flood_and_ctrl_c_do_not_stop_the_tick(ready):
    chance = random.Random(3)
    for _ in range(40):
        ready.send("console", chance.randbytes(2000) + b"\x03\x03\x04\r\x01" + b"status\n" * 20)
        ready.run(0.5)
    _shown_each_second(ready, 19)
    assert ready.facts().restarts == 0
    ready.run(5)
    assert Clock(ready.transport).status().valid


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_a_host_that_stops_reading(make_rig, board):
    rig = make_rig(board=board).ready()
    rig.set_console(host_reads=False)
    rig.type(b"status\n" + b"time 2030-01-01T00:00:00\n" * 3, 60)
    _shown_each_second(rig, 59)
    rig.set_console(host_reads=True)
    stale = rig.type(b"", 6)
    assert json.loads(stale.removeprefix("ok "))["valid"]
    assert rig.clock.status().utc.startswith("2027-01-10T03:01")


@pytest.mark.parametrize("phase_s", [0, 0.33, 0.67])
def test_an_unread_esp32_console_delays_no_tick_after_the_first_stall(make_rig, phase_s):
    rig = make_rig(board="esp32-s3").ready()
    rig.run(phase_s)
    rig.set_console(host_reads=False)
    rig.type(b"status\n", 2)
    rig.seen()
    check_ticks(rig, 15)


def test_a_stalled_console_comes_back_when_the_deadlines_leave_no_gap(make_rig):
    rig = make_rig(board="esp32-s3")
    rig.set_rtc(ppm=1.4)
    rig.ready(trim="software").power_cycle(7 * 86400)
    rig.clock.sync(host_error=0)
    rig.power_cycle(0.5 / 1.4e-6)  # the RTC's edge is now midway between UTC seconds
    rig.set_console(host_reads=False)
    rig.type(b"status\n", 3)
    rig.set_console(host_reads=True)
    assert rig.type(b"", 60).endswith("}\r\n")


def test_the_prompt_is_lent_and_the_clock_comes_back(ready):
    assert ">>>" in ready.type(b"repl seconds=30\n", 2)
    ready.run(25)
    assert (ready.shown(), ready.facts().restarts) == (None, 0)
    ready.run(20)
    assert ready.clock.status().valid
