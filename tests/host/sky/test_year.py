"""`lastclock table`, judged by the 2016 Almanac and by ERFA."""

import calendar
import csv

import erfa
import numpy as np
import pytest

from lastclock import InputError, LastclockWarning, almanac_year, resources, verify
from support import truth


def seconds(text):
    total = 0
    for part in text.lstrip("-").split(":"):
        total = total * 60 + float(part)
    return -total if text[0] == "-" else total


def shipped(name):
    return list(csv.DictReader((resources.DATA / name).read_text().splitlines()))


def test_2016_is_the_almanacs(cli):
    errata = {(r["date"], r["column"]): r["erfa"] for r in shipped("almanac-2016-errata.csv")}
    theirs = [row for row in shipped("almanac-2016.csv") if row["date"].startswith("2016")]
    ours = list(csv.DictReader(cli("table", 2016, "--csv").stdout.splitlines()))
    assert len(ours) == 367
    for mine, printed in zip(ours, theirs, strict=True):
        assert mine["date"] == printed.pop("date")
        for name, text in printed.items():
            if text:
                expected = errata.get((mine["date"], name), text)
                last_digits = 15 if name in ("era", "eo") else 1  # a second is 15 arcseconds
                assert abs(seconds(mine[name]) - seconds(expected)) < (last_digits + 0.5) * 1e-4
                assert len(mine[name]) == len(text)


@pytest.mark.parametrize(
    "year",
    [
        y if y in (2000, 2027, 2099) else pytest.param(y, marks=pytest.mark.soak)
        for y in range(2000, 2100)
    ],
)
def test_a_year_is_erfas_and_verify_reads_it_back(cli, tmp_path, year):
    rows = almanac_year(year, longitude="80.3822W").rows
    days = [row for row in rows if row.gast]
    assert (len(days), len(rows)) == (365 + calendar.isleap(year), len(days) + 1)
    us = np.array([truth.us_of(row.date) for row in days])
    at = truth.dates(us)
    assert [row.jd for row in days] == list(at[0])
    for name, expected_s, per_second in (
        ("gast", truth.last_s(us), 1),
        ("gmst", truth.lmst_s(us), 1),
        ("last", truth.last_s(us, -80.3822), 1),
        ("eqeq", truth.seconds(erfa.ee06a(*at[2:])), 1),
        ("era", truth.seconds(erfa.era00(*at[:2])), 15),
        ("eo", truth.seconds(erfa.eo06a(*at[2:])), 15),
    ):
        found_s = np.array([seconds(getattr(row, name)) for row in days]) / per_second
        assert abs(truth.wrapped(found_s - expected_s)).max() < 1.5e-4, name
    transits_us = [truth.us_of(row.date) + round(seconds(row.transit) * 1e6) for row in rows]
    assert abs(truth.wrapped(truth.lmst_s(transits_us))).max() < 1e-4
    assert set(np.diff([row.gsd for row in rows])) == {1}

    (tmp_path / "t").write_text(cli("table", year, "--csv", "--longitude", "80.3822W").stdout)
    result = cli("verify", "--table", tmp_path / "t", "--json")
    assert (result.json["checked"], result.stderr) == (8 * len(days) + 2, "")


def test_the_pages_and_the_json_hold_the_same(cli):
    rows = cli("table", 2016, "--longitude", "10E", "--json").json["rows"]
    text = cli("table", 2016, "--longitude", "10E").stdout
    lines = [line.split() for line in text.splitlines() if line.startswith("2016-")]
    assert [set(line) for line in lines] == [{str(v) for v in r.values() if v} for r in rows]
    assert [line[0] for line in lines].count("2016-09-20") == 2
    assert "10.000000° east" in text and text.count("Apparent") == 12


@pytest.mark.parametrize("year", [1999, 2100, 16, "next", 2016.5, None, True])
def test_another_year_is_refused(year):
    with pytest.raises(InputError, match="year"):
        almanac_year(year)


def test_verify_checks_local_time_only_beside_a_longitude(tmp_path):
    (tmp_path / "t").write_text("date,last,longitude\n2016-01-01,07:40:21.7893,15W\n")
    assert verify(tmp_path / "t").failed == 1
    (tmp_path / "t").write_text("date,gsd,last,jd,\n2016-01-01,2464118,1:2:3,2457389,x\n")
    assert verify(tmp_path / "t").ignored_columns == ["last", "column 5", "jd"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Our table\ndate,gsd\n2016-01-01,2464118", r"line 1 \('Our table'\), above the header"),
        ("date,gsd\n2016-01-01,2464118\n2016-01-02,", "line 3.*no value"),
        ('date,gsd,note\n2016-01-01,2464118,"a\n2016-01-02,1,b', "line 3.*in quotes"),
        ("date,gsd\n02.01.2016,2.464.119", "day first"),
    ],
)
def test_what_verify_skips_or_guesses_is_said(tmp_path, text, said):
    (tmp_path / "t").write_text(text)
    with pytest.warns(LastclockWarning, match=said):
        assert verify(tmp_path / "t").failed == 0
