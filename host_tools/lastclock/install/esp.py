"""An ESP32's boot loader, by way of esptool."""

import os
import re
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from lastclock.device.ports import Gone
from lastclock.errors import DeviceError
from lastclock.install import filesystem
from lastclock.install.backup import Contents
from lastclock.install.boards import Board
from lastclock.install.whereabouts import Whereabouts, eventually

_ATTEMPTS = 5
_AWAY_S = 10
_PARTITIONS_AT = 0x8000
_DATA, _FILESYSTEM_SUBTYPES = 1, (0x81, 0x82, 0x83)  # FAT, SPIFFS and littlefs
_S3_OPTION1_REGISTER, _FORCE_DOWNLOAD_BOOT = 0x6000812C, 1
# Unlike a chip that does not answer, a port that dropped or was busy is worth another try.
_PORT_TROUBLE = re.compile(
    r"could not (open|configure)|serial exception|input/output|no such device|disconnected|"
    r"write timeout|clearcommerror|broken pipe|stopped responding",
    re.IGNORECASE,
)


def _filesystem_place(table: bytes) -> tuple[int, int | None] | None:
    """Its offset, and its size if the partition table gives one."""
    end = 0
    for magic, kind, subtype, offset, size in struct.iter_unpack("<2sBBII20x", table):
        if magic != b"\xaa\x50":
            break
        if kind == _DATA and subtype in _FILESYSTEM_SUBTYPES:
            return offset, size
        end = max(end, offset + size)
    # From 1.26 MicroPython lists no filesystem, and takes all that follows the last partition.
    return (end, None) if end else None


class BootLoader:
    def __init__(self, board: Board, where: Whereabouts, say: Callable[[str], None]) -> None:
        self._board, self._where, self._say = board, where, say
        self._said = ""

    def _once(self, arguments: tuple[str, ...]) -> bool:
        port = eventually(self._where.port, _AWAY_S)
        command = [sys.executable, "-m", "esptool", "--chip", self._board.chip, "--port", port]
        result = subprocess.run(
            [*command, *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env=os.environ | {"NO_COLOR": "1"},
        )
        self._said = result.stdout
        return result.returncode == 0

    def _run(self, *arguments: str) -> None:
        for _ in range(_ATTEMPTS):
            try:
                if self._once(arguments):
                    return
            except Gone as error:
                self._said = str(error)
                break
            if not _PORT_TROUBLE.search(" ".join(self._said.split())):
                break
            time.sleep(0.5)
        said = " ".join(self._said.split())
        said = said[max(said.rfind("A fatal error"), said.rfind("A serial exc"), 0) :][-400:]
        raise DeviceError(
            f"esptool failed: {said}\n"
            "Hold the board's BOOT button, press RESET, let go of both, and try again"
        )

    def _read(self, offset: int, size: int) -> bytes:
        with tempfile.TemporaryDirectory() as scratch:  # which only its owner can enter
            path = Path(scratch) / "flash.bin"
            arguments = ("read-flash", hex(offset), hex(size), str(path))
            self._run("--baud", "460800", "--after", "no-reset", *arguments)
            return path.read_bytes()

    def read_files(self) -> Contents | None:
        """None if the flash holds no filesystem."""
        place = _filesystem_place(self._read(_PARTITIONS_AT, 0xC00))
        if place is None:
            return None
        offset, listed_size = place
        try:
            head = self._read(offset, 2 * filesystem.BLOCK_BYTES)
        except DeviceError:
            if listed_size is None and re.search(r"detected\s+flash\s+size", self._said):
                return None  # the partitions fill the chip
            raise
        size = filesystem.size_of(head) or (listed_size if head.strip(b"\xff") else None)
        if not size:
            return None
        self._say("Reading its files with esptool; this can take a few minutes")
        image = self._read(offset, size)
        mac = re.search(r"MAC: +([0-9a-f:]{17})", self._said)
        board_id = mac[1].replace(":", "") if mac else ""
        files = filesystem.files_in(image)
        return Contents(board_id, files or {}, False, image if files is None else b"")

    def write(self, image: bytes) -> None:
        """Erases all of the flash: MicroPython will not start on a filesystem of another size."""
        s3 = self._board.chip == "esp32s3"
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "micropython.bin"
            path.write_bytes(image)
            arguments = ("write-flash", "--erase-all", hex(self._board.image_offset), str(path))
            self._run("--baud", "460800", "--after", "no-reset" if s3 else "hard-reset", *arguments)
        if s3:
            # A reset over its own USB does not read the BOOT pin again, so download mode that was
            # entered by hand would last. The watchdog's does; but MicroPython asks for that mode
            # by a flag, which esptool clears only for the other reset.
            clear = ("write-mem", hex(_S3_OPTION1_REGISTER), "0", hex(_FORCE_DOWNLOAD_BOOT))
            for _ in range(2):
                with suppress(Gone):  # the port may vanish before esptool has finished with it
                    self._once(("--no-stub", "--after", "watchdog-reset", *clear))
                if "watchdog" in self._said.lower():
                    break
