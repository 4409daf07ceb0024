"""From whatever is on a board to a running clock."""

import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from clockd import VERSION
from lastclock import resources
from lastclock.device import ports
from lastclock.device.clock import Clock
from lastclock.device.console import Console, Silence
from lastclock.errors import DeviceError, InputError, LinkError
from lastclock.install import boards, bundle, images, runtime
from lastclock.install.boards import Board
from lastclock.install.upload import Prompt, Runtime

_OLDEST_MICROPYTHON = (1, 24)
_MPY_VERSION = 6
_RETURN_S = 25  # for a board to reboot and reappear

_T = TypeVar("_T")


class User(Protocol):
    def say(self, text: str) -> None: ...
    def agree(self, question: str) -> None:
        """Raises unless the answer is yes."""

    def is_the_clock(self, question: str) -> bool: ...
    def choose_board(self, names: list[str]) -> str: ...
    def progress(self, done: int, total: int) -> None: ...


@dataclass(frozen=True)
class Flashed:
    port: str
    board: str
    firmware: str
    runtime_installed: bool
    files_written: int
    running: bool


def _eventually(attempt: Callable[[], _T]) -> _T:
    deadline_s = time.monotonic() + _RETURN_S
    while time.monotonic() < deadline_s:
        with suppress(LinkError):
            return attempt()
        time.sleep(0.3)
    return attempt()


def _usable(found: Runtime) -> bool:
    return found.mpy == _MPY_VERSION and found.version >= _OLDEST_MICROPYTHON


class Flasher:
    def __init__(
        self, user: User, board: Board | None, image: Path | None, reinstall: bool
    ) -> None:
        self._user = user
        self._board = board
        self._image_path = image
        self._reinstall = reinstall
        # A file is checked now, so that a wrong one is refused before anything is touched.
        self._image = images.obtain(board, image) if board and image else None
        self._installed = False
        bundle.compiled(resources.CLOCKD)  # now, while no watchdog is waiting

    def _choose(self, chip: str | None, wifi: bool | None = None) -> Board:
        if self._board is None:
            fits = [
                board.name
                for board in map(boards.load, boards.names())
                if chip in (None, board.chip) and wifi in (None, board.firmware["wifi"])
            ]
            self._board = boards.load(fits[0] if len(fits) == 1 else self._user.choose_board(fits))
        return self._board

    def _reach_prompt(self, port: str) -> Prompt | None:
        """Ask a clock to stand aside, or interrupt any other program. None if neither answers."""
        for _ in range(3):
            with closing(ports.SerialTransport(port)) as transport, suppress(Silence):
                console = Console(transport)
                name = console.greet(attempts=1)["board"]
                if self._board is None:
                    if name not in boards.names():
                        raise InputError(f"give --board with the path of {name}.toml")
                    self._board = boards.load(name)
                console.request("repl seconds=10")
                transport.read(0.7)
            with suppress(LinkError):
                return Prompt(port)
        return None

    def _runtime_image(self, board: Board) -> bytes:
        if not self._image_path:
            self._user.say(f"Downloading {board.image_url}")
        return self._image or images.obtain(board, self._image_path)

    def _through_drive(self, drive: Path, image: bytes, port: str | None) -> str:
        others = ports.attached()[0]
        self._user.say(f"Copying MicroPython to {drive}")
        runtime.write_uf2(image, drive)
        self._installed = True

        def new_port() -> str:
            for device in [port] if port else ports.attached()[0].keys() - others.keys():
                ports.SerialTransport(device).close()
                return device
            raise LinkError("the board did not come back as a serial port; plug it in again")

        return _eventually(new_port)

    def _replace_runtime(self, port: str, prompt: Prompt | None) -> str:
        board = self._choose(None)
        if board.port == "rp2" and prompt is None:
            raise LinkError(
                f"no MicroPython answers on {port}; unplug the board, hold BOOTSEL while you plug "
                "it in, and run this again without --port"
            )
        if prompt:
            prompt.leave()  # the question and the download would outlast the watchdog
            prompt.close()
            self._user.agree(f"Replace the MicroPython on {port}? Its files are kept.")
        else:
            self._user.agree(
                f"No MicroPython answers on {port}. Erase ALL of its flash and install it?"
            )
        image = self._runtime_image(board)
        if board.port == "esp32":
            self._user.say("Writing MicroPython with esptool; this takes a minute or two")
            others = ports.attached()[0]
            runtime.write_esp(board, image, port, erase=prompt is None)
            self._installed = True
            time.sleep(3)
            # On native USB, MicroPython is another device than the boot loader was.
            return next(iter(ports.attached()[0].keys() - others.keys()), port)
        with closing(self._prompt(port)) as prompt:
            prompt.leave("bootloader")
        return self._through_drive(_eventually(_the_drive), image, None)

    def _prompt(self, port: str) -> Prompt:
        prompt = _eventually(lambda: self._reach_prompt(port))
        if prompt is None:
            raise DeviceError(
                f"MicroPython does not answer on {port}; reset the board and try again"
            )
        return prompt

    def flash(self, port: str | None, drive: Path | None) -> Flashed:
        if drive is None and port is None and runtime.find_drives():
            drive = _the_drive()
        if drive:
            board = self._choose(runtime.drive_chip(drive))
            runtime.check_drive(board, drive)
            self._user.agree(f"Install MicroPython on {drive}, erasing the program there?")
            port = self._through_drive(drive, self._runtime_image(board), port)
        else:
            port = port or _find_port(self._user)
        prompt = self._reach_prompt(port)
        if prompt:
            self._check_chip(prompt)
        if not self._installed and (
            prompt is None or self._reinstall or not _usable(prompt.runtime())
        ):
            port = self._replace_runtime(port, prompt)
            prompt = None
        return self._upload(port, prompt or self._prompt(port))

    def _check_chip(self, prompt: Prompt) -> None:
        found = prompt.runtime()
        try:
            board = self._choose(found.chip, found.wifi if found.chip else None)
            if found.chip not in (None, board.chip):
                raise InputError(
                    f"that board has an {found.chip}, but a {board.title} has an {board.chip}"
                )
            if found.chip and board.firmware["wifi"] and not (found.wifi or self._reinstall):
                raise InputError(
                    f"its MicroPython has no Wi-Fi; if it is a {board.title}, add --reinstall"
                )
        except InputError:
            prompt.leave()
            prompt.close()
            raise

    def _upload(self, port: str, prompt: Prompt) -> Flashed:
        board = self._choose(None)
        files = bundle.build(board)
        with closing(prompt):
            if not _usable(prompt.runtime()):
                raise DeviceError("that MicroPython cannot run this firmware; install version 1.28")
            foreign = prompt.has_foreign_main()
            if not foreign:
                written, restarted = prompt.install(files, self._user.progress), prompt.leave()
            else:
                prompt.leave()  # the question would outlast the watchdog
        if foreign:
            self._user.agree(f"{port} has another program as main.py. Replace it? A copy is kept.")
            with closing(self._prompt(port)) as prompt:
                self._user.say(f"Kept the old main.py as {prompt.keep_main()}")
                written, restarted = prompt.install(files, self._user.progress), prompt.leave()
        if restarted:
            _eventually(lambda: Clock.open(port)).close()
        return Flashed(port, board.name, VERSION, self._installed, written, restarted)


def _the_drive() -> Path:
    drives = runtime.find_drives()
    if len(drives) > 1:
        raise InputError(
            "several boards are waiting; choose with --drive: " + ", ".join(map(str, drives))
        )
    if not drives:
        raise LinkError("the board's boot drive is not mounted; mount it and give --drive")
    return drives[0]


def _find_port(user: User) -> str:
    try:
        return ports.find(user.is_the_clock)
    except LinkError as error:
        raise LinkError(f"{error}. For a new Pico, hold BOOTSEL while you plug it in") from error
