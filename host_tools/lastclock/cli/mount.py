"""Commands that set and check a mount."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import click

from lastclock.cli.common import aligned, fast_or_slow, json_option, open_clock, port_option, report
from lastclock.mounts.comparison import ARCSEC_PER_S, TOLERANCE_S, MountCheck

_to = click.option(
    "--to",
    metavar="WHERE",
    help="Go through this computer, to a serial port, tcp://HOST:PORT or "
    "alpaca://HOST:PORT/DEVICE. By default, the mount that is wired to the clock.",
)
_baud = click.option("--baud", type=int, help="Of that serial port. By default, feed_baud.")


@click.group()
def mount() -> None:
    """Set or check a mount's time and site."""


@mount.command("sync")
@port_option
@_to
@_baud
@click.option(
    "--force",
    is_flag=True,
    help="Even if that spoils its alignment, or while it tracks or slews, which can crash it into "
    "the pier.",
)
@json_option
def mount_sync(
    port: str | None, to: str | None, baud: int | None, force: bool, as_json: bool
) -> None:
    """Set the mount's date, time and site, and read them back. Do it before aligning."""
    with open_clock(port) as clock:
        settings = clock.settings()
        result = clock.sync_mount(to=to, baud=baud, force=force)
    warnings = list(result.get("notes", []))
    if result["utc_offset_min"] not in (None, round(float(settings["utc_offset"]) * 60)):
        warnings.append("this mount cannot take your UTC offset, so it was set to UTC")
    report(as_json, result, "\n".join(_sync_words(result, settings)), warnings)
    if result.get("warning"):
        rule = "!" * 79
        words = textwrap.fill(f"Warning: {result['warning']}.", len(rule))
        click.secho(f"{rule}\n{words}\n{rule}", err=True, fg="red", bold=True)


def _sync_words(result: dict[str, Any], settings: Mapping[str, str]) -> Iterator[str]:
    written = result.get("written")  # an older firmware writes everything, and does not say
    yield (
        f"{'Nothing needed to be written' if written == [] else 'The mount is set'}. Its sidereal "
        f"time reads {fast_or_slow(result['fast_ms'])}, give or take {result['within_ms']} ms."
    )
    if "changed" not in result or written == []:  # the oldest does not look first
        return
    was, changed = result["was"], result["changed"]
    for name in ("latitude", "longitude"):
        if name in changed:
            old = "not set" if was[name] is None else f"{float(was[name]):.4f}"
            yield f"Its {name} was {old}, and is now {float(settings[name]):.4f}."
    if "sidereal_time" in changed and was["fast_ms"] is not None:
        yield f"Its sidereal time was {fast_or_slow(was['fast_ms'])}."
    if not changed:
        yield "Its site and sidereal time read as they did before."
    if result.get("aligned") and "time" in (written or ()) and not result["warning"]:
        yield (
            "Its alignment was kept. If that was made while its time was wrong, "
            "sync on a star before a goto."
        )


@mount.command("check")
@port_option
@_to
@_baud
@click.option(
    "--tolerance",
    default=f"{TOLERANCE_S:g}s",
    show_default=True,
    help="Such as 0.5s or 500ms. Each second allows the site 15 arcseconds.",
)
@json_option
def mount_check(
    port: str | None, to: str | None, baud: int | None, tolerance: str, as_json: bool
) -> None:
    """Say how far the mount's sidereal time and site are from the clock's. It changes nothing."""
    with open_clock(port) as clock:
        found = clock.check_mount(to=to, baud=baud, tolerance=tolerance)
    report(as_json, found, _check_words(found), found.warnings)
    raise SystemExit(0 if found.ok else 1)


def _angle_words(value_deg: float | None, off_arcsec: float | None, ways: tuple[str, str]) -> str:
    if value_deg is None:
        return "not known"
    if off_arcsec is None:
        return f"{value_deg:.4f}; the clock has none"
    return f"{value_deg:.4f}, {abs(off_arcsec):.1f} arcsec {ways[off_arcsec < 0]} of the clock's"


def _check_words(found: MountCheck) -> str:
    longitude = _angle_words(found.longitude_deg, found.east_arcsec, ("east", "west"))
    if found.east_arcsec is not None:
        longitude += f" ({abs(found.east_arcsec) / ARCSEC_PER_S:.2f} s of time)"
    time = (
        f"{fast_or_slow(found.fast_ms)}, give or take {found.within_ms} ms "
        f"({abs(found.fast_arcsec):.1f} arcsec on the sky)"
    )
    latitude = _angle_words(found.latitude_deg, found.north_arcsec, ("north", "south"))
    limit = f"{found.tolerance_s:g} s ({found.tolerance_s * ARCSEC_PER_S:g} arcsec)"
    verdict = (
        f"The mount agrees with the clock, to a tolerance of {limit}."
        if found.ok
        else f"The mount is more than {limit} from the clock; `lastclock mount sync` sets it."
    )
    rows = [("Sidereal time", time), ("Longitude", longitude), ("Latitude", latitude)]
    return f"{aligned(rows)}\n{verdict}"
