"""An observing log comes back as it was, with a LAST that ERFA agrees with."""

import re
import subprocess
import sys
import tracemalloc

import pytest

from lastclock.cli import main
from support import truth
from support.live import LASTCLOCK

CSV = ["lst", "--longitude", "-80.3822", "--dut1", "0", "--csv"]
LAST = re.compile(r"\d\d:\d\d:\d\d\.\d{4}\b")


def with_last_checked(text, instant="2027-03-14T04:30:00"):
    """Each sidereal time that is right becomes @."""
    last_s = truth.last_s(truth.us_of(instant), -80.3822)
    return LAST.sub(lambda m: "@" if abs(truth.hms_s(m[0]) - last_s) < 2e-4 else m[0], text)


@pytest.fixture
def run(cli):
    def run(text, *options, status=0):
        result = cli(*CSV, "-", *options, input=text, status=status)
        return with_last_checked(result.stdout_bytes.decode()), result.stderr

    return run


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("OBJECT,DATE-OBS", "M42,2027-03-14T04:30:00.000"),
        ("FILE\tDATE-OBS\tEXPTIME", "a.fits\t'2027-03-14T04:30:00 '\t300"),
        ("date_obs,time_obs", "'2027-03-14','04:30:00'"),
        ("DATE-OBS,TIME-OBS", "2027-03-14T04:30:00,04:30"),
        ("Object;UTC;Mag", "M42;14.03.2027 04:30;4,0"),
        ("JD;Mag", "2461478,6875;4,0"),
        ("JD;Mag", "2.461.478,6875;4,0"),
        ("MJD,Mag", '"61,478.1875",4'),
        ("mjd,mag", "6.147818750000000000e+04,4.0e+00"),
        ("Julian Date|Mag", "2461478.6875|4"),
        ("MJD-OBS,HJD,Exposure time", "61478.1875,2461478.69,30.00"),
        ("UT,Target,Date", "4:30,M42,14 Mar 2027"),
        ("Date (UTC),Start time,Local time", "2027-03-14 00:00:00,0430,23:30"),
        ("Date,UT", "2027-03-14T00:00:00.000Z,04:30"),
        ("Timestamp,Time", "2027-03-13T23:30-05:00,300"),
        ("Date,Time,Time zone", "3/13/2027,11:30 PM,-05:00"),
        ("DATE-OBS,TIMESYS", "2027-03-14T04:30,UTC"),
        ("#,UTC", "#1,2027-03-14 04:30"),
        ("# MJD, flux", "61478.1875, 2"),
        ('"Object, name","UTC",Notes', '"M42, Orion","2027-03-14 04:30","a 6"" scope\r\n=dew"'),
        ("UTC,Dec,Notes", '="2027-03-14 04:30",-05:23:28, 007 '),
    ],
)
def test_the_time_is_found_and_the_rest_comes_back(run, header, row):
    separator = re.search("[;\t|]|$", header)[0] or ","
    out, said = run(f"{header}\r\n{row}\r\n{row}")
    assert (out, said) == (f"{header}{separator}last\r\n{row}{separator}@\r\n{row}{separator}@", "")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("saved", "printed"),
    [
        ("utf-8", "utf-8"),
        ("utf-8-sig", "utf-8-sig"),
        ("cp1251", "cp1251"),
        ("utf-16", "utf-8-sig"),
        ("utf-16-be", "utf-8"),
    ],
)
def test_a_file_however_it_was_saved(cli, tmp_path, saved, printed, end):
    lines = ["Date,2027-03-13", '# the 6" scope', "UTC,a,b{}", "", ",,", '# 8" too']
    lines += ["2027-03-14 04:30,Вега{}", "2027-03-14 04:30,1,2{}", ""]
    text = end.join(lines)
    (tmp_path / "log").write_bytes(text.format("", "", ",,").encode(saved))
    out = cli(*CSV, tmp_path / "log").stdout_bytes.decode(printed)
    assert with_last_checked(out) == text.format(",last", ",,@", ",@")


def test_it_asks_when_two_could_be_meant(run):
    log = "Date,UT start,UT end,MJD\n2027-03-14,04:30,04:35,61478.1875\n"
    out, said = run(log, status=2)
    assert not out and "--column 'Date' --column 'UT end' or --column 'MJD'" in said
    for names in (["mjd"], ["UT start"], ["ut_start", "Date"]):
        assert run(log, *(f"--column={name}" for name in names))[0].endswith(",@\n")
    assert run("When\n2027-03-14T04:30Z\n", "--column", "when")[0].endswith(",@\n")


def test_a_bad_row_is_named_and_kept(run):
    rows = ['2027-03-14 04:30,"two\nlines"', "cloud,", "2027-03-14,", "2027-02-30 04:30,", ",x"]
    out, said = run("\n".join(["UTC,Note", *rows, "2027-03-14 04:30,\n"]), status=2)
    expected = ["UTC,Note,last", rows[0] + ",@", *(row + "," for row in rows[1:])]
    assert out == "\n".join([*expected, "2027-03-14 04:30,,@\n"])
    assert re.findall(r"line (\d+)", said) == ["4", "5", "6", "7"] and "4 of 6 rows" in said


def test_a_later_row_or_an_option_gives_the_dates_order(run):
    log = "UTC\n03/04/2027 04:30\n"
    assert "--day-first or --month-first" in run(log, status=2)[1]
    for out, day in [
        (run(log + "13/04/2027 04:30")[0], "04-03"),
        (run(log + "03/14/2027 04:30")[0], "03-04"),
        (run(log, "--day-first")[0], "04-03"),
        (run(log, "--month-first")[0], "03-04"),
    ]:
        assert with_last_checked(out, f"2027-{day}T04:30").splitlines()[1].endswith(",@")


@pytest.mark.parametrize(
    ("log", "options", "status", "words"),
    [
        ("Date,Time\n2027-03-14,04:30", [], 0, "no time zone, so it was read as UTC"),
        ("Date,UT\n2027-03-13,23:50\n2027-03-13,00:10", [], 0, "passes midnight"),
        ("UTC,Last\n2027-03-14 04:30,Herschel", [], 0, "last_2"),
        ('UTC,a\n2027-03-14 04:30,"\n2027-03-14 04:40,"', [], 0, "line 2: its quotes take in"),
        ("Date,Hour\n2027-03-14 00:00:00,04:30", [], 0, "begins at 00:00"),
        ("UTC,a\n", [], 0, "no rows"),
        ("", [], 2, "is empty"),
        ("a,b\n1,2", [], 2, "no header.*--column.*'a,b'"),
        ("PK\3\4", [], 2, "save it as CSV"),
        ("UTC\n2027-03-14 04:30", ["--column", "when"], 2, "called 'when'"),
        ("UTC\n2027-03-14 04:30", ["--json"], 2, "no --json"),
        ("Date,Object\n2027-03-14,M42", [], 2, "both a date and a time of day"),
        ("Date,UT\n2027-03-14,04:30\n2027-03-14,", [], 2, "line 3.*no time of day"),
        ("JD,Mag\n2461478,6875,4", [], 2, "line 2.*more cells"),
        ("UTC\n2027-03-14 04:30\ncloudy", [], 2, "line 3: UTC 'cloudy' is not a date"),
        ("JD\n2.46148E+06", [], 2, "too few digits"),
        ("Date,UT\n46460,04:30", [], 2, "'46460'.*YYYY-MM-DD"),
        ("Date,UT\n", [], 0, "no rows"),
        ("JD\n61478.1875", [], 2, "2000-2099"),
        ("HJD\n2461478.6875", ["--column", "HJD"], 2, "time scale"),
        ("DATE-OBS,TIMESYS\n2027-03-14T04:30,TT", [], 2, "time scale"),
        ("DATE-LOC\n2027-03-14T04:30", ["--column", "DATE-LOC"], 2, "is local"),
        ("Time (UTC+1)\n2027-03-14T04:30", ["--column", "Time (UTC+1)"], 2, "is local"),
        ('UTC,a\n2027-03-14 04:30,"x\n2027-03-14 04:40,y\n', [], 2, "line 2: a quote opens"),
        ("UTC\n" + "1" * 200_000, [], 2, "line 2.*100,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_doubtful_is_said(run, log, options, status, words):
    assert re.search(words, run(log, *options, status=status)[1])


def test_each_row_is_answered_before_the_next_is_sent():
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([*LASTCLOCK, *CSV, "-"], bufsize=0, **pipes) as process:
        process.stdin.write(b"UTC\n2027-03-14 04:30\n")
        assert process.stdout.readline() == b"UTC,last\n"
        assert with_last_checked(process.stdout.readline().decode()).endswith(",@\n")


def test_memory_does_not_grow_with_the_log(tmp_path, monkeypatch):
    def peak_bytes(count):
        (tmp_path / "in").write_text("UTC,a\n" + f"2027-03-14 04:30:00,{'x' * 200}\n" * count)
        with (tmp_path / "out").open("w") as stdout:
            monkeypatch.setattr(sys, "stdout", stdout)
            tracemalloc.start()
            main([*CSV, str(tmp_path / "in")], standalone_mode=False)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert len(LAST.findall((tmp_path / "out").read_text())) == count
        return peak

    assert peak_bytes(1000) * 1.1 > peak_bytes(3000)


def test_a_log_is_not_appended_to_itself(tmp_path):
    (log := tmp_path / "log").write_text(text := "UTC\n2027-03-14 04:30\n")
    with log.open("a") as stdout:
        done = subprocess.run([*LASTCLOCK, *CSV, log], stdout=stdout, timeout=60)
    assert (done.returncode, log.read_text()) == (2, text)


def test_lines_may_be_fits_values_and_none_is_warned_of(cli):
    lines = "'2027-03-14T04:30:00'\nDATE-OBS= '2027-03-14T04:30:00.000' / start\n"
    out = cli(*CSV[:-1], "-", input=lines).stdout
    assert len(re.findall("LAST +@", with_last_checked(out))) == 2
    assert "no instants" in cli(*CSV[:-1], "-", input="# none\n").stderr
    assert "--csv" in cli(*CSV[:-1], "-", input="DATE-OBS,a\n", status=2).stderr


def test_the_site_may_be_the_clocks(rig, rig_cli, cli, monkeypatch):
    assert "--longitude" in cli("lst", status=2).stderr
    assert "has no longitude" in rig_cli(rig, "lst", status=2).stderr
    rig.clock.set(longitude="2.5E")
    monkeypatch.setenv("LASTCLOCK_PORT", "rig")
    for command in (["lst"], ["ut", "5:00", "--date", "2025-01-01"]):
        result = cli(*command, "--json")
        assert result.json["longitude_deg"] == 2.5 and "clock's longitude, 2.5" in result.stderr
    assert cli("lst", "--longitude", "0", "--json").json["longitude_deg"] == 0
