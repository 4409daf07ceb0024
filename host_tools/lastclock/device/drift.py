"""A clock's sync history and learned rate."""

import io
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from clockd.timebase.intervals import STEP_PPT
from lastclock.errors import InputError, LastclockError
from lastclock.inputs.textfile import write_atomically


@dataclass(frozen=True)
class Sync:
    utc: str
    offset_ms: float | None  # how fast the clock was found; None if it had no time
    uncertainty_ms: float
    source: str
    believed: bool  # False if it was too far off to learn from


@dataclass(frozen=True)
class Drift:
    """Rates are positive when the RTC runs fast."""

    rate_ppm: float | None  # the chip's own, untrimmed
    corrected: bool
    aging: int
    remainder_ppm: float
    uncertainty_ppm: float
    summary: str
    warnings: list[str]
    history: list[Sync]


def rate_words(ppm: float) -> str:
    size = f"{abs(ppm):.1f}" if abs(ppm) >= 3 else f"{abs(ppm):.2f}"
    return f"{size} ppm {'slow' if ppm < 0 else 'fast'} ({abs(ppm) * 86.4:.0f} ms a day)"


def from_reply(reply: dict[str, Any], mems: bool) -> Drift:
    trim_ppm = reply["aging"] * STEP_PPT / 1e6
    corrected, doubted_ppb = reply["learned"], reply["doubted_ppb"]
    rate_ppm = round(trim_ppm + reply["remainder_ppb"] / 1000, 3) if corrected else None
    warnings = []
    if doubted_ppb is not None:
        doubted_ppm = round(trim_ppm + doubted_ppb / 1000, 3)
        rate_ppm = doubted_ppm if rate_ppm is None else rate_ppm
        warnings.append(
            f"a sync implied {rate_words(doubted_ppm)}, which may be a bad sync; the error bound "
            "allows for it, and it will be corrected if the next sync, a day or more later, agrees"
        )
    if rate_ppm is None:
        summary = "The RTC's rate is not known yet. Sync again in a few days."
    else:
        verdict = "The clock corrects for that." if corrected else "That is not corrected yet."
        summary = f"The RTC runs {rate_words(rate_ppm)}. {verdict}"
        if abs(rate_ppm) > (5 if mems else 3.5):
            warnings.append(
                "that rate is outside the chip's specification; it may be a counterfeit"
            )
    history = [
        Sync(utc, None if found_us is None else found_us / 1000, within_us / 1000, source, believed)
        for utc, found_us, within_us, source, believed in reply["history"]
    ]
    remainder_ppm, uncertainty_ppm = reply["remainder_ppb"] / 1000, reply["uncertainty_ppb"] / 1000
    return Drift(
        rate_ppm,
        corrected,
        reply["aging"],
        remainder_ppm,
        uncertainty_ppm,
        summary,
        warnings,
        history,
    )


def plot(drift: Drift, path: Path) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise LastclockError("a plot needs matplotlib: run `pip install matplotlib`") from error
    kind = path.suffix.lower().removeprefix(".") or "png"
    if kind not in ("png", "svg", "pdf"):
        raise InputError("a plot is saved as .png, .svg or .pdf")
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="0.7", linewidth=1)
    for believed, style, label in ((True, "o", "sync"), (False, "rx", "doubted sync")):
        syncs = [s for s in drift.history if s.offset_ms is not None and s.believed == believed]
        if syncs:
            times: Any = [datetime.fromisoformat(s.utc[:16]) for s in syncs]
            offsets = [s.offset_ms or 0 for s in syncs]
            axes.errorbar(times, offsets, [s.uncertainty_ms for s in syncs], fmt=style, label=label)
            axes.legend()
    axes.set(ylabel="clock found fast by (ms)", xlabel="UTC")
    axes.set_title(drift.summary, fontsize=10)
    figure.autofmt_xdate()
    image = io.BytesIO()
    figure.savefig(image, format=kind)
    write_atomically(path, image.getvalue())
