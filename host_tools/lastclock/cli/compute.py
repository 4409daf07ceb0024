"""Commands that need no clock."""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

import click

from lastclock.cli import logs
from lastclock.cli.common import PATH, aligned, json_option, open_clock, report, standard_input
from lastclock.errors import InputError, warn
from lastclock.inputs import instants, textfile
from lastclock.inputs.angles import longitude_words, parse_sidereal_ns
from lastclock.inputs.instants import hours_text
from lastclock.inputs.spelling import plain
from lastclock.sky.sidereal import SiderealTime, Site

_LINE_LIMIT = 1000
_WORTH_TELLING_S = 0.001  # a measured UT1 is better than this
_site_words = lru_cache(longitude_words)

_longitude = click.option("--longitude", help="As in -80.3822 or '80 22 56 W'.")
_port = click.option(
    "--port",
    envvar="LASTCLOCK_PORT",
    help="Without --longitude, the clock whose site is used. By default $LASTCLOCK_PORT.",
)
_dut1 = click.option("--dut1", help="UT1-UTC, as in 0.05 or 50ms. By default, from IERS data.")
_iers_file = click.option("--iers-file", type=PATH, help="An IERS file to take UT1-UTC from.")


def _longitude_or_clocks(longitude: str | None, port: str | None) -> str:
    if longitude is not None:
        return longitude
    if not port:
        raise InputError("give --longitude, as in 80.3822W, or the --port of a clock that has one")
    with open_clock(port) as clock:
        longitude = clock.settings()["longitude"]
    if longitude == "none":
        raise InputError(f"the clock on {port} has no longitude; give --longitude, as in 80.3822W")
    click.echo(f"Using the clock's longitude, {longitude_words(float(longitude))}.", err=True)
    return longitude


def _words(time: SiderealTime) -> str:
    within_s = time.dut1_within_s or 0
    within = f" ± {within_s:.4f}" if within_s >= _WORTH_TELLING_S else ""
    return f"""\
LAST              {time.last}
UTC               {time.utc}
Longitude         {_site_words(time.longitude_deg)}
UT1-UTC           {time.dut1_s:+.4f}{within} s
LMST              {hours_text(round(time.lmst_s * 1e9))}
GAST              {hours_text(round(time.gast_s * 1e9))}
GMST              {hours_text(round(time.gmst_s * 1e9))}
Eq. of equinoxes  {time.eqeq_s:+.4f} s
Rotation angle    {time.era_deg:.7f}°
Eq. of origins    {time.eo_arcsec:+.4f}\""""


def _from_standard_input(site: Site) -> Iterator[list[SiderealTime]]:
    """The answers to the lines that have arrived. A bad line ends them, so that none slips."""
    name, number, answered = "standard input", 0, False
    for lines in textfile.arrivals(standard_input(), name, _LINE_LIMIT):
        times: list[SiderealTime] = []
        for line in lines:
            number += 1
            # A spreadsheet may have quoted its one column.
            if not (text := plain(line).strip('",; ')) or text[0] == "#":
                continue
            try:
                times.append(site.at(*instants.parse_instant(text)))
            except InputError as error:
                yield times
                hint = "" if answered or times else "; a log with a header needs --csv"
                raise InputError(f"{name}, line {number}: {error}{hint}") from None
        answered = answered or bool(times)
        yield times
    if not answered:
        warn(f"{name} held no instants")


def _print(groups: Iterable[list[SiderealTime]], as_json: bool) -> None:
    gap, warning = "", None
    for times in filter(None, groups):
        if as_json:
            # One call for the group is much quicker. No value holds a brace.
            click.echo(json.dumps([vars(time) for time in times])[1:-1].replace("}, {", "}\n{"))
        else:
            click.echo(gap + "\n\n".join(map(_words, times)))
            gap = "\n"
        if not warning and (warning := next((t.warning for t in times if t.warning), None)):
            warn(warning)


@click.command()
@click.argument("instant", nargs=-1)
@_longitude
@_port
@_dut1
@_iers_file
@click.option("--csv", "log", metavar="FILE", help="Print this log with a `last` column added.")
@click.option("--column", multiple=True, help="The log's time; or twice, its date and its time.")
@click.option("--day-first/--month-first", default=None, help="For a log's dates like 01/02/2027.")
@json_option
def lst(
    instant: tuple[str, ...],
    longitude: str | None,
    port: str | None,
    dut1: str | None,
    iers_file: Path | None,
    log: str | None,
    column: tuple[str, ...],
    day_first: bool | None,
    as_json: bool,
) -> None:
    """Sidereal time now, or at each INSTANT: ISO 8601 (UTC unless it has an offset) or Julian.

    With - for INSTANT, they are read from standard input, one a line. So is a log,
    with `--csv -`.
    """
    if log is not None and (instant or as_json):
        raise InputError("--csv prints the log's own rows, so it takes no INSTANT and no --json")
    if log is None and (column or day_first is not None):
        raise InputError("--column, --day-first and --month-first are for a log; give --csv FILE")
    site = Site(_longitude_or_clocks(longitude, port), dut1, iers_file)
    if log is not None:
        logs.print_with_last(log, site, column, day_first)
    elif instant == ("-",):
        _print(_from_standard_input(site), as_json)
    else:
        _print([[site.at(*instants.parse_instant(text)) for text in instant or ["now"]]], as_json)


@click.command()
@click.argument("sidereal_time")
@click.option("--date", required=True, help="The UTC date, YYYY-MM-DD.")
@_longitude
@_port
@_dut1
@_iers_file
@click.option("--mean", is_flag=True, help="SIDEREAL_TIME is mean, not apparent.")
@json_option
def ut(
    sidereal_time: str,
    date: str,
    longitude: str | None,
    port: str | None,
    dut1: str | None,
    iers_file: Path | None,
    mean: bool,
    as_json: bool,
) -> None:
    """When a local sidereal time (HH:MM:SS.ssss) occurs on a UTC date, which may be twice."""
    lst_ns, day = parse_sidereal_ns(sidereal_time), instants.parse_day(date)
    site = Site(_longitude_or_clocks(longitude, port), dut1, iers_file)
    found = site.crossings(lst_ns, day, mean)
    dut1_s, warning = site.dut1(day, 0)
    degrees = site.longitude_ndeg / 1e9
    result = {
        "utc": found,
        "longitude_deg": degrees,
        "dut1_s": round(dut1_s, 9),
        "dut1_within_s": site.dut1_on(day).within_s,
        "warning": warning,
    }
    rows = [
        ("LMST" if mean else "LAST", hours_text(lst_ns)),
        ("Longitude", longitude_words(degrees)),
    ]
    report(as_json, result, aligned([*rows, *(("UTC", at) for at in found)]), [warning])
