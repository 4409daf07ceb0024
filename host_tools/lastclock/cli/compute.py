"""Commands that need no clock."""

from pathlib import Path

import click

from lastclock.cli.common import PATH, aligned, json_option, report
from lastclock.inputs import instants
from lastclock.inputs.angles import longitude_words, parse_hours_ns
from lastclock.sky.sidereal import SiderealTime, Site

_longitude = click.option("--longitude", required=True, help="As in -80.3822 or '80 22 56 W'.")
_dut1 = click.option("--dut1", help="UT1-UTC, as in 0.05 or 50ms. By default, from IERS data.")
_iers_file = click.option("--iers-file", type=PATH, help="A finals2000A file to take UT1-UTC from.")


def _words(time: SiderealTime) -> str:
    def hours(seconds: float) -> str:
        return instants.hours_text(round(seconds * 1e9))

    return aligned(
        [
            ("LAST", time.last),
            ("UTC", time.utc),
            ("Longitude", longitude_words(time.longitude_deg)),
            ("UT1-UTC", f"{time.dut1_s:+.4f} s"),
            ("LMST", hours(time.lmst_s)),
            ("GAST", hours(time.gast_s)),
            ("GMST", hours(time.gmst_s)),
            ("Eq. of equinoxes", f"{time.eqeq_s:+.4f} s"),
            ("Rotation angle", f"{time.era_deg:.7f}°"),
            ("Eq. of origins", f'{time.eo_arcsec:+.4f}"'),
        ]
    )


@click.command()
@click.argument("instant", nargs=-1)
@_longitude
@_dut1
@_iers_file
@json_option
def lst(
    instant: tuple[str, ...],
    longitude: str,
    dut1: str | None,
    iers_file: Path | None,
    as_json: bool,
) -> None:
    """Sidereal time now, or at each ISO 8601 INSTANT (UTC unless it has an offset)."""
    site = Site(longitude, dut1, iers_file)
    times = [site.at(*instants.parse_instant(text)) for text in instant or ["now"]]
    for index, time in enumerate(times):
        report(as_json, time, "\n" * bool(index) + _words(time), [time.warning])


@click.command()
@click.argument("sidereal_time")
@click.option("--date", required=True, help="The UTC date, YYYY-MM-DD.")
@_longitude
@_dut1
@_iers_file
@click.option("--mean", is_flag=True, help="SIDEREAL_TIME is mean, not apparent.")
@json_option
def ut(
    sidereal_time: str,
    date: str,
    longitude: str,
    dut1: str | None,
    iers_file: Path | None,
    mean: bool,
    as_json: bool,
) -> None:
    """When a local sidereal time (HH:MM:SS.ssss) occurs on a UTC date, which may be twice."""
    lst_ns, day = parse_hours_ns(sidereal_time, "sidereal time"), instants.parse_day(date)
    site = Site(longitude, dut1, iers_file)
    found = site.crossings(lst_ns, day, mean)
    dut1_s, warning = site.dut1(day, 0)
    degrees = site.longitude_ndeg / 1e9
    result = {
        "utc": found,
        "longitude_deg": degrees,
        "dut1_s": round(dut1_s, 9),
        "warning": warning,
    }
    rows = [
        ("LMST" if mean else "LAST", instants.hours_text(lst_ns)),
        ("Longitude", longitude_words(degrees)),
    ]
    report(as_json, result, aligned([*rows, *(("UTC", at) for at in found)]), [warning])
