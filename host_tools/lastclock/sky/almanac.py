"""Checks the astronomy, here or on a board, against the Astronomical Almanac."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from clockd.astro import sidereal
from clockd.astro.nutation import eqeq_ns
from clockd.basics.civil import date_text
from lastclock import resources
from lastclock.inputs.textfile import path_of
from lastclock.sky import almanac_table
from lastclock.sky.almanac_table import Row

TOLERANCE_NS = 150_000  # 0.00225 arcseconds

_SHIPPED = resources.DATA / "almanac-2016.csv"

Progress = Callable[[int, int], None]


class Computer(Protocol):
    name: str

    def quantities_ns(self, day: int) -> dict[str, int]:
        """At 0h UT1."""

    def transits(self, day: int) -> list[tuple[int, int]]:
        """Of the mean equinox: nanoseconds into the UT1 day, and the sidereal date begun."""


class ThisComputer:
    name = "this computer"

    def quantities_ns(self, day: int) -> dict[str, int]:
        ut1_us = day * sidereal.DAY_US
        return sidereal.quantities_ns(ut1_us, 0, eqeq_ns(ut1_us))

    def transits(self, day: int) -> list[tuple[int, int]]:
        start_us = day * sidereal.DAY_US
        return [
            ((at_us - start_us) * 1000, sidereal.sidereal_date(at_us))
            for at_us in sidereal.mean_crossings_ut1_us(0, 0, start_us)
            if 0 <= at_us - start_us < sidereal.DAY_US
        ]


@dataclass(frozen=True)
class Cell:
    line: int
    date: str
    column: str
    table: str
    erfa: str | None  # for a known misread, the value that was compared instead
    error_ms: float  # ours minus theirs; an angle counts 15 arcseconds to the second


@dataclass(frozen=True)
class Verification:
    checked: int
    failed: int
    errata: int
    max_error_ms: float
    failures: list[Cell]
    misreads: list[Cell]
    ignored_columns: list[str]
    computed_by: str = ThisComputer.name


def _errata() -> dict[tuple[str, str, int], str]:
    """Keyed by the misread value too, so that a user's correct table is taken as it stands."""
    with (resources.DATA / "almanac-2016-errata.csv").open(newline="") as file:
        return {
            (r["date"], r["column"], almanac_table.parse_value(r["column"], r["scanned"])): r[
                "erfa"
            ]
            for r in csv.DictReader(file)
        }


def _errors_ns(day: int, expected: dict[str, int], computer: Computer) -> dict[str, int]:
    found = computer.quantities_ns(day) if expected.keys() - {"transit", "gsd"} else {}
    if found:
        found["last"] = found["gast"]
    errors = {
        name: sidereal.signed_ns(found[name] - expected[name]) for name in expected if name in found
    }
    if expected.keys() & {"transit", "gsd"}:
        # One day a year has two transits; the row means the nearer.
        at, name = (0, "transit") if "transit" in expected else (1, "gsd")
        transit_ns, gsd = min(
            computer.transits(day), key=lambda t: abs(t[at] - expected[name]), default=(0, 0)
        )
        errors["transit"] = transit_ns - expected.get("transit", 0)
        errors["gsd"] = (gsd - expected.get("gsd", 0)) * sidereal.DAY_NS
    return errors


def _check_row(row: Row, errata: dict[tuple[str, str, int], str], computer: Computer) -> list[Cell]:
    date = date_text(row.day)
    erfa = {name: errata.get((date, name, value)) for name, value in row.values.items()}
    expected = row.values | {
        n: almanac_table.parse_value(n, text) for n, text in erfa.items() if text
    }
    errors = _errors_ns(row.day, expected, computer)
    return [
        Cell(row.line, date, n, text, erfa[n], errors[n] / 1e6) for n, text in row.cells.items()
    ]


def check(table: Path | str | None, computer: Computer, progress: Progress | None) -> Verification:
    rows, ignored = almanac_table.load(
        _SHIPPED if table is None or not str(table) else path_of(table)
    )
    errata = _errata()
    cells: list[Cell] = []
    for done, row in enumerate(rows, 1):
        cells += _check_row(row, errata, computer)
        if progress:
            progress(done, len(rows))
    failures = [cell for cell in cells if abs(cell.error_ms) > TOLERANCE_NS / 1e6]
    misreads = [cell for cell in cells if cell.erfa]
    worst_ms = max(abs(cell.error_ms) for cell in cells)
    return Verification(
        len(cells),
        len(failures),
        len(misreads),
        worst_ms,
        failures,
        misreads,
        ignored,
        computer.name,
    )


def verify(table: Path | str | None = None) -> Verification:
    """Check this computer's copy of the astronomy against the 2016 table, or against a CSV."""
    return check(table, ThisComputer(), None)
