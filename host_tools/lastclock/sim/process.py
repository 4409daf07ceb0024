"""Starts the simulated world in a MicroPython process."""

import importlib.util
import json
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lastclock.errors import LastclockError
from lastclock.install.boards import Board

WORLD = Path(__file__).parent / "world"


def micropython_command() -> list[str]:
    if importlib.util.find_spec("micropython_unix"):
        return [sys.executable, "-m", "micropython_unix"]
    if found := shutil.which("micropython"):
        return [found]
    raise LastclockError(
        "the simulator needs MicroPython's unix port, which has no package for this platform; "
        "put `micropython` (1.23 or later) on PATH. Every other command works without it"
    )


def start_world(
    flash: Path, board: Board, panel: str, pass_fds: Sequence[int] = (), **config: Any
) -> "subprocess.Popen[bytes]":
    config |= {"flash": str(flash.resolve()), "board": board.spec(), "panel": panel}
    process = subprocess.Popen(
        [*micropython_command(), "-X", "heapsize=1M", str(WORLD / "control.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        pass_fds=pass_fds,
        start_new_session=True,  # Ctrl-C is for the parent, whose exit closes the pipe
    )
    assert process.stdin
    process.stdin.write(json.dumps(config, ensure_ascii=False).encode() + b"\n")
    process.stdin.flush()
    return process


def stop_world(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    assert process.stdin
    try:
        process.stdin.close()
    except BrokenPipeError:
        return
