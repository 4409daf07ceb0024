"""Options and output that the commands share."""

import io
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, cast

import click

from lastclock.errors import InputError

if TYPE_CHECKING:
    from lastclock.device.clock import Clock

PATH = click.Path(path_type=Path, readable=False)

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON alone.")
port_option = click.option(
    "--port",
    envvar="LASTCLOCK_PORT",
    help="The clock's USB serial port. By default $LASTCLOCK_PORT, or the one clock attached.",
)


def interactive() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def standard_input() -> io.BufferedIOBase:
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return cast(io.BufferedIOBase, sys.stdin.buffer)


def confirm(question: str) -> bool:
    return interactive() and click.confirm(question, err=True)


def open_clock(port: str | None) -> "Clock":
    from lastclock.device import ports, versions
    from lastclock.device.clock import Clock

    clock = Clock.open(port or ports.find(confirm))
    if outdated := versions.outdated(clock.firmware):
        click.echo(f"Warning: {outdated}; {versions.REMEDY}", err=True)
    return clock


def report(as_json: bool, result: object, text: str, warnings: Iterable[str | None] = ()) -> None:
    """Warnings go to standard error, so that they never spoil the JSON."""
    click.echo(json.dumps(result, default=asdict) if as_json else text)
    for warning in filter(None, warnings):
        click.echo(f"Warning: {warning}", err=True)


def aligned(rows: Iterable[tuple[str, object]]) -> str:
    shown = [(name, value) for name, value in rows if value is not None]
    width = max(len(name) for name, _ in shown)
    return "\n".join(f"{name:<{width}}  {value}" for name, value in shown)


def fast_or_slow(ms: float) -> str:
    size = f"{abs(ms):.1f} ms" if abs(ms) < 1000 else f"{abs(ms) / 1000:.3f} s"
    return f"{size} {'slow' if ms < 0 else 'fast'}"


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """On standard error. It appears with the first update, so that questions can come before."""
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), redirect_stdout=False, redirect_stderr=False)
    task = bar.add_task(title)

    def update(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
