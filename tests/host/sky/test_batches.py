"""Many instants at once, and the API's arguments."""

import json
import subprocess
import sys
import tracemalloc
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from skyfield.api import load

from lastclock import (
    InputError,
    LastclockWarning,
    sidereal_time,
    sidereal_times,
    utc_of_sidereal_time,
    verify,
)
from lastclock.cli import main
from support import finals, truth
from support.live import LASTCLOCK

LST = ["lst", "-", "--longitude", "-80.3822"]
SITE = {"longitude": -80.3822, "dut1": 0}
INSTANT = "2027-03-14T04:05:06.123456"


def test_a_batch_is_within_a_tenth_of_a_millisecond_of_erfa():
    chance = np.random.default_rng(14)
    nights = chance.integers(0, 36524 * truth.DAY_US, 100)
    us = (nights[:, None] + chance.integers(0, truth.DAY_US // 4, (100, 30))).ravel()
    times = sidereal_times(np.datetime64("2000-01-01", "us") + us, **SITE)
    errors_s = truth.wrapped([time.last_s for time in times] - truth.last_s(us, -80.3822))
    assert abs(errors_s).max() < 1e-4


def test_every_way_gives_the_same_answers(cli):
    texts = ["2016-12-31T23:59:60.5", "MJD 57754.3", "2005-06-01", "2016-12-31 12:00"]
    singly = [sidereal_time(text, longitude=-80.3822) for text in texts]
    assert sidereal_times(iter(texts), longitude=-80.3822) == singly
    assert cli(*LST, "--json", input="\n".join(texts)).lines == [vars(time) for time in singly]
    assert cli(*LST, input="\n".join(texts)).stdout == cli("lst", *texts, *LST[2:]).stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_standard_input_however_it_was_saved(cli, encoding, end):
    data = end.join(["# night", "2025-01-01T03:00−01:00", "", '"2025-01-02"', ""]).encode(encoding)
    lines = cli(*LST, "--json", input=data).lines
    assert [line["utc"][:13] for line in lines] == ["2025-01-01T04", "2025-01-02T00"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"soon", "'soon'"),
        (b"2025-12-31T23:59:60", "leap"),
        (b"\xff", "ISO"),
        (b"1" * 10**6, "long"),
    ],
    ids=range(4),
)
def test_a_bad_line_is_named_and_the_answers_before_it_stand(cli, line, cause):
    result = cli(*LST, "--json", input=b"2025-01-01\n\n" + line + b"\n2025-01-02\n", status=2)
    assert "line 3" in result.stderr and cause in result.stderr
    assert len(result.lines) == 1


def test_a_bad_instant_is_named_by_its_index():
    for gap in ("", None, np.datetime64("NaT")):
        with pytest.raises(InputError, match=r"instants\[1\]"):
            sidereal_times([INSTANT, gap], **SITE)


def test_the_warning_outside_the_data_is_given_once(cli):
    days = [f"2090-01-{day:02}" for day in range(1, 20)]
    result = cli(*LST, "--json", input="\n".join(days * 500))
    assert result.stderr.count("Warning") == 1 and all(line["warning"] for line in result.lines)
    with pytest.warns(LastclockWarning, match="outside the IERS data") as said:
        sidereal_times(days, longitude=0)
        utc_of_sidereal_time(5.5, date="2091-01-01", longitude=0)
    assert len(said) == 2


def test_each_line_is_answered_before_the_next_is_sent():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*LASTCLOCK, *LST, "--json"], bufsize=0, **pipes) as process:
        for day in ("2025-01-01", "2025-01-02"):
            process.stdin.write(f"{day}\n".encode())
            assert json.loads(process.stdout.readline())["utc"].startswith(day)
        process.stdout.close()  # as `head` does
        process.stdin.write(b"2025-01-03\n")
        assert process.stderr.read() == b""


def test_memory_does_not_grow_with_the_input(tmp_path, monkeypatch):
    def peak_bytes(count):
        (tmp_path / "in").write_text(f"{INSTANT}\n" * count)
        with (tmp_path / "in").open() as stdin, (tmp_path / "out").open("w") as stdout:
            monkeypatch.setattr(sys, "stdin", stdin)
            monkeypatch.setattr(sys, "stdout", stdout)
            tracemalloc.start()
            main([*LST, "--dut1", "0"], standalone_mode=False)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert (tmp_path / "out").read_text().count("LAST") == count
        return peak

    assert peak_bytes(5000) * 1.1 > peak_bytes(10_000)


def test_the_iers_data_are_read_again_only_when_they_change(tmp_path, monkeypatch):
    file, opened, real_open = tmp_path / "f", [], Path.open
    file.write_text(finals.real(57740, 57770))
    for iers_file in (None, file):
        sidereal_time("2017-01-01", longitude=0, iers_file=iers_file)
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: opened.append(p) or real_open(p, *a, **k))
    for day in ("2017-01-02", "2005-01-01", "2090-01-01"):
        for iers_file in (None, file):
            sidereal_time(day, longitude=0, iers_file=iers_file)
    assert opened == []
    file.write_text(finals.real(53360, 53380))
    assert sidereal_time("2005-01-01", longitude=0, iers_file=file).warning is None


class AstropyTime:
    """What astropy's Time shows: a UTC twin, which prints milliseconds unless told otherwise."""

    jd1, precision = 2461479.0, 3
    utc = property(lambda self: self)
    isot = property(lambda self: INSTANT[: 20 + self.precision])


@pytest.mark.parametrize(
    "instant",
    [
        np.datetime64(INSTANT, "ns"),
        np.str_(INSTANT),
        datetime.fromisoformat(INSTANT),
        load.timescale().utc(2027, 3, 14, 4, 5, 6.123456),
        AstropyTime(),
    ],
    ids=lambda instant: type(instant).__name__,
)
def test_another_librarys_instant(instant):
    assert sidereal_time(instant, **SITE).utc == INSTANT + "Z"


def test_numbers_and_dates_of_any_type():
    expected = sidereal_time("2027-03-14", longitude="-80.5", dut1="0.25")
    for number in (np.float64, np.float32, Decimal, Fraction):
        for day in (date(2027, 3, 14), np.datetime64("2027-03-14"), np.float64(2461478.5)):
            assert sidereal_time(day, longitude=number(-80.5), dut1=number(0.25)) == expected
    assert sidereal_time("2027-03-14", longitude=-80.5, dut1=timedelta(seconds=0.25)) == expected
    crossings = utc_of_sidereal_time("5:30:00", date="2027-03-14", **SITE)
    for hours in (5.5, np.float64(5.5), time(5, 30)):
        for day in (date(2027, 3, 14), datetime(2027, 3, 14, 9), np.datetime64("2027-03-14", "ns")):
            assert utc_of_sidereal_time(hours, date=day, **SITE) == crossings


@pytest.mark.parametrize(
    "wrong",
    [[1], b"1", object(), True, 1j, float("nan"), 10**400, np.array([1.0, 2.0])],
    ids=range(8),
)
def test_any_other_argument_is_an_input_error(wrong):
    for call in (
        lambda: sidereal_time(wrong, **SITE),
        lambda: sidereal_time(longitude=wrong),
        lambda: sidereal_time(longitude=0, dut1=wrong),
        lambda: sidereal_time(longitude=0, iers_file=wrong),
        lambda: sidereal_times(wrong, **SITE),
        lambda: utc_of_sidereal_time(wrong, date="2027-03-14", **SITE),
        lambda: utc_of_sidereal_time(1, date=wrong, **SITE),
        lambda: verify(wrong),
    ):
        with pytest.raises(InputError):
            call()


def test_numpy_is_not_needed():
    code = "import sys; sys.modules['numpy'] = None; from lastclock import *; "
    code += "sidereal_times(['2025-01-01'], longitude=0)"
    subprocess.run([sys.executable, "-c", code], check=True)
