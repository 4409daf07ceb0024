"""How well UT1 is predicted, on the record since 1974."""

import numpy as np
from matplotlib.figure import Figure

from bench.rows import row
from support.ut1_trials import SPANS_DAYS, held_errors_s, trial


def plot(path):
    years = np.array(SPANS_DAYS) / 365.25
    curves = {
        "the bound": [trial(span)[1] for span in SPANS_DAYS],
        "worst error": [trial(span)[0].max() for span in SPANS_DAYS],
        "median error": [np.median(trial(span)[0]) for span in SPANS_DAYS],
        "median error of a held value": [np.median(held_errors_s(span)) for span in SPANS_DAYS],
    }
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for name, seconds in curves.items():
        axes.loglog(years, seconds, label=name, linewidth=1)
    axes.set(xlabel="years since the last measured day", ylabel="UT1 (s)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=9)
    figure.savefig(path, dpi=100)


def main(plot_path):
    origin = "the IERS record"
    for name, span, median_s, bound_s in (("1 year", 365, 0.07, 0.4), ("5 years", 1826, 0.75, 3.5)):
        errors_s, within_s = trial(span)
        held = f"a held value, {np.median(held_errors_s(span)):.2f} s"
        error_ms = np.median(errors_s) * 1e3
        row(f"UT1's median error at {name}", error_ms, median_s * 1e3, "ms", origin, held)
        row(f"UT1's bound at {name}", within_s, bound_s, "s", origin)
    share = max(trial(span)[0].max() / trial(span)[1] for span in SPANS_DAYS)
    row("UT1's error over bound, worst", share, 1, "", origin)
    plot(plot_path)
