"""The command that prints the Almanac's pages."""

import calendar
from itertools import groupby

import click

from lastclock.cli.common import json_option, report
from lastclock.errors import InputError
from lastclock.inputs.angles import longitude_words
from lastclock.sky.almanac_year import AlmanacYear, almanac_year

# Each column's heading and unit, in the order of the CSV.
_COLUMNS = {
    "date": ("Date", "0h UT1"),
    "jd": ("Julian", "date"),
    "gast": ("Apparent", "h:m:s"),
    "gmst": ("Mean", "h:m:s"),
    "eqeq": ("Eq. eqx", "s"),
    "transit": ("Transit", "UT1"),
    "gsd": ("Sidereal", "date"),
    "era": ("Rotation angle", "d:m:s"),
    "eo": ("Eq. origins", "m:s"),
    "last": ("LAST", "h:m:s"),
}


def _cells(table: AlmanacYear) -> tuple[list[str], list[list[str]]]:
    names = [name for name in _COLUMNS if name != "last" or table.longitude_deg is not None]
    return names, [[str(getattr(row, name) or "") for name in names] for row in table.rows]


def _csv(table: AlmanacYear) -> str:
    names, rows = _cells(table)
    if table.longitude_deg is not None:  # so that `verify` can check LAST too
        names.append("longitude")
        rows = [[*row, f"{table.longitude_deg:.9f}"] for row in rows]
    return "\n".join(",".join(cells) for cells in [names, *rows])


def _pages(table: AlmanacYear) -> str:
    names, rows = _cells(table)
    headings = [[_COLUMNS[name][line] for name in names] for line in (0, 1)]
    widths = [max(map(len, column)) for column in zip(*headings, *rows, strict=True)]
    lines = [f"Greenwich sidereal time and the Earth rotation angle, {table.year}"]
    if table.longitude_deg is not None:
        lines.append(f"LAST is at {longitude_words(table.longitude_deg)}")
    for month, days in groupby(rows, lambda cells: int(cells[0][5:7])):
        lines += ["", f"{calendar.month_name[month]} {table.year}"]
        lines += ["  ".join(map(str.rjust, cells, widths)).rstrip() for cells in (*headings, *days)]
    return "\n".join(lines)


@click.command()
@click.argument("year")
@click.option("--longitude", help="Adds local apparent sidereal time there, at 0h UT1.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, as `verify --table` reads it.")
@json_option
def table(year: str, longitude: str | None, as_csv: bool, as_json: bool) -> None:
    """The Almanac's table of sidereal times for YEAR, from 2000 to 2099."""
    if as_csv and as_json:
        raise InputError("give --csv or --json, not both")
    result = almanac_year(year, longitude=longitude)
    report(as_json, result, _csv(result) if as_csv else _pages(result))
