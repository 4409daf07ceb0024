"""The simulator in a terminal: the panel's pixels, the feed, and keys for the button."""

import os
import select
import sys
import termios
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.text import Text

from lastclock.sim.realtime import Simulator

_BRAILLE_BITS = ((1, 8), (2, 16), (4, 32), (64, 128))


def pixels_as_text(rows: list[list[bool]], roomy: bool) -> str:
    """Half blocks where 128 columns fit, and otherwise Braille, which needs 64."""
    rows = rows + [[False] * len(rows[0])] * (len(rows) % 2)
    if roomy:
        return "\n".join(
            "".join(" ▀▄█"[top + 2 * bottom] for top, bottom in zip(*rows[y : y + 2], strict=True))
            for y in range(0, len(rows), 2)
        )

    def cell(x: int, y: int) -> str:
        dots = (_BRAILLE_BITS[dy][dx] * rows[y + dy][x + dx] for dy in range(4) for dx in range(2))
        return chr(0x2800 + sum(dots))

    return "\n".join("".join(cell(x, y) for x in range(0, 128, 2)) for y in range(0, len(rows), 4))


@contextmanager
def _single_keys() -> Iterator[bool]:
    if not sys.stdin.isatty():
        yield False
        return
    saved = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin)
    try:
        yield True
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSADRAIN, saved)


def _picture(simulator: Simulator, site: str, console: Console) -> Group:
    screen = simulator.screen
    red = 170 + screen.level // 3
    glass = Text(
        pixels_as_text(screen.rows(), console.width >= 130 and console.height >= 42), no_wrap=True
    )
    feed = list(simulator.feed_lines)[-max(1, console.height - 22 - 7 * bool(screen.leds)) :]
    lines = [
        site,
        "Keys: space presses the button, L holds it, Q quits",
        f"Ports: {simulator.console} and .../feed",
        *(feed or ["The feed is quiet. Try: lastclock set feed=nmea --port <console>"]),
    ]
    style = f"rgb({red},40,30) on black"
    leds = [Text(pixels_as_text(screen.leds.rows(), True), no_wrap=True)] if screen.leds else []
    return Group(
        Panel(
            glass,
            style=style,
            expand=False,
            padding=0,
            title=f"brightness {screen.level}",
        ),
        *(Panel(dots, style=style, expand=False, padding=0, title="LEDs") for dots in leds),
        Text("\n".join(lines), no_wrap=True),
    )


def show(simulator: Simulator, site: str) -> None:
    console = Console()
    shown = None
    with _single_keys() as keyboard, Live(console=console, auto_refresh=False) as live:
        while simulator.running():
            state = (simulator.screen, tuple(simulator.feed_lines), console.size)
            if state != shown:
                shown = state
                if console.is_terminal:
                    live.update(_picture(simulator, site, console), refresh=True)
                else:
                    console.print(_picture(simulator, site, console))
            if not keyboard:
                time.sleep(0.1)
            elif select.select([sys.stdin], [], [], 0.02)[0]:
                key = os.read(sys.stdin.fileno(), 1).lower()
                if key in (b"q", b""):
                    return
                if key in (b" ", b"b", b"l"):
                    simulator.press(2.3 if key == b"l" else 0.12)
