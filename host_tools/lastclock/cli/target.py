"""The command that chooses what the hour angle follows."""

import click

from clockd.basics.text import hms
from lastclock.cli.common import aligned, json_option, open_clock, port_option, report
from lastclock.device.target import Target, aim
from lastclock.inputs.instants import hours_text
from lastclock.inputs.positions import Position, parse_position


def _place_words(ra_hours: float, dec_deg: float) -> str:
    dec = ("-" if dec_deg < 0 else "+") + hms(round(abs(dec_deg) * 3600))
    return f"{hours_text(round(ra_hours * 3600e9), 1)} {dec}"


def _words(catalogue: Position, found: Target) -> str:
    rows = [
        ("J2000", _place_words(catalogue.ra_deg / 15, catalogue.dec_deg)),
        ("Today", _place_words(found.ra_hours, found.dec_deg) + ", which sets target_ra"),
    ]
    if found.hour_angle_s is not None and found.transit_utc and found.transit_in_s is not None:
        sign, side = ("-", "east") if found.hour_angle_s < 0 else ("+", "west")
        angle = sign + hours_text(round(abs(found.hour_angle_s) * 1e9), 1)
        hours, minutes = divmod(round(found.transit_in_s / 60), 60)
        transit = found.transit_utc.partition(".")[0].replace("T", " ")
        rows += [
            ("Hour angle", f"{angle}, {side} of the meridian"),
            ("Next transit", f"{transit} UTC, in {hours} h {minutes:02d} min"),
        ]
    return aligned(rows)


# A southern declination begins like an option.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("position", nargs=-1, required=True, metavar='"RA DEC"')
@port_option
@json_option
def target(position: tuple[str, ...], port: str | None, as_json: bool) -> None:
    """Follow the hour angle of a catalogue (J2000) position, as in "05:35:17.3 -05:23:28".

    It sets target_ra to the apparent place today. The button, or `lastclock set page=target`,
    shows it on the clock, and `lastclock set target_ra=none` clears it.
    """
    if unknown := next((word for word in position if word.startswith("--")), None):
        raise click.NoSuchOption(unknown)
    catalogue = parse_position(" ".join(position))
    with open_clock(port) as clock:
        found = aim(clock, catalogue)
    report(as_json, found, _words(catalogue, found), found.warnings)
