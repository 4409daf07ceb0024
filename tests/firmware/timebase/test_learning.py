"""The fit against numpy's, and the curve on the fast board."""

import ast
import random

import numpy as np
import pytest

from bench import holdover
from clockd.timebase import fit
from clockd.timebase.intervals import Interval
from lastclock.resources import CLOCKD
from lastclock.sim.fast_board import FastBoard
from support import truth

DAY_S = 86400


def test_the_integer_fit_agrees_with_least_squares_in_doubles():
    chance, span_s = random.Random(1), 30 * DAY_S
    intervals = []
    for month in range(1, 13):
        warmth = chance.randint(-100, 0)
        interval = Interval(
            end_s=month * span_s,
            span_s=span_s,
            gain_us=chance.randint(-(10**6), 10**6),
            start_within_us=20_000,
            end_within_us=20_000,
            blind_s=0,
            warmth=16 * warmth,
            square=warmth**2 + 400,
            aging=16 * (month > 1),
        )
        intervals.append(interval)
    ours = fit.Fit(intervals, 0, 12 * span_s)
    list(ours.solve())
    noise = np.array([[fit._noise_ppt(one, 12 * span_s)] for one in intervals], float)
    design = np.vstack([np.array([ours._terms_of(one) for one in intervals]) / noise, np.eye(5)])
    rates = np.append(np.array([one.rate_ppt for one in intervals]) / noise[:, 0], np.zeros(5))
    weights = np.linalg.lstsq(design, rates, rcond=None)[0]
    terms = ours.terms(-1600, 10_000, 20 * span_s, 16)
    spread = np.sqrt(terms @ np.linalg.inv(design.T @ design) @ terms)
    assert (ours.rate_ppt(terms), ours.spread_ppt(terms)) == pytest.approx(
        (terms @ weights, spread), abs=5
    )


@pytest.mark.parametrize("variant", holdover.SEEN)
def test_the_bound_holds_for_a_year_alone(variant):
    year = holdover.alone(7, variant)
    assert year.worst_share() < 1
    if variant in ("assumed", "bad sync"):
        assert abs(year.errors_s[-1]) < 2.5 and year.bounds_s[-1] < 25 and year.valid_days() >= 120


@pytest.mark.parametrize(
    ("variant", "seed"),
    [("stuck", 9), ("stuck", 12), ("sticks", 1), ("misreads", 2), ("swings", 34)],
)
def test_the_bound_holds_when_the_thermometer_does_not_show_why_the_rate_moves(variant, seed):
    assert holdover.alone(seed, variant).worst_share() < 1


@pytest.mark.parametrize(
    ("every_days", "last_day", "phase"),
    [(30, 500, 0), (30, 500, 2.1), (30, 330, 0), (3, 20, 2.1), (90, 500, 0), (180, 500, 0.5)],
)
def test_a_stuck_thermometer_and_a_rate_that_swings_with_the_year(every_days, last_day, phase):
    board = FastBoard(truth.us_of("2027-01-01"))
    board.set({"longitude": "0"})
    for day in range(550):
        if day % every_days == 0 and day <= last_day:
            synced(board, 0)
        board.adjust("rtc", {"ppm": 0.5 + 0.7 * np.sin(day / 365 * 2 * np.pi + phase)})
        board.now_us += (DAY_S - 1) * 10**6  # nothing changes meanwhile, so the hours are skipped
        board.run(1)
        view = board.timebase.view
        assert abs(board.fast_us()) < view.bound_us - view.ut1_bound_us, day


def test_only_the_chip_model_writes_its_fields():
    for path in [*CLOCKD.glob("timebase/*.py"), *CLOCKD.glob("keeping/*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
                assert "chip" not in ast.unparse(node).split(".")[:-1], path


def synced(board, days, error_s=0.0):
    board.run(days * DAY_S)
    board.set_time(board.sample("host", round(error_s * 1e6), 5000))


@pytest.fixture
def board():
    board = FastBoard(truth.us_of("2027-01-01"))
    board.adjust("rtc", {"ppm": 1.2, "ppm_per_degree": 0.02})
    board.set({"longitude": "0"})
    synced(board, 0)
    return board


def test_daily_syncs_for_years_stay_in_a_fixed_space(board):
    for day in range(250):
        board.adjust("rtc", {"celsius": 10 + 12 * np.sin(day / 30)})
        synced(board, 1)
    chip = board.timebase.own.chip
    assert (len(chip.intervals), len(chip.history)) == (24, 12)
    assert (chip.rate_ppb(80) - chip.rate_ppb(0)) / 20 == pytest.approx(20, abs=2)


def test_a_chip_whose_rate_changes_is_doubted_and_then_learned_again(board):
    for _ in range(6):
        synced(board, 7)
    board.adjust("rtc", {"ppm": -1.3})
    synced(board, 7)
    for doubted in (True, False, False):
        assert board.view().rate_doubted == doubted
        board.run(7 * DAY_S)
        assert board.view().bound_us > abs(board.fast_us())
        synced(board, 0)
    board.run(30 * DAY_S)
    assert board.view().running and abs(board.fast_us()) < 100_000


def test_a_thermometer_that_comes_unstuck_is_believed_again(board):
    for day in range(30):
        board.adjust("rtc", {"celsius": 10 + 12 * np.sin(day)})
        synced(board, 1)
    chip, widths_ppb = board.timebase.own.chip, []
    for celsius, hours in ((10, 2), (10, 8), (10.25, 2)):
        board.adjust("rtc", {"celsius": celsius})
        board.run(hours * 3600)
        widths_ppb.append(chip.within_ppb(chip.quarter_c))
    # 12 degrees from the end of the range, at 20 ppb a degree.
    assert [ppb - widths_ppb[0] for ppb in widths_ppb] == pytest.approx([0, 240, 0], abs=20)


def test_a_wrong_sync_put_right_at_once_leaves_no_doubt(board):
    synced(board, 7)
    synced(board, 7, error_s=60)
    assert board.view().rate_doubted
    synced(board, 0.001)
    board.run(7 * DAY_S)
    assert not board.view().rate_doubted and abs(board.fast_us()) < 20_000


def test_syncs_clear_a_chip_that_a_bad_crystal_accused(board):
    board.adjust("cpu", {"ppm": 300})
    board.power(False)
    board.power(True)
    board.run(100)
    assert board.view().rate_doubted
    synced(board, 2)
    board.power(False)
    board.power(True)
    board.run(DAY_S)
    assert not board.view().rate_doubted
