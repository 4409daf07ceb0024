"""A year of monthly syncs and then a year alone, on a population of assumed chips.

No measured curve of a DS3231 was to be had. Each chip's rate is a quadratic in temperature, with
a ripple, logarithmic aging and a random walk; its dome has seasons, days and weather.
"""

import math
import random
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from lastclock.sim.fast_board import FastBoard
from support import truth

# What is changed in the second year, or in the chip, to try the bound.
SEEN = ("assumed", "colder", "part off", "kinked", "bad sync")
# And what the clock cannot see: its thermometer always reads 25 C, or sticks when the syncs end, or
# has the wrong zero and scale; or the rate also swings with a season that is not the temperature's.
UNSEEN = ("stuck", "sticks", "misreads", "swings")
VARIANTS = SEEN + UNSEEN
SWING_PPM = 0.7


@dataclass(frozen=True)
class Year:
    errors_s: list[float]  # on each day after the last sync
    bounds_s: list[float]
    shares: list[float]  # of the error in the RTC's part of the bound, on every day from the first

    def valid_days(self):
        return sum(bound_s <= 5 for bound_s in self.bounds_s)

    def worst_share(self):
        return max(self.shares)


def _chip(chance, kinked):
    a, b, c = chance.gauss(0, 0.35), chance.uniform(-0.03, 0.03), chance.uniform(-6e-4, 6e-4)
    g, age = chance.uniform(-0.25, 0.25), chance.uniform(60, 700) + 60
    k, phase = chance.uniform(0.5, 1.5), chance.uniform(0, math.tau)
    kink_c, kink = chance.uniform(-5, 20), chance.choice([-0.03, 0.03]) * kinked

    def ppm(celsius, day):
        x = celsius - 25
        curve = a + b * x + c * x * x + 0.05 * math.sin(k * celsius + phase)
        curve += kink * abs(celsius - kink_c) + 0.15 * kinked * math.sin(celsius / 4 + phase)
        limit = 2 if 0 <= celsius <= 40 else 3.5  # the datasheet's
        return max(-limit, min(curve + g * math.log((day + age) / age), limit))

    return ppm


def alone(seed, variant="assumed", step_h=3, synced_days=360, every_days=30):
    chance = random.Random(seed)
    ppm, season = _chip(chance, variant == "kinked"), chance.uniform(0, 365)
    board = FastBoard(start_us := truth.us_of("2027-01-01"))
    board.chip.step_ppm = chance.uniform(0.055, 0.12)
    board.set({"longitude": "0"})  # and no UT1 table
    weather = walk = 0.0
    keep, bad_month = math.exp(-step_h / 72), chance.randrange(12)
    year = Year([], [], [])
    unseen = random.Random(-seed)  # apart, so that each seed is the same chip in every variant
    swing_phase, zero_c, scale = (
        unseen.uniform(*r) for r in ((0, math.tau), (-15, 15), (0.3, 1.5))
    )
    stuck_c = unseen.uniform(-5, 25)
    for hour in range(0, (synced_days + 365) * 24 + 1, step_h):
        day = hour / 24
        board.run((start_us + hour * 3_600_000_000 - board.now_us) / 1e6)
        board.power(True)
        if hour and hour % 24 == 0 and not (variant == "bad sync" and day <= synced_days):
            view, error_us = board.timebase.view, board.fast_us()
            year.shares.append(abs(error_us) / (view.bound_us - view.ut1_bound_us))
            if day > synced_days:
                year.bounds_s.append(view.bound_us / 1e6)
                year.errors_s.append(error_us / 1e6)
        if hour % (24 * every_days) == 0 and day <= synced_days:
            error_s = chance.uniform(-0.02, 0.02)
            if variant == "bad sync" and day == every_days * bad_month:
                error_s = chance.choice([0.4, -1, 5, 3600])
            board.set_time(board.sample("host", round(error_s * 1e6), 20_000))
        weather = weather * keep + chance.gauss(0, 4 * math.sqrt(1 - keep * keep))
        walk += chance.gauss(0, 0.0003 * math.sqrt(step_h))
        celsius = 10 + 11 * math.sin((day + season) / 365 * math.tau) + weather
        celsius += 5 * math.sin(day * math.tau) - 20 * (variant == "colder" and day > synced_days)
        rate_ppm = ppm(celsius, day) + walk
        if variant == "swings":
            rate_ppm += SWING_PPM * math.sin(day / 365 * math.tau + swing_phase)
            rate_ppm = max(-2, min(rate_ppm, 2))  # still within its datasheet
        read_c = {
            "stuck": 25,
            "sticks": stuck_c if day > synced_days else celsius,
            "misreads": zero_c + scale * celsius,
        }.get(variant, celsius)
        board.adjust("rtc", {"celsius": read_c, "ppm": rate_ppm})
        if variant == "part off" and (hour % 24 in (3, 6) or 100 < day % 300 < 125):
            board.run(5)
            board.power(False)
    return year


def plot(years, path):
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    errors_s, bounds_s = (
        np.array([getattr(y, n) for y in years]) for n in ("errors_s", "bounds_s")
    )
    days = np.arange(1, errors_s.shape[1] + 1)
    axes.plot(days, abs(errors_s).T, color="0.8", linewidth=0.5)
    for share, label in ((50, "median error"), (90, "90th percentile")):
        axes.plot(days, np.percentile(abs(errors_s), share, axis=0), label=label)
    axes.fill_between(days, bounds_s.min(0), bounds_s.max(0), color="C2", alpha=0.3, label="bounds")
    axes.axhline(5, color="0.4", linestyle=":", label="the default limit")
    axes.set(xlabel="days since the last sync", ylabel="seconds", xlim=(0, 365), ylim=(0, None))
    axes.set_title(f"{len(years)} assumed chips, after a year of monthly syncs", fontsize=10)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=100)
