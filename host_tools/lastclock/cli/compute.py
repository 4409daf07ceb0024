"""Commands that need no clock."""

import io
import json
import sys
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import cast

import click

from lastclock.cli.common import PATH, aligned, json_option, report
from lastclock.errors import InputError, warn
from lastclock.inputs import instants, textfile
from lastclock.inputs.angles import longitude_words, parse_sidereal_ns
from lastclock.inputs.instants import hours_text
from lastclock.inputs.spelling import plain
from lastclock.sky.sidereal import SiderealTime, Site

_LINE_LIMIT = 1000
_site_words = lru_cache(longitude_words)

_longitude = click.option("--longitude", required=True, help="As in -80.3822 or '80 22 56 W'.")
_dut1 = click.option("--dut1", help="UT1-UTC, as in 0.05 or 50ms. By default, from IERS data.")
_iers_file = click.option("--iers-file", type=PATH, help="An IERS file to take UT1-UTC from.")


def _words(time: SiderealTime) -> str:
    return f"""\
LAST              {time.last}
UTC               {time.utc}
Longitude         {_site_words(time.longitude_deg)}
UT1-UTC           {time.dut1_s:+.4f} s
LMST              {hours_text(round(time.lmst_s * 1e9))}
GAST              {hours_text(round(time.gast_s * 1e9))}
GMST              {hours_text(round(time.gmst_s * 1e9))}
Eq. of equinoxes  {time.eqeq_s:+.4f} s
Rotation angle    {time.era_deg:.7f}°
Eq. of origins    {time.eo_arcsec:+.4f}\""""


def _from_standard_input(site: Site) -> Iterator[list[SiderealTime]]:
    """The answers to the lines that have arrived. A bad line ends them, so that none slips."""
    if sys.stdin is None:
        raise InputError("standard input is closed")
    name, number = "standard input", 0
    for lines in textfile.arrivals(cast(io.BufferedIOBase, sys.stdin.buffer), name, _LINE_LIMIT):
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
                raise InputError(f"{name}, line {number}: {error}") from None
        yield times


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
@_dut1
@_iers_file
@json_option
def lst(
    instant: tuple[str, ...],
    longitude: str,
    dut1: str | None,
    iers_file: Path | None,
    as_json: bool,
) -> None:
    """Sidereal time now, or at each INSTANT: ISO 8601 (UTC unless it has an offset) or Julian.

    With - for INSTANT, they are read from standard input, one a line.
    """
    site = Site(longitude, dut1, iers_file)
    if instant == ("-",):
        _print(_from_standard_input(site), as_json)
    else:
        _print([[site.at(*instants.parse_instant(text)) for text in instant or ["now"]]], as_json)


@click.command()
@click.argument("sidereal_time")
@click.option("--date", required=True, help="The UTC date, YYYY-MM-DD.")
@_longitude
@_dut1
@_iers_file
@click.option("--mean", is_flag=True, help="SIDEREAL_TIME is mean, not apparent.")
@json_option
def ut(
    sidereal_time: str,
    date: str,
    longitude: str,
    dut1: str | None,
    iers_file: Path | None,
    mean: bool,
    as_json: bool,
) -> None:
    """When a local sidereal time (HH:MM:SS.ssss) occurs on a UTC date, which may be twice."""
    lst_ns, day = parse_sidereal_ns(sidereal_time), instants.parse_day(date)
    site = Site(longitude, dut1, iers_file)
    found = site.crossings(lst_ns, day, mean)
    dut1_s, warning = site.dut1(day, 0)
    degrees = site.longitude_ndeg / 1e9
    result = {
        "utc": found,
        "longitude_deg": degrees,
        "dut1_s": round(dut1_s, 9),
        "warning": warning,
    }
    rows = [
        ("LMST" if mean else "LAST", hours_text(lst_ns)),
        ("Longitude", longitude_words(degrees)),
    ]
    report(as_json, result, aligned([*rows, *(("UTC", at) for at in found)]), [warning])
