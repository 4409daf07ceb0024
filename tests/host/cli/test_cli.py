"""The commands as a user runs them, against the simulator in real time where they need a clock."""

import csv
import os
import pty
import re
import select
import subprocess
import time

import pytest

from lastclock.feeds import monitor
from support import truth
from support.live import LASTCLOCK, LiveSimulator, running, until
from support.rig import LONGITUDE


def test_lst_prints_one_json_line_an_instant(cli):
    lines = cli(
        "lst",
        "2016-07-08T09:44:30",
        "2025-01-01",
        "--longitude",
        "-80:22:55.79",
        "--dut1",
        "0",
        "--json",
    ).lines
    assert (len(lines), lines[0]["last"]) == (2, "23:30:04.8920")
    assert lines[1]["gast_s"] == pytest.approx(truth.hms_s("06:43:35.905"), abs=6e-4)
    keys = "last last_s lmst_s gast_s gmst_s eqeq_s era_deg eo_arcsec longitude_deg dut1_s"
    assert set(keys.split()) <= lines[0].keys()


@pytest.mark.parametrize(
    ("longitude", "last", "words"),
    [
        ("-00:30:10", "06:41:35.238", "0.502778° west"),
        ("349*16W", "07:26:31.905", "10.733333° east"),
    ],
)
def test_lst_says_the_hemisphere_in_words(cli, longitude, last, words):
    text = cli("lst", "2025-01-01", "--longitude", longitude, "--dut1", "0").stdout
    assert words in text
    assert truth.hms_s(text.split()[1]) == pytest.approx(truth.hms_s(last), abs=6e-4)


def test_the_hosts_time_zone_and_encoding_change_nothing():
    command = [
        *LASTCLOCK,
        "lst",
        "2024-12-31T20:00-07:00",
        "2025-01-01T03:00",
        "--longitude",
        "0",
        "--dut1",
        "0",
    ]
    text = subprocess.check_output(
        command, env=os.environ | {"TZ": "XXX-5:30", "PYTHONIOENCODING": "ascii"}
    )
    assert len(re.findall(rb"GAST +09:44:05.47[45]", text)) == 2


@pytest.mark.parametrize(
    "args",
    [
        ["lst", "2025-01-01", "nonsense", "--longitude", "0"],
        ["lst", "--longitude", "-80W"],
        ["lst", "--longitude", "0", "--dut1", "5"],
        ["lst", "--longitude", "0", "--iers-file", "missing"],
        ["ut", "24:00:00", "--date", "2025-01-01", "--longitude", "0"],
        ["ut", "1:00:00", "--date", "2025-13-01", "--longitude", "0"],
        ["set", "longitude", "--port", "missing"],
        ["set", "feed=nmea", "dut1=7", "--port", "missing"],
        ["bundle", "--board", "arduino", "-o", "unused"],
        ["verify", "--table", "."],
        ["bridge", "--port", "missing", "--listen", "http"],
    ],
)
def test_bad_input_exits_2_and_prints_no_result(cli, args):
    result = cli(*args, "--json", status=2)
    assert (result.stdout, result.stderr[:7]) == ("", "Error: ")


def test_the_simulator_serves_every_command_and_keeps_its_state(cli, tmp_path):
    with LiveSimulator(tmp_path / "sim", "--longitude", "-80.3822") as live:
        port = ["--port", live.console, "--json"]
        before_us = truth.us_of("1970-01-01") + time.time_ns() // 1000
        status = cli("status", *port).json
        assert (status["valid"], status["longitude_deg"]) == (True, LONGITUDE)
        assert -5000 < truth.us_of(status["utc"]) - before_us < 30e6
        ut1_us = truth.us_of(status["utc"]) + round(status["dut1_s"] * 1e6)
        assert abs(truth.wrapped(status["last_s"] - truth.last_s(ut1_us, LONGITUDE))) < 1e-4
        assert cli("set", "feed=nmea", "latitude=38 26 N", *port).json["feed"] == "nmea"
        assert abs(cli("sync", *port).json["offset_after_ms"]) < 5
        assert cli("iers", *port).json["ends"] > "2027"
        log = tmp_path / "feed.csv"
        for _ in range(2):
            lines = cli(
                "monitor",
                "--port",
                live.feed,
                "--count",
                8,
                "--csv",
                log,
                "--tolerance",
                500,
                "--json",
            ).lines
        assert all(abs(line["last_fast_ms"]) < 1 for line in lines[-4:] if "PLAST" in line["line"])
        verdicts = [row["verdict"] for row in csv.DictReader(log.read_text().splitlines())]
        assert len(verdicts) == 16
        for run in (verdicts[:8], verdicts[8:]):  # either may have joined in mid-burst
            assert re.fullmatch("(unchecked){0,3}(ok)+", "".join(run))
        assert (
            "already running" in cli("sim", "--headless", "--dir", live.directory, status=2).stderr
        )
    assert live.process.returncode == 0 and not live.console.is_symlink()
    with LiveSimulator(tmp_path / "sim"):
        status = cli("status", *port).json
    assert (status["valid"], status["feed"], status["dut1_source"]) == (True, "nmea", "table")


def test_the_terminal_view_ticks_and_has_a_button(cli, tmp_path):
    master, terminal = pty.openpty()
    shown = bytearray()

    def showing(pattern):
        while select.select([master], [], [], 0)[0]:
            shown.extend(os.read(master, 65536))
        return re.search(pattern, shown.decode(errors="replace"))

    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
    with running(
        [*LASTCLOCK, "sim", "--dir", tmp_path], stdin=terminal, stdout=terminal, env=environment
    ) as process:
        until(lambda: showing("(?s)[⠁-⣿]{3}.*Greenwich, the default"))
        cli("set", "feed=text", "--port", tmp_path / "console")
        until(lambda: showing(r"\d\d:\d\d:\d\d"))
        os.write(master, b" ")
        until(
            lambda: (
                showing("")
                and cli("status", "--port", tmp_path / "console", "--json").json["page"] == "utc"
            )
        )
        os.write(master, b"q")
        until(lambda: showing("") and process.poll() is not None)
        assert process.returncode == 0
    os.close(master)
    os.close(terminal)


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (b"06:43:36\r\n", "ok"),
        (b"06:43:38\r\n", "off"),
        (b"06:43:35.9050#", "ok"),
        (b"$GPZDA,000000.00,01,01,2025,00,00*63\r\n", "ok"),
        (b"$GPZDA,000000.00,02,01,2025,00,00*60\r\n", "off"),
        (b"$GPZDA,000000.00,01,01,2025,00,00*00\r\n", "corrupt"),
        (b"$GNRMC,,V,,,,,,,,,,N*4D\r\n", "invalid"),
        (b"\x1b[2J\xff\n", "corrupt"),
    ],
)
def test_the_monitor_judges_a_line(line, verdict):
    checker = monitor.Checker("0", "0", 100)
    checker.check(truth.us_of("2024-12-31T23:59:59"), b"06:43:35\r\n")
    reading = checker.check(truth.us_of("2025-01-01"), line)
    assert reading.verdict == verdict
    assert reading.line.isprintable()


def test_the_monitors_log_holds_no_formula(tmp_path):
    log = monitor.CsvLog(tmp_path / "log.csv")
    log.add(monitor.Reading("now", '=HYPERLINK("x")', "corrupt", -1.5))
    log.close()
    assert list(csv.reader((tmp_path / "log.csv").read_text().splitlines()))[1][1:4] == [
        '\'=HYPERLINK("x")',
        "corrupt",
        "-1.5",
    ]
