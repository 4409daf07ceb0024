"""Waits for new firmware to answer, and finds the board's own error if it never does."""

import re
from contextlib import closing, suppress

from lastclock.device import ports
from lastclock.device.console import Console
from lastclock.errors import DeviceError, LinkError
from lastclock.install.upload import Prompt
from lastclock.install.whereabouts import Whereabouts, eventually

_HEALTHY_S = 8.0  # longer than any start, so that a sound one is not interrupted
_LOG = "log.json"


def _answering(where: Whereabouts) -> str:
    port = where.port()
    with closing(ports.SerialTransport(port)) as transport:
        Console(transport).greet(attempts=2)
    return port


def _own_error(port: str) -> str | None:
    """Starts it again while listening. An early error is printed; a later one was logged, and
    restarts the board."""
    with closing(Prompt(port)) as prompt:
        log = prompt.get(_LOG) if _LOG in prompt.names() else b""
        logged = re.findall(r'crash: (?:[^"\\]|\\.)*', log.decode(errors="replace"))
        try:
            return prompt.run_main()
        except LinkError:
            return logged[-1] if logged else None


def wait(where: Whereabouts) -> str:
    """Returns the port on which the clock answers."""

    def look() -> str:
        error = None
        with suppress(LinkError):  # a running clock does not give up its prompt
            error = _own_error(where.port())
        try:
            return _answering(where)
        except LinkError as silence:
            if error is None:
                raise
            raise DeviceError(
                f"the firmware was installed, but it cannot start. The board says:\n{error}\n"
                "If you gave a board file, check its pins; otherwise please report this. Your "
                "settings are kept, and `lastclock flash` can still reach the board"
            ) from silence

    with suppress(LinkError):
        return eventually(lambda: _answering(where), _HEALTHY_S)
    return eventually(look)
