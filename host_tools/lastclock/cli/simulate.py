"""The command that runs a simulated clock."""

import json
import signal
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import cast

import click

from clockd.settings.kinds import Choice
from clockd.settings.rules import RULES
from lastclock.cli.common import PATH
from lastclock.device.clock import Clock
from lastclock.errors import DeviceError, InputError
from lastclock.inputs import values
from lastclock.install import boards
from lastclock.sim.realtime import Simulator


def _prepare(simulator: Simulator, changes: dict[str, str], iers: bool, headless: bool) -> str:
    """Set the clock up through its console, as for a real one. Returns the site in words."""
    with Clock.open(simulator.console) as clock:
        greenwich = (
            not headless and "longitude" not in changes and clock.settings()["longitude"] == "none"
        )
        if greenwich:
            changes = {"longitude": "0", "latitude": "51.4779"} | changes
        if changes:
            clock.set(**changes)
        if "longitude" in changes:
            clock.sync(host_error=0)  # in the simulated world, this computer's clock is the truth
        if iers:
            clock.load_iers()
        clock.status()
        site = "Longitude " + values.describe("longitude", clock.settings()["longitude"])
    return (
        "Greenwich, the default. Choose a site with LONGITUDE= or --longitude"
        if greenwich
        else site
    )


def _play(path: Path) -> None:
    from lastclock.sim import player, scenario

    def warn(text: str) -> None:
        click.echo(f"Warning: {path}, {text}", err=True)

    for look in player.play(scenario.load(path), warn):
        click.echo(json.dumps(look))


@click.command()
@click.option("--dir", "directory", type=PATH, help="Keeps the flash and RTC, and has the ports.")
@click.option("--headless", is_flag=True, help="Draw nothing; print `ready`, then the ports.")
@click.option("--scenario", type=PATH, help="Play this file in virtual time, and print each look.")
@click.option("--longitude", help="Set this site, and the time.")
@click.option("--latitude")
@click.option("--iers", is_flag=True, help="Load UT1-UTC too.")
@click.option("--board", default="pico-w", show_default=True)
@click.option(
    "--panel",
    type=click.Choice(cast(Choice, RULES["panel"]).words),
    help="The display that is fitted.",
)
@click.option(
    "--leds",
    type=click.Choice(cast(Choice, RULES["leds"]).words[1:]),
    help="Fit these LED digits too.",
)
def sim(
    directory: Path | None,
    headless: bool,
    scenario: Path | None,
    longitude: str | None,
    latitude: str | None,
    iers: bool,
    board: str,
    panel: str | None,
    leds: str | None,
) -> None:
    """Run the firmware on a simulated board."""
    if scenario:
        if directory or longitude or latitude or iers or panel or leds or board != "pico-w":
            raise InputError("--scenario takes no other option; its file describes the world")
        _play(scenario)
        return
    given = {"longitude": longitude, "latitude": latitude, "panel": panel, "leds": leds}
    changes = values.normalise({name: text for name, text in given.items() if text is not None})
    for stop in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, stop):
            signal.signal(getattr(signal, stop), signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        directory = directory or Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="lastclock-"))
        )
        simulator = stack.enter_context(
            Simulator(directory, boards.load(board), panel or "ssd1306")
        )
        if leds:
            simulator.attach_leds(leds)
        if not headless:
            click.echo("Starting the firmware and setting its time...", err=True)
        site = _prepare(simulator, changes, iers, headless)
        if headless:
            click.echo(f"ready\nconsole {simulator.console}\nfeed {simulator.feed}")
            while simulator.running():
                time.sleep(0.2)
        else:
            from lastclock.sim.view import show

            show(simulator, site)
        if not simulator.running():
            raise DeviceError("the simulator's MicroPython process ended")
