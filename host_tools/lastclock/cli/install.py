"""Commands that put the firmware on a board."""

from collections.abc import Callable
from pathlib import Path
from typing import TypedDict, Unpack

import click

from lastclock.cli.check import status_words
from lastclock.cli.common import (
    PATH,
    confirm,
    interactive,
    json_option,
    open_clock,
    port_option,
    progress_bar,
    report,
)
from lastclock.cli.configure import settings_words, sync_words, table_words
from lastclock.cli.selftest import selftest_words
from lastclock.cli.verify import verification_words
from lastclock.device.sync import parse_host_error
from lastclock.errors import InputError
from lastclock.inputs import values
from lastclock.install import boards
from lastclock.install import bundle as bundles
from lastclock.install.flasher import Flashed, Flasher

_BOARD_HELP = f"One of {', '.join(boards.names())}, or the path of a board file."

_image = click.option("--image", type=PATH, help="A MicroPython image, instead of downloading one.")
_drive = click.option("--drive", type=PATH, help="A Pico's boot drive, if it is not found.")
_reinstall = click.option(
    "--reinstall", is_flag=True, help="Install MicroPython even if it is there."
)
_yes = click.option("-y", "--yes", is_flag=True, help="Erase and replace without asking.")


class _Terminal:
    def __init__(self, yes: bool, progress: Callable[[int, int], None]) -> None:
        self._yes = yes
        self._progress = progress

    def progress(self, done: int, total: int) -> None:
        self._progress(done, total)

    def say(self, text: str) -> None:
        click.echo(text, err=True)

    def agree(self, question: str) -> None:
        if not (self._yes or confirm(question)):
            raise InputError(f"{question} Nothing was changed; --yes would go ahead")

    def is_the_clock(self, question: str) -> bool:
        return confirm(question)  # --yes is about erasing; it does not vouch for an adapter

    def choose_board(self, names: list[str]) -> str:
        if not (interactive() and names):
            raise InputError(f"give --board: one of {', '.join(names or boards.names())}")
        return str(click.prompt("Which board is it", type=click.Choice(names), err=True))


class _FlashOptions(TypedDict):
    board: str | None
    port: str | None
    image: Path | None
    drive: Path | None
    reinstall: bool
    yes: bool


def _flash(options: _FlashOptions) -> Flashed:
    with progress_bar("Uploading") as progress:
        board = boards.load(options["board"]) if options["board"] else None
        user = _Terminal(options["yes"], progress)
        flasher = Flasher(user, board, options["image"], options["reinstall"])
        return flasher.flash(options["port"], options["drive"])


def _flashed_words(done: Flashed) -> str:
    state = "is running" if done.running else "will run at the next start"
    written = f"Files written: {done.files_written}."
    return f"Firmware {done.firmware} for {done.board} {state} on {done.port}. {written}"


@click.command()
@click.option("--board", required=True, help=_BOARD_HELP)
@click.option("-o", "--output", type=PATH, required=True, help="An empty or new folder.")
@json_option
def bundle(board: str, output: Path, as_json: bool) -> None:
    """Write exactly the files that go on the board."""
    files = bundles.build(boards.load(board))
    bundles.write(files, output)
    size = sum(map(len, files.values()))
    result = {"directory": str(output), "files": list(files), "bytes": size}
    report(as_json, result, f"Wrote {len(files)} files, {size:,} bytes, to {output}")


@click.command()
@click.option("--board", help=_BOARD_HELP + " By default, what MicroPython reports.")
@port_option
@_image
@_drive
@_reinstall
@_yes
@json_option
def flash(as_json: bool, **options: Unpack[_FlashOptions]) -> None:
    """Install or upgrade the firmware. Settings are kept."""
    done = _flash(options)
    report(as_json, done, _flashed_words(done))


def _ask(name: str, question: str, default: str | None) -> dict[str, str]:
    while True:
        try:
            texts = values.normalise({name: click.prompt(question, default=default, err=True)})
        except InputError as error:
            click.echo(str(error), err=True)
        else:
            if click.confirm(f"  {values.describe(name, texts[name])}?", default=True, err=True):
                return texts


@click.command()
@click.option("--board", help=_BOARD_HELP + " By default, what MicroPython reports.")
@port_option
@click.option(
    "--longitude", help="As in -80.3822 or '80 22 56 W'. Asked for if the clock has none."
)
@click.option("--latitude", help="For dimming at dusk, and for mounts.")
@click.option("--host-error", help="How wrong this computer's clock may be, as in 20ms.")
@_image
@_drive
@_reinstall
@_yes
@json_option
def setup(
    longitude: str | None,
    latitude: str | None,
    host_error: str | None,
    as_json: bool,
    **options: Unpack[_FlashOptions],
) -> None:
    """From a blank board to a correct clock: flash, set, sync, iers, verify and selftest."""
    given = {"longitude": longitude, "latitude": latitude}
    site = values.normalise({name: text for name, text in given.items() if text is not None})
    host_error_s = parse_host_error(host_error)  # refused now, before anything is written
    result: dict[str, object] = {}

    def step(name: str, outcome: object, words: str, warnings: list[str] | None = None) -> None:
        result[name] = outcome
        click.echo(words + "\n", err=as_json)
        for warning in warnings or []:
            click.echo(f"Warning: {warning}\n", err=True)

    flashed = _flash(options)
    step("flash", flashed, _flashed_words(flashed))
    with open_clock(flashed.port) as clock, clock.lit():
        known = clock.settings()
        site = {name: known[name] for name in given} | site
        if site["longitude"] == "none":
            if not interactive():
                raise InputError("the firmware is installed, but it needs --longitude")
            site |= _ask("longitude", "Longitude, as in 80.3822W", None)
            if site["latitude"] == "none":
                site |= _ask("latitude", "Latitude, as in 38.43N", "none")
        step("site", clock.set(**site), settings_words(site))
        synced = clock.sync(host_error_s)
        step("sync", synced, sync_words(synced), synced.warnings)
        table = clock.load_iers()
        step("iers", table, table_words(table), table.warnings)
        with progress_bar("Checking against the Almanac") as progress:
            verified = clock.verify(progress=progress)
        step("verify", verified, verification_words(verified))
        click.echo("Measuring the board; this takes half a minute...", err=True)
        tested = clock.selftest()
        step("selftest", tested, selftest_words(tested))
        now = result["status"] = clock.status()
    report(as_json, result, status_words(now, known))
    raise SystemExit(0 if now.valid and not verified.failed and tested.passed else 1)
