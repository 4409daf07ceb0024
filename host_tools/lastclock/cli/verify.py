"""The command that checks the astronomy."""

from pathlib import Path

import click

from lastclock.cli.common import PATH, json_option, open_clock, progress_bar, report
from lastclock.sky import almanac


def verification_words(result: almanac.Verification) -> str:
    lines = [
        f"{'FAILED' if result.failed else 'Passed'}: {result.checked} values checked, "
        f"{result.failed} beyond 0.15 ms. The largest difference is {result.max_error_ms:.3f} ms.",
        f"They were computed by {result.computed_by}"
        + ("; no clock was tested." if result.computed_by == almanac.ThisComputer.name else "."),
    ]
    lines += [
        f"  line {c.line}: {c.date} {c.column} {c.table} differs by {c.error_ms:+.3f} ms"
        for c in result.failures[:20]
    ]
    if result.failed > 20:
        lines.append(f"  and {result.failed - 20} more; --json lists them all")
    return "\n".join(lines)


@click.command()
@click.option(
    "--port",
    envvar="LASTCLOCK_PORT",
    help="The clock that computes. By default $LASTCLOCK_PORT; with none, this computer does.",
)
@click.option("--table", type=PATH, help="Your own CSV, instead of the 2016 table.")
@json_option
def verify(port: str | None, table: Path | None, as_json: bool) -> None:
    """Check the astronomy against the Astronomical Almanac."""
    if port:
        with open_clock(port) as clock, progress_bar("Checking") as progress:
            result = clock.verify(table, progress)
    else:
        result = almanac.verify(table)
    ignored = [f"the column {name!r} was not checked" for name in result.ignored_columns]
    words = verification_words(result)
    if result.errata:
        words += (
            f"\nThe table is a scan of the printed Almanac. {result.errata} of its values were "
            "scanned wrongly, so those were compared with ERFA, the standard routines."
        )
    report(as_json, result, words, ignored)
    raise SystemExit(1 if result.failed else 0)
