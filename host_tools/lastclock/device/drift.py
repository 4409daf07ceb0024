"""A clock's sync history and learned rate."""

from dataclasses import dataclass, field
from typing import Any

from clockd.timebase.intervals import STEP_PPT


@dataclass(frozen=True)
class Sync:
    utc: str
    offset_ms: float | None  # how fast the clock was found; None if it had no time
    uncertainty_ms: float
    source: str
    believed: bool  # False if it was too far off to learn from


@dataclass(frozen=True)
class CurvePoint:
    celsius: float
    rate_ppm: float
    uncertainty_ppm: float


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
    curve: list[CurvePoint] = field(default_factory=list)
    uncertainty_growth_ppm_per_year: float = 0.0


def rate_words(ppm: float) -> str:
    size = f"{abs(ppm):.1f}" if abs(ppm) >= 3 else f"{abs(ppm):.2f}"
    return f"{size} ppm {'slow' if ppm < 0 else 'fast'} ({abs(ppm) * 86.4:.0f} ms a day)"


def _curve_words(curve: list[CurvePoint], met_c: list[float], yearly_ppm: float) -> str:
    low_c, high_c = met_c
    met = [one for one in curve if low_c - 2.5 <= one.celsius <= high_c + 2.5]
    if high_c - low_c < 8 or len(met) < 2:
        return f"It has been measured only near {(low_c + high_c) / 2:.0f} °C."
    rates = ", ".join(
        f"{one.rate_ppm:+z.2f} ppm at {one.celsius:.0f} °C"
        for one in (met[at] for at in sorted({0, len(met) // 2, len(met) - 1}))
    )
    return f"Its curve is {rates}, and aging moves it by {yearly_ppm:+z.2f} ppm a year."


def history(reply: dict[str, Any]) -> list[Sync]:
    return [
        Sync(utc, None if found_us is None else found_us / 1000, within_us / 1000, source, believed)
        for utc, found_us, within_us, source, believed in reply["history"]
    ]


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
            "allows for it, and further syncs, a day or more apart, will settle it"
        )
    if suspected_ppb := reply.get("suspected_ppb"):
        warnings.append(
            f"the CPU's crystal or a live source says the RTC may be {suspected_ppb // 1000} ppm"
            " out; the error bound allows for it until two syncs a day apart clear it"
        )
    curve = [
        CurvePoint(celsius, round(trim_ppm + ppb / 1000, 3), within_ppb / 1000)
        for celsius, ppb, within_ppb in reply.get("curve", [])
    ]
    yearly_ppm, growth_ppm = (ppt * 365e-6 for ppt in reply.get("daily_ppt") or (0, 0))
    if rate_ppm is None:
        summary = "The RTC's rate is not known yet. Sync again in a few days."
    else:
        verdict = "The clock corrects for that." if corrected else "That is not corrected yet."
        summary = f"The RTC runs {rate_words(rate_ppm)}. {verdict}"
        if curve:
            met_c = [quarters / 4 for quarters in reply["met_quarter_c"]]
            summary += " " + _curve_words(curve, met_c, yearly_ppm)
        if abs(rate_ppm) > (5 if mems else 3.5):
            warnings.append(
                "that rate is outside the chip's specification; it may be a counterfeit"
            )
    remainder_ppm, uncertainty_ppm = reply["remainder_ppb"] / 1000, reply["uncertainty_ppb"] / 1000
    return Drift(
        rate_ppm,
        corrected,
        reply["aging"],
        remainder_ppm,
        uncertainty_ppm,
        summary,
        warnings,
        history(reply),
        curve,
        round(growth_ppm, 2),
    )
