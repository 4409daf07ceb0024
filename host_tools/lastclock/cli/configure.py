"""Commands that change a clock."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import click

from clockd.basics.instants import parse_iso
from clockd.settings.rules import RULES
from lastclock.cli.common import (
    PATH,
    aligned,
    fast_or_slow,
    interactive,
    json_option,
    open_clock,
    port_option,
    report,
)
from lastclock.device.doctor import aftermath
from lastclock.device.sync import SyncResult
from lastclock.errors import DeviceError, InputError, LastclockError
from lastclock.iers.earth import TableReport
from lastclock.inputs import setting_help, sitefile, values
from lastclock.inputs.textfile import decode, may_hold_secret, read_stream, write_atomically

_FILE_OR_DASH = click.Path(readable=False, allow_dash=True)  # as text, so that ./- is a file


def settings_words(texts: Mapping[str, str]) -> str:
    return aligned((name, values.describe(name, text)) for name, text in texts.items())


def sync_words(result: SyncResult) -> str:
    before = result.offset_before_ms
    return aligned(
        [
            ("Before", "the clock had no time" if before is None else fast_or_slow(before)),
            ("After", fast_or_slow(result.offset_after_ms) if result.changed else "unchanged"),
            ("Uncertainty", f"{result.uncertainty_ms:.1f} ms, against this computer's clock"),
            ("This computer", f"taken to be within {result.host_error_ms:.1f} ms of UTC"),
        ]
    )


def table_words(table: TableReport) -> str:
    left = f"{table.days_left} days from now" if table.days_left >= 0 else "which has passed"
    return aligned(
        [
            ("UT1-UTC from", table.source),
            ("Measured until", f"{table.measured_until}, {table.age_days} days ago"),
            ("Table ends", f"{table.ends}, {left}"),
            ("Leap seconds", "all known; UTC has none after 2027-05-20"),
        ]
    )


def _apply(texts: dict[str, str], port: str | None, as_json: bool) -> None:
    with open_clock(port) as clock:
        taken = clock.set(**texts)
        now = clock.status()
    set_aside = now.files.get("settings.json") == "set_aside"
    warning = "the settings file was corrupt and is kept as settings.json.bad; check every setting"
    report(as_json, taken, settings_words(texts), [warning] * set_aside + aftermath(now))


def _clocks_day(port: str | None) -> int | None:
    """How far UT1-UTC can be depends on the date. A typing mistake is named even with no clock."""
    with suppress(LastclockError), open_clock(port) as clock:
        if utc := clock.status().utc:
            return parse_iso(utc)[0]
    return None


def _ask_password() -> str:
    if interactive():
        return str(click.prompt("Wi-Fi password", hide_input=True, err=True))
    piped = decode(sys.stdin.buffer.read(4096) if sys.stdin else b"", "the password", secret=True)
    if not (password := piped.partition("\n")[0]):
        raise InputError("wifi_password is `-`, but standard input has no password")
    return password


class _SetCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        secret = any(may_hold_secret(arg) for arg in args)
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption:
            if not secret:
                raise
            raise InputError("an argument is no option; quote a value that has spaces") from None

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Settings"):
            formatter.write_dl(setting_help.rows())


@click.command("set", cls=_SetCommand)
@click.argument("pairs", nargs=-1, required=True, metavar="KEY=VALUE...")
@port_option
@json_option
def set_(pairs: tuple[str, ...], port: str | None, as_json: bool) -> None:
    """Change settings, all or none.

    `wifi_password=-` asks for the password, or reads it from a pipe, which keeps it out of the
    shell's history.
    """
    changes: dict[str, str] = {}
    for number, pair in enumerate(pairs, 1):
        key, equals, value = pair.partition("=")
        # Neither is quoted back, since it could be the second half of a password.
        if not equals:
            raise InputError(f"argument {number} is not KEY=VALUE; quote a value that has spaces")
        if values.name_of(key) not in RULES and any(map(may_hold_secret, changes)):
            raise InputError(f"argument {number} names no setting; quote a value that has spaces")
        if key in changes:
            raise InputError(f"{key} is given twice")
        changes[key] = value
    day = _clocks_day(port) if "dut1" in map(values.name_of, changes) else None
    _apply(values.normalise(changes, _ask_password, day), port, as_json)


@click.command()
@port_option
@click.option("--host-error", help="How wrong this computer's clock may be, as in 20ms.")
@json_option
def sync(port: str | None, host_error: str | None, as_json: bool) -> None:
    """Set the time from this computer.

    A computer that is not synchronised replaces a better time only with --host-error.
    """
    with open_clock(port) as clock:
        result = clock.sync(host_error)
    report(as_json, result, sync_words(result), result.warnings)


@click.command()
@click.argument("source", type=click.Choice(["clock", "gps", "ntp", "host"], case_sensitive=False))
@port_option
@json_option
def trust(source: str, port: str | None, as_json: bool) -> None:
    """Settle a dispute about the time, in favour of the clock's own or of one source."""
    with open_clock(port) as clock:
        clock.trust(source)
        now = clock.status()
    text = f"Settled. The error bound is {now.error_bound_ms or 0:.1f} ms."
    report(as_json, now, text, aftermath(now))


@click.command()
@port_option
@click.option("--file", type=PATH, help="A finals2000A file, instead of the installed data.")
@click.option("--download", is_flag=True, help="Fetch the newest data from the IERS.")
@click.option("--url", help="Download from this address instead.")
@json_option
def iers(
    port: str | None, file: Path | None, download: bool, url: str | None, as_json: bool
) -> None:
    """Load a year of UT1-UTC, and the leap seconds, into the clock."""
    with open_clock(port) as clock:
        table = clock.load_iers(file, download=download, url=url)
    report(as_json, table, table_words(table), table.warnings)


@click.command("site-from-gps")
@port_option
@json_option
def site_from_gps(port: str | None, as_json: bool) -> None:
    """Make the GPS receiver's position the site."""
    with open_clock(port) as clock:
        taken = clock.set_site_from_gps()
    report(as_json, taken, settings_words(taken))


@click.group()
def config() -> None:
    """Save the settings to a site file, or apply one."""


@config.command()
@click.argument("file", type=_FILE_OR_DASH, required=False)
@click.option("-o", "--output", type=_FILE_OR_DASH, help="The same as FILE.")
@port_option
@json_option
def export(file: str | None, output: str | None, port: str | None, as_json: bool) -> None:
    """Write every setting but the Wi-Fi password as TOML, to FILE or standard output (-)."""
    with open_clock(port) as clock:
        if (problem := clock.status().files.get("settings.json")) in ("corrupt", "newer"):
            raise DeviceError(
                f"the clock cannot read its settings ({problem}); run `lastclock doctor`"
            )
        settings = clock.settings()
    toml = sitefile.dumps(settings).encode()
    if (file := file or output or "-") != "-":
        write_atomically(Path(file), toml)
    elif not as_json:
        click.echo(toml, nl=False)  # TOML is UTF-8, whatever the console's code page
        return
    report(as_json, settings, f"Saved {file}")


@config.command()
@click.argument("file", type=_FILE_OR_DASH)
@port_option
@json_option
def apply(file: str, port: str | None, as_json: bool) -> None:
    """Set what FILE, or standard input (-), lists: all or none."""
    if file == "-":
        name = "standard input"
        text = decode(read_stream(sys.stdin.buffer, name, sitefile.LIMIT_BYTES), name)
        _apply(sitefile.loads(text, name, _ask_password), port, as_json)
    else:
        _apply(sitefile.load(Path(file), _ask_password), port, as_json)
