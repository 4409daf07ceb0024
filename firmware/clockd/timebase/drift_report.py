"""The chip's rate and its history, as the console's `drift` gives them."""

from clockd.basics.civil import iso

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.runtime.tasks import Steps
    from clockd.timebase.chip import ChipModel
    from clockd.timebase.view import View


def report(chip: "ChipModel", view: "View") -> "Steps[dict[str, object]]":
    history = []
    for row in chip.history:
        tai_s, found_us, within_us, source, believed = row.split()
        utc, found = iso(*view.utc(int(tai_s))), None if found_us == "-" else int(found_us)
        history.append([utc, found, int(within_us), source, believed == "1"])
        yield None
    curve = []
    if chip.curve:
        for celsius in range(-20, 45, 5):
            curve.append([celsius, chip.rate_ppb(4 * celsius), chip.within_ppb(4 * celsius)])
            yield None
    return {
        "aging": chip.aging,
        "remainder_ppb": chip.rate_ppb(chip.quarter_c),
        "learned": chip.curve is not None,
        "doubted_ppb": chip.doubt_ppb,
        "suspected_ppb": chip.suspect_ppb,
        "uncertainty_ppb": chip.within_ppb(chip.quarter_c),
        "history": history,
        "curve": curve,
        "met_quarter_c": chip.curve.values[1:3] if chip.curve else None,
        "daily_ppt": [chip.curve.values[6], chip.curve.values[8]] if chip.curve else None,
    }
