"""UT1 from an NTP server, against model servers that ignore a client that asks too often."""

import json
from binascii import crc32

import numpy as np
import pytest

from lastclock import InputError
from support import interpreters
from support.checks import check_ticks, honest

SERVER = {"ut1_server": "ut1.test", "wifi_ssid": "dome"}
DAY_S = 86400


@pytest.fixture
def old(make_rig):
    """So long after its built-in data that UT1-UTC could be zero, or several seconds."""
    rig = make_rig("2045-03-01T03:00:00").ready(dut1="auto")
    now = rig.clock.status()
    assert abs(now.dut1_s) + 1 < now.dut1_within_s and not now.valid
    return rig


def serve(rig, dut1_s, **settings):
    rig.dut1_us = round(dut1_s * 1e6)
    rig.set_network(dut1_us=rig.dut1_us)
    rig.clock.set(**SERVER | settings)
    rig.run(25)
    return rig.clock.status()


def asked_again(rig, dut1_s, off_s=1):
    rig.set_network(dut1_us=round(dut1_s * 1e6))
    rig.power_cycle(off_s)
    rig.run(25)
    return rig.clock.status()


@pytest.mark.parametrize("also", [{}, {"ntp": "time.test."}], ids=["alone", "with ntp"])
def test_a_reading_is_used_and_outlasts_a_power_cut(old, also):
    now = serve(old, -2.6, **also)
    assert (now.dut1_source, now.ut1_server, now.valid) == ("server", {"state": "ok"}, True)
    assert now.ntp == ({"state": "ok"} if also else None)
    assert now.dut1_s == pytest.approx(-2.6, abs=1e-3) and now.dut1_within_s < 0.03
    old.seen()
    check_ticks(old, 30)
    old.set_network(in_range=False)
    old.power_cycle(3 * DAY_S)
    old.dut1_us += 3 * 3900  # the fastest on record
    later = old.clock.status()
    assert later.dut1_source == "server"
    assert abs(later.dut1_s - old.dut1_us / 1e6) < later.dut1_within_s < 0.05


def test_it_asks_less_often_than_for_the_time(old):
    serve(old, -2.6)
    old.run(300)
    assert old.facts().ntp_requests == 2


@pytest.mark.parametrize(
    ("outcome", "gaps_s"),
    [
        ("return", [DAY_S] * 19),
        ("raise ValueError('refused')", [DAY_S] * 19),
        ("raise OSError('no reply')", [256 << n for n in range(9)] + [DAY_S] * 18),
    ],
)
def test_it_asks_once_a_day_and_sooner_only_after_a_failure(tmp_path, outcome, gaps_s):
    """Twenty days are too long for the whole firmware, so this runs the schedule alone."""
    code = f"""
import sys
sys.modules["network"] = sys
from clockd.sources import ntp
class Time:
    running, values = True, {{"ntp": "", "ut1_server": "ut1.test"}}
def ask(part, server):
    print(now_s)
    yield
def offer(sample):
    {outcome}
now_s = 0
ntp.Radio, ntp.Part._ask, ntp.ticks_ms = object, ask, lambda: ntp.ticks_add(0, now_s * 1000)
for need_us in ntp.Part(Time, offer).steps():
    now_s += 128 * (need_us == ntp.IDLE)
    if now_s >= 20 * {DAY_S}:
        break
"""
    assert list(np.diff([int(s) for s in interpreters.unix(code, tmp_path).split()])) == gaps_s


def test_a_new_board_needs_only_the_network(make_rig):
    rig = make_rig("2045-03-01T03:00:00")
    serve(rig, -2.6, ntp="time.test", longitude=rig.longitude)
    assert abs(honest(rig)) < 2 and rig.clock.status().valid


def test_an_ordinary_server_gets_no_false_bound_accepted(old, rig_cli):
    before = old.clock.status()
    old.set_network(error_us=20_000)
    now = serve(old, -2.6, ut1_server="time.test")
    assert (now.dut1_source, now.dut1_within_s) == ("none", before.dut1_within_s)
    assert "UT1 server: too near UTC to tell" in rig_cli(old, "doctor", status=1).stdout


@pytest.mark.parametrize(
    ("dut1_s", "state"), [(0, "it gives UTC, not UT1"), (0.5, "refused: UT1-UTC is not 0.")]
)
def test_a_value_outside_the_prediction_is_refused_and_reported(make_rig, rig_cli, dut1_s, state):
    rig = make_rig("2022-06-01T00:00:00").ready(dut1="auto")  # when UT1-UTC was -0.10 s
    rig.clock.load_iers()
    before, now = rig.clock.status(), serve(rig, dut1_s)
    assert (now.dut1_source, now.dut1_within_s) == ("table", before.dut1_within_s)
    assert now.dut1_s == pytest.approx(-0.10, abs=0.01)
    assert "UT1 server: " + state in rig_cli(rig, "doctor", status=1).stdout
    assert "ut1_server: " + state in rig.clock.log()[-1]
    assert asked_again(rig, now.dut1_s).ut1_server == {"state": "ok"}


def test_a_server_that_jumps_is_covered_until_it_comes_right(old):
    serve(old, -2.6)
    for _ in range(2):
        now = asked_again(old, -2.1)
        assert now.ut1_server["state"].startswith("refused")
        assert now.dut1_s == pytest.approx(-2.6, abs=1e-3) and 0.5 < now.dut1_within_s < 0.6
    now = asked_again(old, -2.6)
    assert now.ut1_server == {"state": "ok"} and now.dut1_within_s < 0.03


def test_the_clocks_own_error_is_in_the_readings_bound(old):
    old.transport.error_us = 300_000
    old.clock.sync(host_error=0.3)
    now = serve(old, -2.6)
    assert 0.29 < abs(now.dut1_s + 2.6) < now.dut1_within_s


def test_a_ut1_server_is_not_taken_for_utc(ready):
    with pytest.raises(InputError, match="ut1_server"):
        ready.clock.set(ntp="ut1-time.colorado.edu")
    with pytest.raises(InputError, match="ut1_server"):
        ready.request("set ntp=UT1.test.:123")


def test_one_that_an_earlier_release_stored_opens_but_is_not_asked(ready):
    data = json.dumps(ready.saved("settings.json") | {"ntp": "ut1.test", "wifi_ssid": "dome"})
    text = f'{{"format":1,"crc32":{crc32(data.encode())},"data":{data}}}'
    (ready.flash / "settings.json").write_text(text)
    ready.power_cycle()
    ready.run(20)
    now = ready.clock.status()
    assert now.valid and "ut1_server" in now.ntp["state"]
    assert ready.facts().ntp_requests == 0
