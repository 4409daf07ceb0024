"""Our GAST against ERFA over 2000-2099, beside the formulas that other clocks use."""

import erfa
import numpy as np
from matplotlib.figure import Figure

from clockd.astro.nutation import eqeq_ns
from clockd.astro.sidereal import quantities_ns
from support import truth


def errors_ms(count=200_000):
    at_us = np.sort(np.random.default_rng(1).integers(0, 36525 * truth.DAY_US, count))
    dates, days = truth.dates(at_us), at_us / truth.DAY_US - 0.5
    node, sun = np.radians(125.04 - 0.052954 * days), np.radians(280.47 + 0.98565 * days)
    two_terms_s = (-1.1484 * np.sin(node) - 0.0864 * np.sin(2 * sun)) * np.cos(np.radians(23.4393))
    mean_s = truth.lmst_s(at_us)
    ours_s = [quantities_ns(us, 0, eqeq_ns(us))["gast"] / 1e9 for us in map(int, at_us)]
    formulas = {
        "mean time only": mean_s,
        "two terms (USNO)": mean_s + two_terms_s,
        "IAU 2000B": mean_s + truth.seconds(erfa.ee00b(*dates[2:])),
        "lastclock": np.array(ours_s),
    }
    exact_s = truth.last_s(at_us)
    return {name: abs(truth.wrapped(s - exact_s)) * 1e3 for name, s in formulas.items()}


def plot(errors, path):
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for name, error_ms in errors.items():
        worst_ms = error_ms.reshape(400, -1).max(axis=1)
        axes.semilogy(np.linspace(2000, 2100, 400), worst_ms, label=name, linewidth=1)
    axes.axhline(0.1, color="0.5", linestyle=":", label="the Almanac's last digit")
    axes.set(
        xlabel="year", ylabel="worst error against ERFA in each quarter (ms)", xlim=(2000, 2100)
    )
    figure.legend(loc="outside upper center", ncols=5, frameon=False, fontsize=9)
    figure.savefig(path, dpi=100)
