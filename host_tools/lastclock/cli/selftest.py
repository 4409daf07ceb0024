"""The command that measures a board."""

import click

from lastclock.cli.common import json_option, open_clock, port_option, report
from lastclock.device.selftest import SelfTest


def selftest_words(result: SelfTest) -> str:
    lines = [f"lastclock {result.firmware} on {result.board}"]
    for check in result.checks:
        figure = "not measured" if check.measured is None else f"{check.measured} {check.unit}"
        line = f"{'ok' if check.ok else 'FAIL':4}  {check.name:16} {figure:23} ({check.limit})"
        lines.append(
            line + ("" if check.ok and check.measured is not None else f": {check.remedy}")
        )
    return "\n".join([*lines, "Passed." if result.passed else "FAILED."])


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
