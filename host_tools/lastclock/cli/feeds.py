"""Commands for the feed and what is on its other end."""

from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click

from lastclock.cli.common import PATH, fast_or_slow, json_option, report
from lastclock.device.ports import SerialTransport
from lastclock.errors import LinkError
from lastclock.feeds import bridge as tcp
from lastclock.feeds.monitor import Checker, CsvLog, Reading, lines

_SILENCE_S = 5

_feed_port = click.option(
    "--port", required=True, help="The serial port that the FEED is wired to."
)
_baud = click.option("--baud", type=click.IntRange(300, 921600), default=9600, show_default=True)


def _reading_words(reading: Reading) -> str:
    offsets = (("UTC", reading.utc_fast_ms), ("LAST", reading.last_fast_ms))
    notes = [f"{name} {fast_or_slow(ms)}" for name, ms in offsets if ms is not None]
    return f"{reading.line:<72} {', '.join([reading.verdict, *notes])}"


@click.command()
@_feed_port
@_baud
@click.option("--longitude", help="Needed to check LAST, unless the feed gives the site.")
@click.option("--dut1", help="UT1-UTC. By default, from IERS data.")
@click.option("--lx200", is_flag=True, help="Ask for the sidereal time each second.")
@click.option(
    "--tolerance", type=click.FloatRange(0), default=100, show_default=True, help="In ms."
)
@click.option("--csv", "csv_file", type=PATH, help="Append each line to this CSV file.")
@click.option("--count", type=click.IntRange(1), help="Stop after this many lines.")
@json_option
def monitor(
    port: str,
    baud: int,
    longitude: str | None,
    dut1: str | None,
    lx200: bool,
    tolerance: float,
    csv_file: Path | None,
    count: int | None,
    as_json: bool,
) -> None:
    """Show a feed live, and check each line against this computer's clock."""
    checker = Checker(longitude, dut1, tolerance)
    seen = bad = 0
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        transport = stack.enter_context(closing(SerialTransport(port, baud)))
        log = stack.enter_context(closing(CsvLog(csv_file))) if csv_file else None
        heard_s = transport.monotonic_s()
        for line in lines(transport, b":GSH#" * lx200):
            if line:
                reading = checker.check(*line)
                report(as_json, reading, _reading_words(reading))
                if log:
                    log.add(reading)
                seen, bad = seen + 1, bad + (reading.verdict not in ("ok", "unchecked"))
                heard_s = transport.monotonic_s()
                if seen == count:
                    break
            elif transport.monotonic_s() > heard_s + _SILENCE_S:
                silence = f"nothing on {port} for {_SILENCE_S} s; check `feed` and the wires"
                if count:
                    raise LinkError(silence)
                click.echo(f"Warning: {silence}", err=True)
                heard_s = float("inf")
    raise SystemExit(1 if bad or not seen else 0)


@click.command()
@_feed_port
@_baud
@click.option("--listen", default="127.0.0.1:50000", show_default=True, help="PORT or HOST:PORT.")
@click.option("--lx200", is_flag=True, help="Pass one client's polls to the feed too.")
@json_option
def bridge(port: str, baud: int, listen: str, lx200: bool, as_json: bool) -> None:
    """Serve a feed over TCP, as INDI's GPS NMEA driver needs."""
    with tcp.listen(listen) as server, closing(SerialTransport(port, baud)) as transport:
        host, tcp_port = server.getsockname()[:2]
        address = f"[{host}]:{tcp_port}" if ":" in host else f"{host}:{tcp_port}"
        report(as_json, {"host": host, "port": tcp_port}, f"Serving {port} on {address}")
        with suppress(KeyboardInterrupt):
            tcp.serve(transport, server, lx200)
