"""The command line. Each module here parses arguments and prints; the work is done elsewhere."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from clockd import VERSION
from lastclock.errors import InputError, LastclockError, LastclockWarning

# A command's module is imported only when it is used, which keeps `lst` quick.
_MODULES = {
    "install": "setup flash bundle",
    "compute": "lst ut",
    "table": "table",
    "target": "target",
    "configure": "set sync trust iers config site-from-gps",
    "check": "status doctor log drift screenshot",
    "verify": "verify",
    "selftest": "selftest",
    "mount": "mount",
    "feeds": "monitor bridge",
    "serve": "serve",
    "simulate": "sim",
}
_COMMANDS = {name: module for module, names in _MODULES.items() for name in names.split()}


@contextmanager
def _each_warning_once() -> Iterator[None]:
    said: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            click.echo(f"Warning: {message}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", LastclockWarning)
        warnings.showwarning = show
        yield


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        found = vars(import_module(f"lastclock.cli.{_COMMANDS[cmd_name]}")).values()
        return next(c for c in found if isinstance(c, click.Command) and c.name == cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # cron and Windows may have no degree sign
                stream.reconfigure(errors="replace")
        try:
            with _each_warning_once():
                return super().invoke(ctx)
        except LastclockError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="lastclock")
def main() -> None:
    """Set up, check and simulate a sidereal clock.

    Exit status: 0 done, 1 a check failed or the device did, 2 bad input.
    """
