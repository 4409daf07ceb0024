"""The command that looks after a clock from a computer."""

import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import click

from lastclock.cli.common import json_option, port_option, report
from lastclock.device import ports
from lastclock.device.sync import parse_host_error
from lastclock.errors import InputError
from lastclock.feeds.bridge import listen as listen_on
from lastclock.serve import downloads, journal, web
from lastclock.serve.caretaker import Caretaker


def _repeat(task: Callable[[], float]) -> None:
    while True:
        time.sleep(task())


@click.command()
@port_option
@click.option("--listen", default="127.0.0.1:8356", show_default=True, help="PORT or HOST:PORT.")
@click.option("--download", is_flag=True, help="Fetch new data from the IERS as they come out.")
@click.option("--url", help="Download from this address instead.")
@click.option("--host-error", help="The most that this computer's clock is ever wrong, as in 2s.")
@json_option
def serve(
    port: str | None,
    listen: str,
    download: bool,
    url: str | None,
    host_error: str | None,
    as_json: bool,
) -> None:
    """Keep a plugged-in clock synced, and show it on a web page."""
    if url and not url.lower().startswith(("https://", "http://")):
        raise InputError(f"{url!r} is not an http or https address")

    def log(text: str) -> None:
        line = "".join(c if c.isprintable() else " " for c in text)  # some of it is the clock's
        with suppress(OSError):  # a full disk must not stop the page
            click.echo(time.strftime("%Y-%m-%dT%H:%M:%SZ ", time.gmtime()) + line, err=as_json)

    caretaker = Caretaker(
        lambda: ports.SerialTransport(port or ports.find(), wait_s=1),
        log,
        parse_host_error(host_error),
        journal.bookmark_path(port),
    )
    listener = listen_on(listen)
    host, tcp_port = listener.getsockname()[:2]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        web.start(listener, lambda: caretaker.knowledge)
        address = f"http://{f'[{host}]' if ':' in host else host}:{tcp_port}/"
        report(as_json, {"host": host, "port": tcp_port}, f"Serving {address}")
        if download or url:
            renew = [lambda: downloads.renew(url, log)]
            threading.Thread(target=_repeat, args=renew, daemon=True).start()
        _repeat(caretaker.visit)
