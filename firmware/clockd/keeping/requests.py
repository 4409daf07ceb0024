"""What the console may ask of the keeper. Loaded with the commands that need it."""

from time import ticks_us

from clockd.runtime.tasks import FLASH_US, IDLE, LOAD_US
from clockd.storage import events, store
from clockd.timebase.records import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from clockd.keeping.keeper import Keeper
    from clockd.runtime.tasks import Steps


def save_log(keeper: "Keeper") -> "Steps[None]":
    """What the user asks for is outside the ration of writes."""
    return keeper.save_log()


def note(keeper: "Keeper", text: str) -> "Steps[None]":
    """Log what the user has done, and save it before the reply."""
    keeper.log()
    events.add(text, again=True)
    yield from save_log(keeper)


def note_settings(keeper: "Keeper", changes: dict[str, str]) -> "Steps[None]":
    """With their values if those fit in a line, but never the Wi-Fi's."""
    if changes:
        names = sorted(changes)
        pairs = [name if name.startswith("wifi_") else name + "=" + changes[name] for name in names]
        for what in (" ".join(pairs), " ".join(names), "%d settings" % len(names)):
            if len("set " + what) <= events.LONGEST:
                break
        yield from note(keeper, "set " + what)


def settle(keeper: "Keeper") -> "Steps[None]":
    """Wait until what the timebase has just taken up shows in LAST."""
    timebase, sky = keeper.timebase, keeper.timebase.sky
    builds, until_s = sky.builds, keeper.uptime_s + 6
    while sky.builds == builds and timebase.view.running and sky.longitude_ndeg is not None:
        if keeper.uptime_s > until_s:
            break
        yield IDLE
    timebase.judge()


def _worth_taking(keeper: "Keeper", guess: Sample) -> "Steps[bool]":
    """Opening its port may just have restarted the board, so first let it find its own time."""
    own, until_s = keeper.timebase.own, keeper.uptime_s + 6
    while own.finding in (None, "starting") and not own.steady() and keeper.uptime_s < until_s:
        yield IDLE
    yield LOAD_US
    from clockd.timebase import verdict

    return verdict.worth_taking(own, guess)


def set_time(
    keeper: "Keeper", source: str, tai_us: int, ticks: int, within_us: int
) -> "Steps[None]":
    """Ends once the clock shows that time."""
    timebase, view = keeper.timebase, keeper.timebase.view
    sample = Sample(source, tai_us, ticks, within_us, True)
    if source == "host?" and not (yield from _worth_taking(keeper, sample)):
        return
    yield from keeper.set_time(sample, True)
    timebase.configure(timebase.earth.manual_day)
    yield from settle(keeper)  # at once, or it would miss what it waits for
    until_s = keeper.uptime_s + 3
    while not keeper.journal.dated and view.running and keeper.uptime_s < until_s:
        yield IDLE  # or the log would be saved without its dates
    yield from note(keeper, "time set by " + source)
    until_s = view.tai_s + 8
    while timebase.steering.unslewed_us > 300 and 0 < until_s - view.tai_s <= 8:
        yield IDLE


def trust(keeper: "Keeper", name: str) -> "Steps[None]":
    timebase = keeper.timebase
    yield LOAD_US
    from clockd.timebase import verdict

    sample = verdict.trust(timebase.own, timebase.claims, name)
    if sample:
        yield from set_time(keeper, name, sample.tai_us, sample.ticks, sample.within_us)
    else:
        yield from keeper.save()
        yield from save_log(keeper)
    timebase.judge()


def adopt_table(keeper: "Keeper", data: "dict[str, Any]") -> "Steps[None]":
    yield LOAD_US
    from clockd.timebase import earth_table

    earth_table.check(data)
    yield FLASH_US
    store.save("earth.json", data)
    keeper.timebase.adopt_table(data, ticks_us())
    yield from settle(keeper)
    yield from note(keeper, "table loaded")


def drift(keeper: "Keeper") -> "Steps[dict[str, object]]":
    yield LOAD_US
    from clockd.timebase.drift_report import report

    yield None
    return (yield from report(keeper.timebase.own.chip, keeper.timebase.view))
