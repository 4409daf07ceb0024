"""Software that we did not write, against the simulator in real time, on ptys and loopback."""

import json
import os
import re
import socket
import statistics
import subprocess
import tempfile
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import pynmea2
import pytest
import serial

from lastclock import Clock
from lastclock.device import sync
from support import mounts
from support.indi import connect_to_port, indi
from support.live import LASTCLOCK, free_port, program, running, unprivileged, until
from support.rig import LATITUDE, LONGITUDE

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def configure(live, **settings):
    with Clock.open(live.console) as clock:
        clock.set(**settings)


def age_s(iso):
    return time.time() - datetime.fromisoformat(iso.removesuffix("Z") + "Z").timestamp()


@contextmanager
def bridge(live, *options):
    command = [*LASTCLOCK, "bridge", "--port", live.feed, "--listen", "0", "--json", *options]
    with running(command, stdout=subprocess.PIPE) as process:
        address = json.loads(process.stdout.readline())
        assert address["host"] == "127.0.0.1"
        yield address["port"]


def test_pynmea2(live):
    configure(live, feed="nmea")
    with serial.Serial(str(live.feed), timeout=20) as port:
        port.readline()
        parsed = [pynmea2.parse(port.readline().decode(), check=True) for _ in range(8)]
    rmc = [sentence for sentence in parsed if isinstance(sentence, pynmea2.RMC)][-1]
    assert (rmc.latitude, rmc.longitude) == pytest.approx((LATITUDE, LONGITUDE), abs=1e-5)
    assert 0 <= time.time() - rmc.datetime.timestamp() < 5


def test_gpsd(live):
    gpsd, gpspipe = program("gpsd", "gpsd"), program("gpspipe", "gpsd-clients")
    configure(live, feed="nmea")
    device, port = os.path.realpath(live.feed), free_port()
    os.chmod(device, 0o666)
    with running([gpsd, "-N", "-n", "-b", "-S", port, device], **QUIET, **unprivileged()):

        def fix():
            command = [gpspipe, "-w", "-n", "8", "-x", "10", f"127.0.0.1:{port}"]
            lines = subprocess.run(command, capture_output=True).stdout.splitlines()
            return [
                r
                for r in map(json.loads, lines)
                if r["class"] == "TPV" and {"time", "lat"} <= r.keys()
            ]

        report = until(fix)[-1]
    assert (report["lat"], report["lon"]) == pytest.approx((LATITUDE, LONGITUDE), abs=1e-5)
    assert 0 <= age_s(report["time"]) < 10


def test_indi_gpsnmea_through_the_bridge(live):
    configure(live, feed="nmea")
    with bridge(live) as port, indi("indi_gpsnmea", "indi-gpsnmea") as (put, values):
        put("Text", "DEVICE_ADDRESS", ADDRESS="127.0.0.1", PORT=port)
        put("Switch", "CONNECTION", CONNECT="On", DISCONNECT="Off")
        until(lambda: values.get("TIME_UTC.UTC") and values.get("GEOGRAPHIC_COORD") == "Ok")
        assert 0 <= age_s(values["TIME_UTC.UTC"]) < 10
        site = [float(values[f"GEOGRAPHIC_COORD.{name}"]) for name in ("LAT", "LONG")]
    assert site == pytest.approx([LATITUDE, LONGITUDE + 360], abs=1e-4)


def test_an_indi_telescope_takes_its_time_and_site_from_the_clock(live):
    configure(live, feed="nmea")
    mount = mounts.IOptron()
    with (
        bridge(live) as port,
        mounts.on_a_pty(mount) as mount_port,
        indi("indi_ioptronv3_telescope", "indi-bin") as (tell_telescope, telescope),
        indi("indi_gpsnmea", "indi-gpsnmea", tell_telescope.send) as (tell_gps, _),
    ):
        tell_telescope("Text", "ACTIVE_DEVICES", ACTIVE_GPS="GPS NMEA")
        connect_to_port(tell_telescope, telescope, mount_port)
        tell_gps("Text", "DEVICE_ADDRESS", ADDRESS="127.0.0.1", PORT=port)
        tell_gps("Switch", "CONNECTION", CONNECT="On", DISCONNECT="Off")
        until(lambda: {":SUT", ":SLA"} <= {command[:4] for command in mount.writes()})
        assert 0 <= age_s(mount.utc().isoformat()) < 10
    assert (mount.latitude, mount.east_deg) == pytest.approx((LATITUDE, LONGITUDE), abs=1e-4)


def test_chronyd_takes_the_time_through_gpsd_with_the_documented_offset(live):
    gpsd, chronyd = program("gpsd", "gpsd"), program("chronyd", "chrony")
    page = (Path(__file__).parents[3] / "docs/mounts/software.md").read_text()
    refclock, offset_s = re.search(r"(?m)^refclock SHM 0 (.*offset (\S+).*)", page).groups()
    configure(live, feed="nmea")
    with tempfile.TemporaryDirectory() as home, bridge(live) as port:
        os.chmod(home, 0o777)
        # Without root, gpsd's first segment is number 2. It fills none from a pty.
        directives = [f"refclock SHM 2 {refclock} poll 0", "log refclocks", f"logdir {home}"]
        directives += ["port 0", "cmdport 0", "bindcmdaddress /", f"pidfile {home}/pid"]
        said, log = Path(home, "said"), Path(home, "refclocks.log")
        source = f"tcp://127.0.0.1:{port}"
        with (
            running([gpsd, "-N", "-n", "-b", "-S", free_port(), source], **QUIET, **unprivileged()),
            said.open("w") as stderr,
            # -x: it never touches this computer's clock.
            running(
                [chronyd, "-4", "-x", "-d", "-U", *directives, "user nobody"],
                stderr=stderr,
                **unprivileged(),
            ),
        ):
            until(lambda: "Selected source LAST" in said.read_text(), 60)
        rows = [line.split() for line in log.read_text().splitlines() if " LAST " in line]
    late_s = statistics.median(-float(row[6]) for row in rows if row[6] != "-")
    assert abs(late_s - float(offset_s)) < 0.03


def test_indi_lx200_generic_reads_the_time_and_site(live):
    configure(live, feed="lx200", utc_offset=-5)
    with bridge(live, "--lx200") as port, indi("indi_lx200generic", "indi-bin") as (put, values):
        put("Switch", "CONNECTION_MODE", CONNECTION_TCP="On", CONNECTION_SERIAL="Off")
        put("Text", "DEVICE_ADDRESS", ADDRESS="127.0.0.1", PORT=port)
        put("Switch", "CONNECTION", CONNECT="On", DISCONNECT="Off")
        until(
            lambda: values.get("TIME_UTC.UTC") and float(values.get("GEOGRAPHIC_COORD.LAT", 0)), 90
        )
        assert -1 <= age_s(values["TIME_UTC.UTC"]) < 30
        site = [float(values[f"GEOGRAPHIC_COORD.{name}"]) for name in ("LAT", "LONG")]
    assert (site[0], site[1] % 360) == pytest.approx((LATITUDE, LONGITUDE + 360), abs=1 / 60)


def test_ntp_from_chronyd(live):
    chronyd, port = program("chronyd", "chrony"), free_port(socket.SOCK_DGRAM)
    with tempfile.TemporaryDirectory() as home:
        os.chmod(home, 0o777)
        directives = [f"port {port}", "bindaddress 127.0.0.1", "allow 127.0.0.1", "local stratum 2"]
        directives += ["cmdport 0", "bindcmdaddress /", f"pidfile {home}/pid"]
        directives += ["user nobody"]  # its default account is missing where it is only unpacked
        # -x: it never touches this computer's clock.
        command = [chronyd, "-4", "-x", "-d", "-U", *directives]
        with (
            running(command, stderr=subprocess.PIPE, text=True, **unprivileged()) as server,
            Clock.open(live.console) as clock,
        ):
            clock._console.request("time 2030-01-01T00:00:00", 30)
            assert server.poll() is None, server.stderr.read()
            clock.set(ntp=f"127.0.0.1:{port}", wifi_ssid="dome")
            until(lambda: clock.status().ntp == {"state": "ok"}, 90)
            assert clock.status().source == "ntp"
            assert abs(sync.measure(clock._console).fast_ms) < 5


def test_the_bridge_starts_each_client_on_a_line_boundary(live):
    configure(live, feed="nmea", feed_baud=2400)  # slow enough that it is nearly always mid-line
    with bridge(live) as port:
        for _ in range(6):
            time.sleep(0.13)
            with (
                socket.create_connection(("127.0.0.1", port), 20) as client,
                client.makefile() as lines,
            ):
                assert pynmea2.parse(lines.readline(), check=True)
