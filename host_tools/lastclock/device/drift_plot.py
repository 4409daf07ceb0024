"""Draws a clock's syncs, its RTC's curve and its expected error: as plain SVG, or by matplotlib."""

import io
import sys
from dataclasses import dataclass, field
from datetime import datetime
from html import escape
from math import ceil, floor, log10
from pathlib import Path

from lastclock.device.drift import Drift
from lastclock.errors import InputError, LastclockError
from lastclock.inputs.textfile import write_atomically

_Range = tuple[float, float]
_WIDTH, _HEIGHT = 400, 236
_MOST_TICKS = 6


@dataclass(frozen=True)
class _Panel:
    title: str
    x_label: str
    empty: str  # said in place of the figure
    band: list[tuple[float, float, float]] = field(default_factory=list)  # x, y, half its width
    marks: list[tuple[float, float, float, bool]] = field(default_factory=list)  # and if believed

    def ranges(self) -> tuple[_Range, _Range]:
        """With zero and a margin in view, so that even one point can be read."""
        points = [point[:3] for point in (*self.band, *self.marks)]
        xs = [x for x, _, _ in points]
        ys = [0, *(y + sign * half for _, y, half in points for sign in (-1, 1))]
        x_pad = ((max(xs) - min(xs)) / 12 or 1) * bool(self.marks)
        y_pad = (max(ys) - min(ys)) / 12 or 1
        return (min(xs) - x_pad, max(xs) + x_pad), (min(ys) - y_pad, max(ys) + y_pad)


def _panels(drift: Drift) -> list[_Panel]:
    times = [datetime.fromisoformat(sync.utc[:16]) for sync in drift.history]
    marks = [
        ((at - times[-1]).total_seconds() / 86400, s.offset_ms or 0, s.uncertainty_ms, s.believed)
        for at, s in zip(times, drift.history, strict=True)
        if s.offset_ms is not None
    ]
    curve = [(one.celsius, one.rate_ppm, one.uncertainty_ppm) for one in drift.curve]
    growth = drift.uncertainty_growth_ppm_per_year / 365
    bound = [(d, (drift.uncertainty_ppm + growth * d / 2) * d * 0.0864, 0.0) for d in range(366)]
    return [
        _Panel(
            "Found fast at each sync (ms)",
            "days from the last sync",
            "No sync has found an offset yet",
            marks=marks,
        ),
        _Panel("The RTC's rate (ppm fast)", "°C", "Not learned yet", band=[*curve]),
        _Panel("Most error if left alone (s)", "days, at this temperature", "", band=[*bound[::5]]),
    ]


def _ticks(low: float, high: float) -> list[float]:
    """Three to six round numbers within the range."""
    decade = 10.0 ** floor(log10((high - low) / _MOST_TICKS))
    steps = (decade * size for size in (1, 2, 2.5, 5, 10))
    step = next(one for one in steps if (high - low) / one < _MOST_TICKS)
    return [count * step for count in range(ceil(low / step), floor(high / step) + 1)]


def _svg_panel(panel: _Panel, top: int) -> str:
    (left, right), (low, high) = panel.ranges()

    def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
        return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'

    def place(x: float, y: float) -> tuple[float, float]:
        return 56 + 328 * (x - left) / (right - left), top + 184 - 152 * (y - low) / (high - low)

    def path(points: list[_Range], style: str) -> str:
        route = " ".join("{:.1f},{:.1f}".format(*place(*point)) for point in points)
        return f'<polyline points="{route}" {style}/>'

    line = 'fill="none" stroke="currentColor"'
    parts = [text(_WIDTH / 2, top + 18, panel.title), text(220, top + 222, panel.x_label)]
    for x in _ticks(left, right):
        parts.append(path([(x, low), (x, high)], line + ' opacity=".25"'))
        parts.append(text(place(x, low)[0], top + 202, f"{x:.10g}"))
    for y in _ticks(low, high):
        parts.append(path([(left, y), (right, y)], line + f' opacity="{0.25 if y else 0.7}"'))
        parts.append(text(50, place(left, y)[1] + 5, f"{y:.10g}", "end"))
    upper = [(x, y + half) for x, y, half in panel.band]
    parts.append(path(upper + [(x, y - half) for x, y, half in panel.band[::-1]], 'opacity=".3"'))
    parts.append(path([(x, y) for x, y, _ in panel.band], line + ' stroke-width="2"'))
    for x, y, half, believed in panel.marks:
        parts.append(path([(x, y - half), (x, y + half)], line))
        parts.append(text(place(x, y)[0], place(x, y)[1] + 4, "●" if believed else "×"))
    return "".join(parts)


def _svg(panels: list[_Panel]) -> str:
    height = _HEIGHT * max(1, len(panels))
    body = "".join(_svg_panel(panel, at * _HEIGHT) for at, panel in enumerate(panels))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" fill="currentColor" font-size="14" '
        f'font-family="sans-serif" role="img">{body}</svg>'
    )


def _telling(drift: Drift) -> list[_Panel]:
    """One point is no plot, and until the rate is learned the rest is only the datasheet."""
    return [one for one in _panels(drift) if len(one.marks) > 1 or (one.band and drift.corrected)]


def svg(drift: Drift) -> str:
    """The plots that have something to show, one above another, in the colour of the text."""
    return _svg(_telling(drift))


def svgs(drift: Drift) -> dict[str, str]:
    """The same plots apart, by their titles."""
    return {panel.title: _svg([panel]) for panel in _telling(drift)}


def plot(drift: Drift, path: Path) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        # A bare `pip` would be another environment's, after `make install`.
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        remedy = f"run `{python} -m pip install matplotlib`"
        raise LastclockError(f"a plot needs matplotlib: {remedy}") from error
    kind = path.suffix.lower().removeprefix(".") or "png"
    if kind not in ("png", "svg", "pdf"):
        raise InputError("a plot is saved as .png, .svg or .pdf")
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    figure.suptitle(drift.summary, fontsize=10, wrap=True)
    for axes, panel in zip(figure.subplots(1, 3), _panels(drift), strict=True):
        axes.set_title(panel.title, fontsize=10)
        if not (panel.band or panel.marks):
            axes.text(0.5, 0.5, panel.empty, ha="center")
            axes.set_axis_off()
            continue
        x_range, y_range = panel.ranges()
        axes.set(xlabel=panel.x_label, xlim=x_range, ylim=y_range)
        axes.axhline(0, color="0.7", linewidth=1)
        if panel.band:
            xs, ys, _ = zip(*panel.band, strict=True)
            edges = ([y + sign * half for _, y, half in panel.band] for sign in (-1, 1))
            axes.fill_between(xs, next(edges), next(edges), alpha=0.25)
            axes.plot(xs, ys)
        for x, y, half, believed in panel.marks:
            axes.errorbar([x], [y], [half], fmt="C0o" if believed else "rx")
    image = io.BytesIO()
    figure.savefig(image, format=kind)
    write_atomically(path, image.getvalue())
