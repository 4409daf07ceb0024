"""A day counts as measured only where the file says so and the day has passed."""

import os
import time

import pytest

from lastclock.iers import earth as iers
from support import finals, truth
from support.live import web_server
from support.paths import FIXTURES

MJD_2000 = 51544


def report_on(text, today):
    return iers.parse(text, "file").table(truth.us_of(today) // truth.DAY_US)[1]


def as_csv(text, header="MJD,UT1-UTC", mark=""):
    return "\n".join([header, *(f"{x[7:12]},{x[58:68].strip()}{mark}" for x in text.splitlines())])


def test_celestraks_predictions_are_not_measurements(make_rig):
    rig = make_rig("2026-09-18T12:00:00").ready(dut1="auto")
    assert rig.clock.load_iers(FIXTURES / "eop-with-data-type.csv").measured_until == "2026-08-12"
    # The IERS states 0.00025 s times the days ahead to the power of 0.75.
    assert rig.clock.status().error_bound_ms > 3 * 0.25 * 37**0.75


@pytest.mark.parametrize("first_mjd", [51544, 60670, 60690])
def test_a_file_with_no_marks_has_no_measured_day(make_rig, tmp_path, first_mjd):
    (tmp_path / "f").write_text(as_csv(finals.real(first_mjd, 60690 + 365)))
    rig = make_rig("2025-01-15T00:00:00").ready(dut1="auto")
    report = rig.clock.load_iers(tmp_path / "f")
    assert report.measured_until < report.starts and report.age_days > 365
    assert "do not say which days were measured" in report.warnings[0]
    status = rig.clock.status()
    assert status.dut1_s == pytest.approx(float(finals.real(60690, 60690)[58:68]), abs=1e-4)
    assert 280 < status.error_bound_ms < 450  # a prediction a year old has been 280 ms wrong


@pytest.mark.parametrize(
    ("header", "mark"),
    [("MJD,UT1-UTC", ""), ("MJD,UT1-UTC,DATA_TYPE", ",O"), ("MJD,UT1-UTC,Flag", ",?")],
)
def test_days_to_come_vouch_for_no_leap_second(header, mark):
    text = "".join(finals.with_leap(1, days=900).splitlines(keepends=True)[900:])
    report = report_on(as_csv(text, header, mark), "2028-01-10")
    assert report.measured_until < "2028-01-10"
    assert report.leap_seconds_known_until < "2028-06-30"


def test_today_is_the_clocks_own_date(make_rig):
    report = make_rig("2020-03-01T12:00:00").ready(dut1="auto").clock.load_iers()
    assert (report.measured_until, report.age_days) == ("2020-02-29", 1)
    assert "2020-03-01 for the clock" in report.warnings[0]


def test_a_clock_with_no_time_goes_by_the_computers_date(make_rig):
    assert make_rig("2021-05-05T12:00:00").clock.load_iers().measured_until == "2021-05-04"


def test_a_mark_after_a_prediction_counts_for_nothing():
    text = "MJD,UT1-UTC,type\n60000,0.01,I\n60001,0.01,P\n60002,0.01,I\n"
    assert report_on(text, "2024-01-01").measured_until == "2023-02-25"


def test_a_download_that_claims_the_future_does_not_stay_the_freshest(tmp_path):
    with web_server(finals.with_leap(1, days=9000).encode()) as url:
        iers.download(url)
    assert iers.load().marked_day < time.time() / 86400 + 40587 - MJD_2000 - 1
    os.utime(tmp_path / "cache/lastclock/finals2000A.all", (1.6e9, 1.6e9))  # fetched in 2020
    assert iers.load().source.startswith("astropy-iers-data")
