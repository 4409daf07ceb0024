"""Writes the MicroPython runtime to a Pico's boot drive."""

import os
import re
import string
from pathlib import Path

from lastclock.errors import DeviceError, InputError
from lastclock.install.boards import Board


def drive_chip(drive: Path) -> str | None:
    try:
        info = (drive / "INFO_UF2.TXT").read_text(errors="replace")
    except OSError:
        return None
    found = re.search(r"Board-ID: *(RPI-RP2|RP2350)", info)
    return None if not found else "rp2350" if found[1] == "RP2350" else "rp2040"


def find_drives() -> list[Path]:
    """Those of the boards that are in their boot loader."""
    if os.name == "nt":
        places = [Path(f"{letter}:/") for letter in string.ascii_uppercase[3:]]
    else:
        patterns = ("media/*", "media/*/RP*", "run/media/*/RP*", "Volumes/RP*", "mnt/*")
        places = [place for pattern in patterns for place in Path("/").glob(pattern)]
    return [place for place in places if drive_chip(place)]


def check_drive(board: Board, drive: Path) -> None:
    chip = drive_chip(drive)
    if chip is None:
        raise InputError(f"{drive} is not a Pico's boot drive: it has no INFO_UF2.TXT")
    if chip != board.chip:
        raise InputError(f"{drive} is an {chip}, but a {board.title} has an {board.chip}")


def write_uf2(image: bytes, drive: Path) -> None:
    try:
        with (drive / "micropython.uf2").open("wb") as file:
            file.write(image)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        if drive_chip(drive):  # otherwise the board rebooted on the last block, as it should
            raise DeviceError(f"cannot write to {drive}: {error.strerror}") from error
