"""The chip's rate and its history, as the console's `drift` gives them."""

from clockd.basics.civil import iso
from clockd.timebase import history

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.chip import ChipModel
    from clockd.timebase.view import View


def report(chip: "ChipModel", view: "View") -> "Steps[dict[str, object]]":
    syncs = []
    for row in chip.history:
        sync = history.parse(row)
        utc = iso(*view.utc(sync.tai_s))
        syncs.append([utc, sync.found_us, sync.within_us, sync.source, sync.believed])
        yield None
    curve, points = chip.curve, []
    if curve:
        for celsius in range(-20, 45, 5):
            points.append([celsius, chip.rate_ppb(4 * celsius), chip.within_ppb(4 * celsius)])
            yield None
    return {
        "aging": chip.aging,
        "remainder_ppb": chip.rate_ppb(chip.quarter_c),
        "learned": curve is not None,
        "doubted_ppb": chip.doubt_ppb,
        "suspected_ppb": chip.suspect_ppb,
        "uncertainty_ppb": chip.within_ppb(chip.quarter_c),
        "history": syncs,
        "curve": points,
        "met_quarter_c": [curve.low_quarter_c, curve.high_quarter_c] if curve else None,
        "daily_ppt": [curve.daily_ppt, curve.growth_ppt] if curve else None,
    }
