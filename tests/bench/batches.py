"""Batches of instants against a loop over pyerfa, and how the readers' cost grows."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np

import lastclock
from bench.rows import row
from support import odd_files, truth

COUNT = 100_000
SCATTERED = 5000
LONGITUDE = -80.3822
ORIGIN = "this computer's CPU time, best of 3"


def cpu_s():
    children = os.times()
    return time.process_time() + children.children_user + children.children_system


def best_s(*jobs):
    """Each job's least CPU time. They run in turns, so that a busy spell falls on all."""

    def timed(job):
        start = cpu_s()
        job()
        return cpu_s() - start

    return np.min([[timed(job) for job in jobs] for _ in range(3)], axis=0)


def one_night(folder):
    us = truth.us_of("2025-03-14T18:00") + np.arange(COUNT) * 432_001
    texts = [truth.datetime_of(one).isoformat() + "Z" for one in us]
    dates = np.transpose(truth.dates(us)).tolist()  # so the baseline parses and prints nothing
    (folder / "in").write_text("\n".join(texts))

    def command(*options):
        with (folder / "in").open() as stdin, (folder / "out").open("w") as stdout:
            arguments = ["-m", "lastclock", "lst", "-", "--longitude", str(LONGITUDE), *options]
            subprocess.run([sys.executable, *arguments], stdin=stdin, stdout=stdout, check=True)

    erfa_s, text_s, json_s, api_s = best_s(
        lambda: [erfa.gst06a(*date) for date in dates],
        command,
        lambda: command("--json"),
        lambda: lastclock.sidereal_times(texts, longitude=LONGITUDE),
    )
    baseline = f"a Python loop over pyerfa's gst06a, {erfa_s:.2f} s"
    row("100,000 instants, lst -", text_s, erfa_s, "s", ORIGIN, baseline)
    row("100,000 instants, lst - --json", json_s, erfa_s, "s", ORIGIN)
    row("100,000 instants, sidereal_times", api_s, erfa_s / 2, "s", ORIGIN)
    lines = [json.loads(line) for line in (folder / "out").read_text().splitlines()]
    last_s, dut1_s = np.transpose([(line["last_s"], line["dut1_s"]) for line in lines])
    errors_s = truth.wrapped(last_s - truth.last_s(us + np.rint(dut1_s * 1e6), LONGITUDE))
    row("Those against ERFA, worst", abs(errors_s).max() * 1e6, 100, "us", "CPython")

    def calls(**options):
        for text in texts[:2000]:
            lastclock.sidereal_time(text, longitude=LONGITUDE, **options)

    plain_s, file_s = best_s(calls, lambda: calls(iers_file=astropy_iers_data.IERS_A_FILE)) / 2000
    baseline = f"without it, {plain_s * 1e6:.0f} us; the target is the first release's call without"
    row("One call with iers_file=", file_s * 1e6, 1e6 / 1900, "us", ORIGIN, baseline)


def scattered():
    """Each run has new instants, so that none finds its hour already summed."""
    chance = np.random.default_rng(22)
    runs = chance.integers(0, truth.us_of("2026-01-01"), (3, SCATTERED))
    texts = [[truth.datetime_of(one).isoformat() + "Z" for one in us] for us in runs]
    dates = np.transpose(truth.dates(runs[0])).tolist()
    erfa_rate, rate = SCATTERED / best_s(
        lambda: [erfa.gst06a(*date) for date in dates],
        lambda: lastclock.sidereal_times(texts.pop(), longitude=LONGITUDE),
    )
    baseline = f"a Python loop over pyerfa's gst06a, {erfa_rate:,.0f}; the target is a quarter"
    row("Instants scattered over 26 years", rate, erfa_rate / 4, "a second", ORIGIN, baseline, True)


def growth(name, folder):
    """The cost of a reader's odd files, over that of the same files at a quarter of the size."""
    read, limit = odd_files.READERS[name][:2]

    def read_all(size):
        for data in odd_files.odd(name, size):
            odd_files.read_or_refuse(read, folder / "odd-file", data)

    size = min(limit, 200_000)
    small_s, large_s = best_s(lambda: read_all(size // 4), lambda: read_all(size))
    baseline = "in proportion is 4, and as the square 16"
    row(f"Odd {name} files, 4 times the size", large_s / small_s, 5, "times", ORIGIN, baseline)


def main():
    with tempfile.TemporaryDirectory() as folder:
        one_night(Path(folder))
        scattered()
        for name in odd_files.READERS:
            growth(name, Path(folder))


if __name__ == "__main__":
    main()
