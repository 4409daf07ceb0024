"""A simulated clock in real time, with its serial ports as pseudo-terminals."""

import json
import os
import threading
from collections import deque
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from lastclock.device.screen import Screen
from lastclock.errors import InputError, LastclockError
from lastclock.install import bundle
from lastclock.install.boards import Board
from lastclock.sim.process import micropython_command, start_world, stop_world


class Simulator:
    """`directory` keeps the flash and the RTC between runs, and holds `console` and `feed`."""

    def __init__(self, directory: Path, board: Board, panel: str = "ssd1306") -> None:
        if os.name != "posix":
            raise LastclockError("the simulator needs Linux or macOS; every other command works")
        micropython_command()
        self.console = directory / "console"
        self.feed = directory / "feed"
        self.screen = Screen(bytes(1024), 0)
        self.feed_lines: deque[str] = deque(maxlen=4)
        with ExitStack() as stack:
            self._claim(directory, stack)
            bundle.write(bundle.build(board), directory / "flash", beside_others=True)
            fds = [self._open_pty(link, stack) for link in (self.console, self.feed)]
            self._process = start_world(
                directory / "flash", board, panel, fds, console_fd=fds[0], feed_fd=fds[1]
            )
            self._reader = threading.Thread(target=self._listen, daemon=True)
            self._reader.start()
            stack.callback(stop_world, self._process)
            self._cleanup = stack.pop_all()

    def _claim(self, directory: Path, stack: ExitStack) -> None:
        import fcntl

        try:
            directory.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((directory / ".lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(f"a simulator is already running in {directory}") from error
        except OSError as error:
            raise InputError(f"cannot use {directory}: {error.strerror}") from error
        main = directory / "flash" / "main.py"
        foreign = [
            link for link in (self.console, self.feed) if link.exists() and not link.is_symlink()
        ]
        if main.exists() and not main.read_bytes().startswith(bundle.MARK):
            foreign.append(main)
        if foreign:
            raise InputError(f"{foreign[0]} is not the simulator's; choose another folder")

    def _open_pty(self, link: Path, stack: ExitStack) -> int:
        import tty

        master, slave = os.openpty()
        stack.callback(os.close, master)
        tty.setraw(slave)
        os.set_blocking(master, False)
        link.unlink(missing_ok=True)
        link.symlink_to(os.ttyname(slave))
        stack.callback(link.unlink, missing_ok=True)
        os.close(slave)  # so that the world can tell when nobody has it open
        return master

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                message = json.loads(line) if line.startswith(b"{") and line[-1] == 10 else {}
                if "frame" in message:
                    self.screen = Screen.from_frame(message["frame"])
                    for _, data in message["feed"]:
                        self.feed_lines.extend(bytes.fromhex(data).decode("latin-1").splitlines())

    def running(self) -> bool:
        return self._process.poll() is None

    def press(self, duration_s: float) -> None:
        self._tell("press", int(duration_s * 1e6))

    def attach_leds(self, kind: str) -> None:
        self._tell("adjust", "leds", {"kind": kind})

    def _tell(self, *request: object) -> None:
        assert self._process.stdin
        self._process.stdin.write(json.dumps(request).encode() + b"\n")
        self._process.stdin.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()
