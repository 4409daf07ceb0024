"""Commands that look at a clock."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from lastclock.cli.common import (
    PATH,
    aligned,
    fast_or_slow,
    json_option,
    open_clock,
    port_option,
    report,
)
from lastclock.device.doctor import STATES, examine, has_leds, of_firmware, source_words
from lastclock.device.drift_plot import plot
from lastclock.device.status import Status
from lastclock.inputs import angles

_SOURCES = {
    "host": "from a computer",
    "host?": "from a computer that was NOT SYNCHRONISED",
    "manual": "by hand",
    "gps": "from GPS",
    "ntp": "from NTP",
}


def _mount_words(mount: dict[str, Any]) -> str:
    if mount["fast_ms"] is None:
        return str(mount["state"])
    words = f"{fast_or_slow(mount['fast_ms'])}, give or take {mount['within_ms']} ms"
    if mount.get("clock_fast_ms") is not None:
        words += f" (its clock is {fast_or_slow(mount['clock_fast_ms'])},"
        words += f" and its site {mount['site_off_arcsec']} arcseconds off)"
    return words


def status_words(now: Status, settings: Mapping[str, str]) -> str:
    state = "valid" if now.valid else "NOT VALID: " + "; ".join(STATES.get(now.state, [now.state]))
    dut1_source = {
        "manual": "a manual override",
        "table": f"from the table, which ends {now.dut1_ends}",
        "expired": f"the table has EXPIRED (its end is {now.dut1_ends})",
        "server": "from the UT1 server",
    }.get(now.dut1_source, "no table is loaded")
    within = "" if now.dut1_within_s is None else f" ± {now.dut1_within_s:.4f}"
    edge = {"sqw": "from the SQW pin", "polling": "by polling the RTC (no SQW)"}.get(now.edge)
    source = _SOURCES.get(now.source, f"from {now.source}")
    dark = "LEDs; no OLED answers" if has_leds(settings) else "NOT ANSWERING"
    longitude, latitude, age_s = now.longitude_deg, now.latitude_deg, now.sync_age_s
    return aligned(
        [
            ("State", state),
            ("LAST", now.last),
            ("UTC", now.utc),
            ("Error bound", None if now.error_bound_ms is None else f"{now.error_bound_ms:.1f} ms"),
            ("Longitude", "not set" if longitude is None else angles.longitude_words(longitude)),
            ("Latitude", "not set" if latitude is None else angles.latitude_words(latitude)),
            ("UT1-UTC", f"{now.dut1_s:+.4f}{within} s, {dut1_source}"),
            ("Last set", None if age_s is None else f"{age_s / 3600:.1f} h ago, {source}"),
            ("Second", edge),
            ("Temperature", None if now.temperature_c is None else f"{now.temperature_c} °C"),
            ("Display", f"page {now.page}" if now.display else dark),
            ("Feed", now.feed),
            ("Mount", now.mount and _mount_words(now.mount)),
            ("GPS", now.gps and now.gps["state"]),
            ("NTP", now.ntp and now.ntp["state"]),
            ("UT1 server", now.ut1_server and now.ut1_server["state"]),
            *(("Source", source_words(name, one)) for name, one in now.sources.items()),
            *(("NOT RUNNING", f"{name} ({reason})") for name, reason in now.failed.items()),
            *(("File fault", f"{name}: {problem}") for name, problem in now.files.items()),
        ]
    )


@click.command()
@port_option
@json_option
def status(port: str | None, as_json: bool) -> None:
    """What the clock shows, and why."""
    with open_clock(port) as clock:
        now = clock.status()
        settings = {} if now.display or as_json else clock.settings()
    report(as_json, now, status_words(now, settings))


@click.command()
@port_option
@json_option
def doctor(port: str | None, as_json: bool) -> None:
    """Name what is wrong, and the remedy."""
    with open_clock(port) as clock:
        findings = of_firmware(clock.firmware)
        findings += examine(clock.status(), clock.settings(), clock.log())
    healthy = not any(finding.fault for finding in findings)
    lines = [
        f"{'FAULT' if f.fault else 'Note'}: {f.problem}\n  Remedy: {f.remedy}" for f in findings
    ]
    report(
        as_json,
        {"healthy": healthy, "findings": findings},
        "\n".join(lines + ["No faults."] * healthy),
    )
    raise SystemExit(0 if healthy else 1)


@click.command()
@port_option
@json_option
def log(port: str | None, as_json: bool) -> None:
    """The clock's recent events, oldest first."""
    with open_clock(port) as clock:
        events = clock.log()
    pairs = (event.split(" ", 1) for event in events)
    result = [{"utc": None if utc == "-" else utc, "text": text} for utc, text in pairs]
    report(
        as_json,
        {"events": result},
        "\n".join(f"{e['utc'] or '(time unknown)':20}  {e['text']}" for e in result),
    )


@click.command()
@port_option
@click.option("--plot", "plot_file", type=PATH, help="Save a plot as .png, .svg or .pdf.")
@json_option
def drift(port: str | None, plot_file: Path | None, as_json: bool) -> None:
    """The syncs so far, and the RTC's rate."""
    with open_clock(port) as clock:
        result = clock.drift()
    if plot_file:
        plot(result, plot_file)
    lines = [
        f"{s.utc[:19]}Z  {s.source:6}  "
        + ("had no time" if s.offset_ms is None else f"found {fast_or_slow(s.offset_ms)}")
        + ("" if s.believed else "  (doubted)")
        for s in result.history
    ]
    lines += [
        result.summary,
        f"Aging register {result.aging:+d}, and {result.remainder_ppm:+.3f} ppm in software. "
        f"The error bound grows by {result.uncertainty_ppm * 86.4:.0f} ms a day.",
    ]
    report(as_json, result, "\n".join(lines), result.warnings)


@click.command()
@click.argument("file", type=PATH, required=False)
@click.option("-o", "--output", type=PATH, help="The same as FILE.")
@port_option
@json_option
def screenshot(file: Path | None, output: Path | None, port: str | None, as_json: bool) -> None:
    """Save the clock's screen as a PNG: to FILE, or lastclock.png."""
    path = file or output or Path("lastclock.png")
    with open_clock(port) as clock:
        clock.screenshot(path)
    report(as_json, {"file": str(path)}, f"Saved {path}")
