"""Gives an observing log back with each row's sidereal time."""

from collections.abc import Callable
from itertools import count

from clockd.astro.sidereal import DAY_US
from lastclock.errors import InputError, warn
from lastclock.inputs.log_file import Log
from lastclock.sky.sidereal import Site

_MOST_NAMED = 20  # bad rows


def _new_name(log: Log) -> str:
    taken = {name.casefold() for name in log.names}
    if "last" not in taken:
        return "last"
    name = next(name for number in count(2) if (name := f"last_{number}") not in taken)
    warn(f"{log.name} has a column called last, so the new one is {name}")
    return name


def add_last(log: Log, site: Site, day_first: bool | None, write: Callable[[str], object]) -> None:
    """Every row is written. A bad one is named and gets an empty cell, and InputError follows."""
    reader = log.reader(day_first)
    write("".join(log.above) + log.with_cell(log.header, _new_name(log)))
    good = bad = 0
    before, warned = (0, 0), False
    for row in log.rows():
        if row.is_blank:
            write(row.text)
            continue
        try:
            day, us = reader.instant(log.filled_cells(row))
            time = site.at(day, us)
        except InputError as error:
            write(row.text if row.is_comment else log.with_cell(row, ""))
            if not row.is_comment and (bad := bad + 1) <= _MOST_NAMED:
                warn(f"{log.name}, line {row.line}: {error}")
            continue
        write(log.with_cell(row, time.last))
        if reader.joins_columns and day == before[0] and before[1] - us > DAY_US // 2:
            warn(f"{log.name}: the time passes midnight but the date does not; it must be UTC's")
        if time.warning and not warned:
            warn(time.warning)
        good, before, warned = good + 1, (day, us), warned or bool(time.warning)
    if bad:
        raise InputError(f"{log.name}: {bad:,} of {good + bad:,} rows were left without a LAST")
    if not good:
        warn(f"{log.name} has no rows below its header")
