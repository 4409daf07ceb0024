import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from urllib.request import urlopen

import pytest

from lastclock import Clock, DeviceError, LinkError
from support.alpaca import (
    INVALID_OPERATION,
    MOTIONS,
    NOT_IMPLEMENTED,
    PARKED,
    Driver,
    served,
    serving,
)
from support.live import free_port, running, until
from support.rig import LATITUDE, LONGITUDE


@pytest.fixture
def attach(rig):
    with ExitStack() as stack:

        def make(dut1=0, **traits):
            rig.dut1_us = round(dut1 * 1e6)
            driver = Driver(rig.ready(dut1=dut1))
            vars(driver).update(traits)
            driver.to = stack.enter_context(served(driver))
            return driver

        yield make


def failure(rig, to, kind=DeviceError, **options):
    with pytest.raises(kind) as caught:
        rig.clock.sync_mount(to=to, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("traits", "scale", "within_s"),
    [
        ({}, "ut1", 0.005),
        ({"adds_dut1": True}, "utc", 0.005),
        ({"whole_seconds": True, "delay_s": 0.15}, "ut1", 0.005),
        ({"polls_s": 1}, "ut1", 0.005),
        ({"whole_arcminutes": True}, "ut1", 2),
    ],
    ids=str,
)
def test_the_sidereal_time_comes_out_right_and_a_second_sync_leaves_it(
    rig, attach, traits, scale, within_s
):
    driver = attach(dut1=-0.8, **traits)
    rig.transport.error_us = 86_400_000_000  # this computer's own clock plays no part
    result = rig.clock.sync_mount(to=driver.to)
    assert abs(driver.error_s()) < within_s
    assert abs(result["fast_ms"] - driver.error_s() * 1e3) <= result["within_ms"]
    assert (result["time_scale"], result["written"]) == (scale, ["longitude", "latitude", "time"])
    assert driver.latitude == pytest.approx(LATITUDE, abs=1 / 120)
    assert not any("own computer" in note for note in result["notes"])
    driver.puts.clear()
    rig.clock.sync_mount(to=driver.to)
    assert driver.puts == ["SiteLongitude"] * driver.whole_arcminutes


def test_a_driver_that_gives_mean_time_is_set_once(rig, attach):
    driver = attach(mean=True)
    rig.clock.sync_mount(to=driver.to)
    assert abs(driver.ahead_s) < 0.005
    assert rig.clock.sync_mount(to=driver.to)["written"] == []


@pytest.mark.parametrize(
    ("traits", "words"),
    [
        ({"ignores": ["UTCDate"]}, "still -4333.3 s out; the driver ignores the time"),
        ({"ignores": ["UTCDate"], "ahead_s": 0.7}, "the driver ignores the time"),
        ({"ignores": ["UTCDate"], "echoes": True}, "the driver ignores the time"),
        ({"errors": {("PUT", "UTCDate"): NOT_IMPLEMENTED}}, "only part was set (longitude, lat"),
        ({"ignores": ["SiteLongitude"], "echoes": True}, "check the mount's own longitude"),
        ({"ignores": ["SiteLatitude"]}, "its latitude reads back as 20.00000"),
        ({"errors": {("PUT", "SiteLongitude"): PARKED}}, "nothing was set; the driver would not"),
    ],
    ids=str,
)
def test_a_write_that_did_not_take_is_a_failure(rig, attach, traits, words):
    assert words in failure(rig, attach(**traits).to)


@pytest.mark.parametrize("east_deg", [LONGITUDE, 0])
def test_a_reversed_longitude_is_named_and_the_mount_keeps_its_own(rig, attach, east_deg):
    driver = attach(sign=-1, echoes=True, east_deg=east_deg, latitude=LATITUDE)
    assert "nothing was set; the driver reverses the sign" in failure(rig, driver.to)
    assert driver.east_deg == east_deg and "UTCDate" not in driver.puts


def test_agreement_that_no_write_brought_about_is_not_vouched_for(rig, rig_cli, attach):
    driver = attach(ahead_s=0.25, errors={("PUT", "UTCDate"): NOT_IMPLEMENTED})
    words = rig_cli(rig, "mount", "sync", "--to", driver.to).stderr
    assert "own computer's clock" in words and "takes no time" in words
    assert "own computer's clock" in rig_cli(rig, "mount", "check", "--to", driver.to).stderr


def test_a_new_driver_is_connected_given_a_site_and_left_as_it_was(rig, rig_cli, attach):
    unset = {("GET", name): INVALID_OPERATION for name in ("SiteLatitude", "SiteLongitude")}
    lacking = {("GET", name): NOT_IMPLEMENTED for name in ("Slewing", "IsPulseGuiding")}
    driver = attach(errors=unset | lacking)
    driver.flags["Connected"] = False
    rig.clock.set(latitude=-30)
    result = rig_cli(rig, "mount", "sync", "--to", driver.to)
    assert "Its latitude was not set, and is now -30.0000." in result.stdout
    assert "THE HEMISPHERE HAS CHANGED" in result.stderr
    assert abs(driver.error_s()) < 0.005 and not driver.flags["Connected"]


def test_a_moving_mount_is_left_alone_unless_forced(rig, attach):
    driver = attach()
    for name in MOTIONS:
        driver.flags[name] = True
        assert failure(rig, driver.to).endswith(f"tracking or slewing ({name} is true)")
        driver.flags[name] = False
    driver.by_hand_deg_s = 0.1
    assert "its position is changing" in failure(rig, driver.to)
    assert driver.puts == []
    rig.clock.sync_mount(to=driver.to, force=True)
    assert abs(driver.error_s()) < 0.005


def test_a_clock_that_loses_its_time_meanwhile_gives_none(rig, attach):
    driver = attach()
    rig.schedule(rig.now_us + 1_500_000, lambda: rig.poke_rtc(0, 0, 0x30, 0x12))
    assert failure(rig, driver.to).endswith("the clock's own time is not trusted: time_unset")
    assert failure(rig, driver.to, force=True).startswith("nothing was set; the clock's own time")
    assert "UTCDate" not in driver.puts


def test_check_only_reads(rig, rig_cli, attach):
    driver = attach(ahead_s=2, east_deg=LONGITUDE + 15 / 3600, latitude=LATITUDE - 10 / 3600)
    driver.flags["Tracking"] = True
    found = rig_cli(rig, "mount", "check", "--to", driver.to, "--json").json
    assert abs(found["fast_ms"] - driver.error_s() * 1e3) <= found["within_ms"] < 30
    assert found["fast_arcsec"] == pytest.approx(45, abs=0.5)
    assert (found["east_arcsec"], found["north_arcsec"]) == (15, -10)
    rig_cli(rig, "mount", "check", "--to", driver.to, "--tolerance", "2500ms", status=1)
    driver.latitude += 1
    words = rig_cli(rig, "mount", "check", "--to", driver.to, status=1).stdout
    assert "39.4303, 3590.0 arcsec north" in words and "(1.00 s of time)" in words
    assert driver.puts == []


def test_a_sidereal_time_that_stands_still_is_no_answer(rig, attach):
    words = failure(rig, attach(polls_s=1e6, delay_s=0.1).to)
    assert words.startswith("nothing was set; its SiderealTime stands still")


def test_a_driver_too_slow_to_be_timed_is_given_up(rig, attach):
    assert "takes 3.0 s to answer" in failure(rig, attach(delay_s=1.5).to, LinkError)


def _flood(start, more, pause_s=0):
    def handle(request):
        request.wfile.write(start)
        while True:
            request.wfile.write(more)
            time.sleep(pause_s)

    return handle


def _saying(body, status=200, **headers):
    return lambda request: request.reply(status, body, **headers)


def test_a_bad_peer_gets_a_clear_error_in_good_time(ready, monkeypatch):
    monkeypatch.setattr("lastclock.mounts.alpaca_client.PATIENCE_S", 0.5)
    peers = [
        (lambda request: request.rfile.read(), "did not answer Connected within 0.5 s"),
        (_flood(b"HTTP/1.1 200 OK\r\nX: ", b"x", 0.05), "did not answer"),
        (_flood(b"HTTP/1.1 200 OK\r\n\r\n", b" ", 0.05), "did not answer"),
        (_flood(b"HTTP/1.1 200 OK\r\n\r\n", b"[" * 4096), "answered Connected with '[[["),
        (_flood(b"", b"\x1b[2J" * 4096), "answered Connected"),
        (lambda request: None, "answered Connected"),
        (_saying(b"", 302, Location="/elsewhere"), "HTTP 302"),
        (_saying(b"<html>\x1b"), r"'<html>\x1b'"),
        (_saying(b"[1]"), "'[1]'"),
        (_saying(b'{"ErrorNumber": null}'), "ErrorNumber"),
        (_saying(b'{"Value": "false"}'), "answered Connected with 'false'"),
        (_saying(b'{"Value": true}'), "answered SiteLatitude with True"),
    ]
    for handle, words in peers:
        with serving(handle) as to:
            said = failure(ready, to, LinkError)
        assert said.startswith("nothing was set; ") and words in said and said.isprintable()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        to = f"alpaca://127.0.0.1:{closed.getsockname()[1]}/0"
        assert "cannot reach" in failure(ready, to, LinkError)


def test_a_number_that_is_none_is_nonsense(rig, attach):
    driver = attach(latitude=float("nan"))
    assert "answered SiteLatitude with nan" in failure(rig, driver.to, LinkError)
    assert "HTTP 400 no such device" in failure(rig, driver.to[:-1] + "1", LinkError)


def test_the_time_that_alpaca_simulators_ignores_is_a_failure(cli, live, tmp_path):
    port = free_port()
    to, url = f"alpaca://127.0.0.1:{port}/0", f"http://127.0.0.1:{port}/api/v1/telescope/0/"
    command = [sys.executable, "-m", "alpaca_simulators.run_simulator", "--host", "127.0.0.1"]

    def value(member):
        try:
            with urlopen(url + member, timeout=5) as reply:
                return json.load(reply)
        except OSError:
            return None

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with running([*command, "--port", port], cwd=tmp_path, **quiet):
        connected = until(lambda: value("connected"), 120)["Value"]
        with Clock.open(live.console) as clock:
            later = datetime.now(UTC) + timedelta(minutes=1)
            clock._console.request(f"time {later:%FT%T}", 30)
            clock.set(error_limit=60)
            until(lambda: clock.status().valid)
        route = ("--port", live.console, "--to", to)
        assert "the driver ignores the time" in cli("mount", "sync", *route, status=1).stderr
        assert value("sitelongitude")["Value"] == pytest.approx(LONGITUDE)
        assert value("connected")["Value"] == connected
        found = cli("mount", "check", *route, "--json", status=1).json
        assert (found["north_arcsec"], found["east_arcsec"]) == (0, 0)
