"""UT1 past its data, and every allowance for it, against what the Earth really did."""

import json
import os
import runpy
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from clockd.runtime.tasks import IDLE, LOAD_US
from clockd.timebase import ut1, ut1_start
from clockd.timebase.earth import Earth
from clockd.timebase.leaps import reach_us
from lastclock import InputError, sidereal_time
from lastclock.iers import earth as iers
from lastclock.inputs.instants import hours_text
from lastclock.sim.fast_board import FastBoard
from support import earth_record as record
from support import finals, interpreters, truth
from support.checks import check_ticks, honest
from support.paths import FIXTURES, ROOT
from support.ut1_trials import SPANS_DAYS, earth_measured_until, trial

PREDICTIONS = Path(
    os.environ.get("LASTCLOCK_PREDICTIONS", ROOT.parent / "shared/inputs/predictions")
)
needs_predictions = pytest.mark.skipif(not PREDICTIONS.is_dir(), reason="no past IERS files")


def day_of(date):
    return truth.us_of(date) // truth.DAY_US


def released_table():
    earth = Earth()
    earth.adopt(json.loads((FIXTURES / "format1/earth.json").read_text())["data"])
    return earth


def test_the_bound_holds_from_every_tenth_day_since_1974():
    assert [span for span in SPANS_DAYS if trial(span)[0].max() > trial(span)[1]] == []


@pytest.mark.parametrize(("span", "median_s", "bound_s"), [(365, 0.07, 0.4), (1826, 0.75, 3.5)])
def test_the_prediction_is_good_and_its_bound_is_tight(span, median_s, bound_s):
    errors_s, within_s = trial(span)
    assert np.median(errors_s) <= median_s
    assert within_s <= bound_s


@pytest.mark.parametrize("span", [1, 2, 10, 100, 365, 1826, 7305])
def test_a_value_set_by_hand_ages_as_fast_as_the_record_needs(span):
    earth = Earth()
    earth.manual_us, earth.manual_day = 0, 0
    values_s = record.ut1_minus_tai_s(range(record.FIRST_DAY, record.last_day()))
    worst_us = abs(values_s[span:] - values_s[:-span]).max() * 1e6
    assert worst_us < earth.within_us(span - 1)
    assert worst_us + 900_000 < reach_us(day_of("2027-05-20") + span)


@pytest.mark.parametrize("span", [1, 30, 1000, 7000])
def test_a_table_too_short_to_show_a_trend_is_still_honest(span):
    for day in range(record.DAY_1974, record.last_day() - span, 100):
        found = ut1.forecast(earth_measured_until(day, 20), day + span)
        assert abs(found.start_us - record.ut1_minus_tai_s(day + span) * 1e6) < found.within_us


@pytest.mark.parametrize("span", [0, 1, 30, 1000])
def test_a_servers_reading_ages_honestly_on_a_trend_of_any_age(span):
    for start in range(record.DAY_1974 + 1, record.last_day(), 500):
        earth = earth_measured_until(start)
        for day in range(start + 1, record.last_day() - span - 1, 300):
            reading = [day, round(record.ut1_minus_tai_s(day) * 1e6), 0, 0]
            found = ut1.forecast(earth, day + span, reading)
            true_us = record.ut1_minus_tai_s(day + span + 1) * 1e6
            assert abs(found.start_us + found.change_us - true_us) < found.within_us


@needs_predictions
def test_the_bound_holds_with_every_real_file():
    paths = sorted(PREDICTIONS.glob("*.csv"))
    assert paths
    for path in paths:
        data, earth = iers.load(path), Earth()
        earth.adopt(data.table(data.marked_day + 1)[0])
        for day in range(earth.first_day, record.last_day()):
            board_s = earth.dut1_us(earth.leaps.tai_us(day, 0) // 10**6) / 1e6
            assert abs(board_s - record.dut1_s(day)) < earth.within_us(day) / 1e6, (path, day)


@needs_predictions
def test_a_clock_with_the_file_that_went_furthest_wrong(make_rig):
    rig = make_rig("2026-12-03T00:00:00").ready(dut1="auto")
    rig.clock.load_iers(PREDICTIONS / "2026-05-28.csv")
    rig.dut1_us = round(record.dut1_s(day_of("2026-12-03")) * 1e6)
    assert abs(honest(rig)) > 100


@pytest.mark.parametrize("kind", ["table", "no table", "short table", "server"])
def test_to_the_centurys_end_there_is_no_jump_and_the_bound_only_grows(kind):
    earth = {"no table": Earth(), "short table": earth_measured_until(9800, 20)}.get(kind)
    earth, first = earth or released_table(), max(ut1_start.DAY, 9900)
    if kind == "server":
        earth.keep([first, ut1.forecast(earth, first).start_us + 20_000, 12_000, 0])
    days = [ut1.forecast(earth, day, earth.reading) for day in range(first, 36524)]
    for before, after in pairwise(days):
        assert before.start_us + before.change_us == after.start_us
        assert abs(before.change_us) < 4000
        assert before.within_us < after.within_us


def test_micropython_and_lst_predict_alike(tmp_path):
    data = iers.load()
    days = [data.last_day + ahead for ahead in (-1, 0, 1, 400, 7000, 25000)]
    code = f"""
from clockd.timebase.earth import Earth
earth = Earth()
earth.adopt({data.table(data.marked_day + 1)[0]!r})
for day in {days}:
    print(earth.dut1_us(earth.leaps.tai_us(day, 43200 * 10**6) // 10**6), earth.within_us(day))
"""
    for day, line in zip(days, interpreters.unix(code, tmp_path).splitlines(), strict=True):
        host = sidereal_time(truth.datetime_of((day + 0.5) * truth.DAY_US).isoformat(), longitude=0)
        dut1_us, within_us = map(int, line.split())
        assert host.dut1_s == pytest.approx(dut1_us / 1e6, abs=3e-5)
        assert host.dut1_within_s == within_us / 1e6


def test_the_built_in_start_is_what_the_iers_measured():
    """Newer data may be installed, so it need not be the latest day; the IERS revises a little."""
    ours = {"DAY": ut1_start.DAY, "START_US": ut1_start.START_US, "YEAR_US": ut1_start.YEAR_US}
    fresh = {}
    exec(runpy.run_path(ROOT / "host_tools/scripts/make_ut1_start.py")["module_text"](), fresh)
    assert fresh["DAY"] == record.last_day()
    for start in (fresh, ours) if ours["DAY"] <= record.last_day() else (fresh,):
        before_us, now_us = record.ut1_minus_tai_s([start["DAY"] - 365, start["DAY"]]) * 1e6
        assert start["START_US"] == pytest.approx(now_us, abs=500)
        assert start["YEAR_US"] == pytest.approx(now_us - before_us, abs=500)


def test_before_all_its_data_the_clock_is_still_honest():
    earth = Earth()
    for day in range(0, min(ut1_start.DAY, record.last_day()), 7):
        dut1_us = earth.dut1_us(earth.leaps.tai_us(day, 0) // 10**6)
        assert abs(dut1_us - record.dut1_s(day) * 1e6) < earth.within_us(day) <= 900_000


def test_a_new_day_is_predicted_ahead_in_a_step_that_may_load_code(monkeypatch):
    board = FastBoard(truth.us_of("2030-01-01T21:30:00"))
    board.set({"longitude": "0"})
    board.set_time(board.sample("host", 0, 1000))
    board.view()
    asked, forecast, need_us = [], ut1.forecast, None
    monkeypatch.setattr(ut1, "forecast", lambda *given: asked.append(need_us) or forecast(*given))
    for _ in range(30):
        board.run(600)
        for need_us in board.timebase.sky.steps():
            if need_us == IDLE:
                break
        need_us = None
    assert asked == [LOAD_US]


def test_a_released_table_gets_the_new_bound_and_no_step_for_a_leap_second(make_rig):
    rig = make_rig("2027-06-30T12:00:00").ready(dut1="auto")
    (rig.flash / "earth.json").write_bytes((FIXTURES / "format1/earth.json").read_bytes())
    seen = []
    for off_s in (1, 2 * 86400):
        rig.power_cycle(off_s)
        rig.clock.sync(host_error=0)
        seen.append(rig.clock.status())
    assert [(now.dut1_source, now.files) for now in seen] == [("table", {})] * 2
    assert seen[0].dut1_within_s > 0.15  # real files have been this wrong after 209 days
    assert 0 < seen[1].error_bound_ms - seen[0].error_bound_ms < 5


def test_with_no_table_the_clock_predicts_and_ticks_through_midnight(make_rig):
    rig = make_rig("2045-01-01T23:59:00").ready(dut1="auto", error_limit=60)
    now = rig.clock.status()
    assert (now.dut1_source, now.valid) == ("none", True)
    assert 5 < now.dut1_within_s < now.error_bound_ms / 1000 < 20
    assert abs(now.dut1_s) > 0.1
    rig.dut1_us = round(now.dut1_s * 1e6)
    check_ticks(rig, 120)
    assert rig.clock.status().dut1_within_s > now.dut1_within_s


def test_the_health_page_says_that_the_tables_date_is_its_end(ready):
    (ready.flash / "earth.json").write_bytes((FIXTURES / "format1/earth.json").read_bytes())
    ready.power_cycle()
    ready.clock.set(dut1="auto", page="health")
    ready.run(2)
    assert "dUT1 TO 2027-12" in ready.text()


def test_a_value_is_taken_if_the_earth_could_have_reached_it(make_rig, rig_cli, cli):
    rig = make_rig("2045-06-01T00:00:00")
    with pytest.raises(InputError, match="until the time is set"):
        rig.request("set dut1=-25")
    rig.ready()
    rig_cli(rig, "set", "dut1=-2.5")
    rig.power_cycle()
    rig.dut1_us = -2_500_000
    assert abs(honest(rig)) < 2
    with pytest.raises(InputError, match="did you mean 46ms"):
        rig.clock.set(dut1=46)
    with pytest.raises(InputError, match="on this date"):
        rig.request("set dut1=46")
    found = cli("lst", "2045-06-01", "--longitude", 0, "--dut1", -2.5, "--json").json
    assert found["last_s"] == pytest.approx(
        truth.last_s(truth.us_of("2045-06-01") - 2.5e6), abs=1e-4
    )
    assert found["dut1_within_s"] is None
    refused = cli("lst", "2026-06-01", "--longitude", 0, "--dut1", -2.5, status=2)
    assert "did you mean -2.5ms" in refused.stderr


@pytest.mark.parametrize(("utc", "dut1_s"), [("00:00:01", -25), ("23:59:59", 25)])
def test_ut_finds_an_instant_whose_ut1_is_on_another_day(cli, utc, dut1_s):
    utc_us = truth.us_of("2045-06-01T" + utc)
    last = hours_text(round(truth.last_s(utc_us + dut1_s * 10**6) * 1e9))
    found = cli("ut", last, "--date", "2045-06-01", "--longitude", 0, "--dut1", dut1_s, "--json")
    assert min(abs(truth.us_of(at) - utc_us) for at in found.json["utc"]) < 200


@pytest.mark.parametrize(("year", "first_s"), [(2030, -0.76), (2060, -20)])
def test_a_file_may_run_past_the_old_limit(make_rig, tmp_path, year, first_s):
    (tmp_path / "f").write_text(finals.steady(f"{year}-01-01", first_s, -0.0006, 365))
    rig = make_rig(f"{year}-12-27T00:00:00").ready(dut1="auto")
    rig.clock.load_iers(tmp_path / "f")
    rig.power_cycle()
    true_s = first_s - 0.0006 * (day_of(f"{year}-12-27") - day_of(f"{year}-01-01"))
    rig.dut1_us = round(true_s * 1e6)
    assert abs(honest(rig)) < 2
    with pytest.raises(InputError, match=r"line 2.*milliseconds"):
        iers.parse(finals.steady(f"{year - 20}-01-01", 2 * first_s, 0, 9), "f")


@pytest.mark.parametrize("fast", ["true", "false"])
def test_a_scenario_may_name_its_iers_file(cli, tmp_path, fast):
    (tmp_path / "old.all").write_text(finals.real(59500, 60000))
    events = '{"at": 3, "set": {"longitude": 0}, "sync": {}, "iers": "%s", "look": true}'
    header = f'{{"start": "2024-02-25T00:00:00", "fast": {fast}}}\n'
    (tmp_path / "s").write_text(header + events % "old.all")
    status = json.loads(cli("sim", "--scenario", tmp_path / "s").stdout)["status"]
    assert 280 < status["error_bound_ms"] < 400  # a year after its last day
    for name in ("missing", "../old.all"):
        (tmp_path / "s").write_text(header + events % name)
        assert "line 2" in cli("sim", "--scenario", tmp_path / "s", status=2).stderr


def test_doctor_warns_well_before_old_data_pass_the_limit(make_rig, rig_cli):
    rig = make_rig("2026-12-10T00:00:00").ready(dut1="auto", error_limit=0.3)
    (rig.flash / "earth.json").write_bytes((FIXTURES / "format1/earth.json").read_bytes())

    def said(days, status=0):
        rig.power_cycle(days * 86400)
        rig.clock.sync(host_error=0)
        return rig_cli(rig, "doctor", status=status).stdout

    assert "UT1" not in said(1)
    left_days = int(said(150).partition("`error_limit` within ")[2].split()[0])
    assert left_days > 100
    assert "old UT1 data" in said(left_days - 4) and rig.clock.status().valid
    assert "UT1 is known only to 0.3" in said(8, status=1) and not rig.clock.status().valid
