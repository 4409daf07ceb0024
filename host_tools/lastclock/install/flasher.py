"""From whatever is on a board to a running clock."""

from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from clockd import VERSION
from lastclock import resources
from lastclock.device import ports
from lastclock.device.console import Console, Silence
from lastclock.errors import DeviceError, InputError, LastclockError, LinkError
from lastclock.install import (
    backup,
    boards,
    bundle,
    esp,
    first_start,
    images,
    restore,
    runtime,
    switch,
)
from lastclock.install.backup import Backup, Contents
from lastclock.install.boards import Board
from lastclock.install.upload import Prompt, Runtime
from lastclock.install.whereabouts import Whereabouts, eventually

_OLDEST_MICROPYTHON = (1, 24)
_MPY_VERSION = 6
_BLINK_S = 3  # a blank ESP32-S3 restarts without end, and is off the bus for a moment each time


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
    backup: str | None = None  # the folder with a copy of the board's files, if one was made


def _usable(found: Runtime) -> bool:
    return found.blocks > 0 and found.mpy == _MPY_VERSION and found.version >= _OLDEST_MICROPYTHON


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
        self._backup: Backup | None = None
        self._blocks_before: int | None = None
        self._where = Whereabouts(None)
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

    def _reach_prompt(self, port: str) -> Prompt:
        """Ask a clock to stand aside, or interrupt any other program."""
        with closing(ports.SerialTransport(port)) as transport, suppress(Silence):
            console = Console(transport)
            name = console.greet(attempts=1)["board"]
            if self._board is None:
                if name not in boards.names():
                    raise InputError(f"give --board with the path of {name}.toml")
                self._board = boards.load(name)
            console.request("repl seconds=10")
            transport.read(0.7)
        try:
            return Prompt(port)
        except ports.Busy:
            raise
        except LinkError as error:
            raise Silence(
                f"MicroPython does not answer on {port}; reset the board and try again"
            ) from error

    def _first_prompt(self) -> Prompt | None:
        """None if the port is silent, takes no data, or keeps dropping."""
        for _ in range(3):
            with suppress(Silence, ports.Gone):
                return self._reach_prompt(eventually(self._where.port, _BLINK_S))
        return None

    def _prompt(self) -> Prompt:
        return eventually(lambda: self._reach_prompt(self._where.port()))

    def _runtime_image(self, board: Board) -> bytes:
        if not self._image_path:
            self._user.say(f"Downloading {board.image_url}")
        return self._image or images.obtain(board, self._image_path)

    def _keep(self, contents: Contents | None) -> None:
        if contents and (contents.files or contents.unreadable):
            self._backup = backup.save(contents)
            self._user.say(f"Copied the board's files to {self._backup.folder}")

    def _keep_and_enter_boot_loader(self) -> None:
        """In one go, so that the clock cannot run and outdate the copy."""
        with closing(self._prompt()) as prompt:
            self._blocks_before = prompt.runtime().blocks
            try:
                self._keep(prompt.read_files() if self._blocks_before else None)
            except LastclockError:
                with suppress(LinkError):
                    prompt.leave()
                raise
            prompt.leave("bootloader")

    def _write_to_drive(self, drive: Path, image: bytes) -> None:
        self._user.say(f"Copying MicroPython to {drive}")
        runtime.write_uf2(image, drive)
        self._installed = True

    def _replace_runtime(self, port: str, prompt: Prompt | None) -> None:
        answers = prompt is not None and prompt.runtime().blocks > 0
        foreign = bool(prompt and answers and prompt.has_foreign_main())
        if prompt:
            prompt.leave()  # the question and the download would outlast the watchdog
            prompt.close()
        board = self._choose(None)
        if answers:
            aside = ", but the clock takes the place of its main.py" * foreign
            self._user.agree(f"Replace the MicroPython on {port}? Its files are kept{aside}.")
        elif board.port == "esp32":
            trouble = "MicroPython cannot use the files" if prompt else "No MicroPython answers"
            self._user.agree(
                f"{trouble} on {port}. Erase ALL of its flash and install it? "
                "Any files are copied to this computer first."
            )
        else:
            raise LinkError(
                f"no MicroPython answers on {port}; unplug the board, hold BOOTSEL while you plug "
                "it in, and run this again without --port"
            )
        image = self._runtime_image(board)
        if prompt:
            self._keep_and_enter_boot_loader()
        if board.port == "rp2":
            self._write_to_drive(eventually(_the_drive), image)
            return
        loader = esp.BootLoader(board, self._where, self._user.say)
        if not answers:
            self._keep(loader.read_files())
        self._user.say("Writing MicroPython with esptool; this takes a minute or two")
        loader.write(image)
        self._installed = True

    def flash(self, port: str | None, drive: Path | None) -> Flashed:
        try:
            return self._flash(port, drive)
        except (DeviceError, LinkError) as error:
            if self._backup is None:
                raise
            raise type(error)(
                f"{error}\nThe board's files are safe in {self._backup.folder}, and the next "
                "`lastclock flash` puts them back"
            ) from error

    def _flash(self, port: str | None, drive: Path | None) -> Flashed:
        if drive is None and port is None and runtime.find_drives():
            drive = _the_drive()
        if drive:
            self._where = Whereabouts(port)
            board = self._choose(runtime.drive_chip(drive))
            runtime.check_drive(board, drive)
            self._user.agree(
                f"Install MicroPython on {drive}, erasing the program there? Files cannot be "
                "copied in this mode, and are lost if it had MicroPython for another board; "
                "to keep them, plug it in without BOOTSEL and use --reinstall."
            )
            self._write_to_drive(drive, self._runtime_image(board))
            prompt: Prompt | None = self._prompt()
        else:
            port = port or _find_port(self._user)
            eventually(lambda: Whereabouts(port).port(), _BLINK_S)
            self._where = Whereabouts(port)
            prompt = self._first_prompt()
        if prompt:
            self._check_chip(prompt)
        if not drive and (prompt is None or self._reinstall or not _usable(prompt.runtime())):
            self._replace_runtime(str(port), prompt)
            prompt = None
        return self._upload(prompt or self._prompt())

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

    def _install(self, prompt: Prompt) -> tuple[int, bool]:
        """Returns how many of the firmware's files were written, and whether it was restarted."""
        try:
            return self._write(prompt), prompt.leave()
        except DeviceError:
            with suppress(LastclockError):
                prompt.leave()  # so that the old firmware runs again at once
            raise

    def _write(self, prompt: Prompt) -> int:
        found, files = prompt.runtime(), bundle.build(self._choose(None))
        if prompt.has_foreign_main():
            switch.make_room(prompt, files)
            self._user.say(f"Kept the old main.py as {prompt.keep_main()}")
        # Where the filesystem has moved to, there may be a stale one from an earlier runtime.
        moved = self._blocks_before not in (None, found.blocks)
        copies = backup.unrestored(found.board_id)
        if self._backup and self._backup.folder not in [copy.folder for copy in copies]:
            copies.insert(0, self._backup)
        newest = copies[0] if copies and self._backup and moved else None
        for copy in copies:  # before the firmware, which would start afresh without them
            if names := restore.clock_files(prompt, copy, copy is newest):
                self._user.say(f"Restored {', '.join(sorted(names))} from {copy.folder}")
        written = switch.install(prompt, files, self._user.progress)
        for copy in copies:
            if left := restore.other_files(prompt, copy, copy is newest):
                shown = ", ".join(map(repr, left[:8])) + f" and {len(left) - 8} more" * (
                    len(left) > 8
                )
                self._user.say(f"Not put back, but kept in {copy.folder}: {shown}")
            copy.mark_restored()
        return written

    def _upload(self, prompt: Prompt) -> Flashed:
        with closing(prompt):
            if not _usable(prompt.runtime()):
                raise DeviceError("that MicroPython cannot run this firmware; install version 1.28")
            port = prompt.port
            foreign = prompt.has_foreign_main()
            if not foreign:
                written, restarted = self._install(prompt)
            else:
                prompt.leave()  # the question would outlast the watchdog
        if foreign:
            self._user.agree(f"{port} has another program as main.py. Replace it? A copy is kept.")
            with closing(self._prompt()) as prompt:
                written, restarted = self._install(prompt)
        if restarted:
            port = first_start.wait(self._where)
        folder = str(self._backup.folder) if self._backup else None
        name = self._choose(None).name
        return Flashed(port, name, VERSION, self._installed, written, restarted, folder)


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
        return eventually(lambda: ports.find(user.is_the_clock), _BLINK_S)
    except LinkError as error:
        raise LinkError(f"{error}. For a new Pico, hold BOOTSEL while you plug it in") from error
