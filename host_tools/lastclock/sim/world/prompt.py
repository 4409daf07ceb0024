"""MicroPython's raw REPL on the simulated console, so that the simulator can be flashed."""

import io
import sys

from rooted import Rooted
from runtime import Module
from timeline import NEVER_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from board import Board

_RAW = b"raw REPL; CTRL-B to exit\r\n>"
_WINDOW = 256


def serve(board: "Board") -> None:
    """Ends only with a restart."""
    console = board.console
    console.interrupt_byte, console.interrupted = -1, False

    def read() -> int:
        while not console.readable():
            board.idle(board.timeline.glance() + 10_000)
        return console.inbox.take(1)[0]

    def show(*items: object, sep: str = " ", end: str = "\n") -> None:
        text = sep.join(str(item) for item in items) + end
        console.write(text.replace("\n", "\r\n").encode())

    def run(code: bytearray) -> None:
        trace = io.StringIO()
        try:
            exec(code.decode(), names)
        except Exception as error:
            sys.print_exception(error, trace)
        console.write(b"\x04" + trace.getvalue().encode() + b"\x04>")

    def paste() -> bytearray:
        console.write(b"R\x01" + _WINDOW.to_bytes(2, "little"))
        code = bytearray()
        while (byte := read()) != 4:
            code.append(byte)
            if len(code) % _WINDOW == 0:
                console.write(b"\x01")
        console.write(b"\x04")
        return code

    files = Rooted(sys.modules["os"])
    sys.modules["os"] = Module(sys.modules["os"], **files.functions())  # type: ignore[assignment]
    fresh: dict[str, object] = {"print": show, "open": files.open}
    names = dict(fresh)
    raw = False
    line = bytearray()
    console.write(b"\r\n>>> ")
    while True:
        byte = read()
        if byte == 1 and line == b"\x05A":
            run(paste())
        elif byte in (1, 2):
            raw = byte == 1
            console.write(_RAW if raw else b"\r\nMicroPython; simulated board\r\n>>> ")
        elif byte == 4 and raw and not line:
            # A soft reset stops the timer that feeds the watchdog, and runs no main.py.
            board.timer.set(NEVER_US)
            names = dict(fresh)
            console.write(b"OK\r\nMPY: soft reboot\r\n" + _RAW)
        elif byte == 4 and raw:
            console.write(b"OK")
            run(line)
        elif byte == 13 and not raw:
            console.write(b"\r\n>>> ")
        elif byte != 3:
            line.append(byte)
            continue
        line = bytearray()
