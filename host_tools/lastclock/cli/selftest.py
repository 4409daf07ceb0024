"""The command that measures a board."""

import click

from lastclock.cli.common import json_option, open_clock, port_option, report
from lastclock.device.selftest import Check, SelfTest


def _check_words(check: Check) -> str:
    if check.ok and check.measured is None:
        return f"skip  {check.name:16} not measured: {check.remedy}"
    figure = "not measured" if check.measured is None else f"{check.measured} {check.unit}"
    line = f"{check.name:16} {figure:23} ({check.limit})"
    return f"ok    {line}" if check.ok else f"FAIL  {line}: {check.remedy}"


def selftest_words(result: SelfTest) -> str:
    skipped = sum(check.ok and check.measured is None for check in result.checks)
    verdict = "Passed." if result.passed else "FAILED."
    if skipped:
        verdict += f" {skipped} of the {len(result.checks)} checks could not be made."
    title = f"lastclock {result.firmware} on {result.board}"
    return "\n".join([title, *map(_check_words, result.checks), verdict])


@click.command()
@port_option
@json_option
def selftest(port: str | None, as_json: bool) -> None:
    """Measure the board and its parts, in half a minute. It lights the face meanwhile."""
    with open_clock(port) as clock:
        click.echo("Measuring; this takes half a minute...", err=True)
        result = clock.selftest()
    report(as_json, result, selftest_words(result))
    raise SystemExit(0 if result.passed else 1)
