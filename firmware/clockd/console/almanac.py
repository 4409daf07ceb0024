"""The commands that compute what the Almanac lists."""

from collections import OrderedDict

from clockd.astro import sidereal
from clockd.astro.nutation import eqeq_steps
from clockd.basics.civil import iso
from clockd.basics.instants import parse_date, parse_hms_us, parse_iso
from clockd.console.command import Command
from clockd.settings.kinds import Choice, Number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.console.access import Access
    from clockd.console.command import Reply, Request
    from clockd.runtime.tasks import Steps

# Loading all the settings' rules for these two would not fit a small heap.
_LONGITUDE = Number("longitude", "none", "-180", "180", "", places=9)
_KIND = Choice("kind", "apparent mean", "")


def _instant_text(ut1_us: int) -> str:
    day, us = divmod(ut1_us, sidereal.DAY_US)
    return iso(day, us // 1_000_000, us % 1_000_000)[:-1]


def _longitude_ndeg(options: dict[str, str]) -> int:
    return _LONGITUDE.parse(options.get("longitude", "0")) or 0


def do_calc(access: "Access", request: "Request") -> "Steps[Reply]":
    instant, options = request.arguments[0], request.options
    day, us = parse_iso(instant)
    if us >= sidereal.DAY_US:
        raise ValueError("UT1 has no second 60")
    longitude_ndeg = _longitude_ndeg(options)
    ut1_us = day * sidereal.DAY_US + us
    eqeq_ns = yield from eqeq_steps(ut1_us)
    yield None
    found = sidereal.quantities_ns(ut1_us, longitude_ndeg, eqeq_ns)
    return OrderedDict((name + "_ns", found[name]) for name in sorted(found))


def do_ut(access: "Access", request: "Request") -> "Steps[Reply]":
    date, text, options = request.arguments[0], request.arguments[1], request.options
    start_us = parse_date(date) * sidereal.DAY_US
    lst_us, longitude_ndeg = parse_hms_us(text), _longitude_ndeg(options)
    kind = _KIND.parse(options.get("kind", "apparent"))
    if lst_us >= sidereal.DAY_US:
        raise ValueError("sidereal time has no second 60")
    yield None
    instants, dates = [], []
    for at_us in sidereal.mean_crossings_ut1_us(lst_us * 1000, longitude_ndeg, start_us):
        if kind == "apparent":
            at_us = sidereal.apparent_crossing_ut1_us(at_us, (yield from eqeq_steps(at_us)))
        yield None
        if 0 <= at_us - start_us < sidereal.DAY_US:
            instants.append(_instant_text(at_us))
            dates.append(sidereal.sidereal_date(at_us))
    if kind == "mean" and not (lst_us or longitude_ndeg):  # transits of the mean equinox
        return {"ut1": instants, "gsd": dates}
    return {"ut1": instants}


COMMANDS = {"calc": Command(do_calc, 1, "longitude"), "ut": Command(do_ut, 2, "longitude kind")}
