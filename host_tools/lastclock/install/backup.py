"""Copies of a board's files on this computer. They hold the Wi-Fi password, so they are private.

A copy is a folder with `files/` and `index.json`, which says where each of the board's names went.
While it also holds `unrestored`, the next flash of the same board puts its files back.
"""

import hashlib
import json
import os
import re
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from lastclock.errors import LastclockError

# Path on the board -> contents, or None for a folder. A folder comes before what it holds.
Files = Mapping[str, bytes | None]

_UNRESTORED = "unrestored"
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Contents:
    """What was read from a board."""

    board_id: str  # machine.unique_id() in hex, or "" if the board has none
    files: Files
    booted: bool = True  # False if it was read through the boot loader
    unreadable: bytes = b""  # a filesystem that could only be copied as one image


@dataclass(frozen=True)
class Backup:
    folder: Path
    contents: Contents

    def mark_restored(self) -> None:
        (self.folder / _UNRESTORED).unlink(missing_ok=True)


def home() -> Path:
    base = os.environ.get("XDG_DATA_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.local/share")) / "lastclock" / "backups"


def _harmless(name: str) -> str:
    """One name that any system takes as an ordinary file in the folder at hand."""
    safe = quote(name, safe="", errors="surrogatepass") or "%"
    if safe.endswith("."):
        safe = safe[:-1] + "%2E"
    if _WINDOWS_DEVICE.fullmatch(safe):
        safe = "%" + safe
    if len(safe) > 100:
        safe = safe[:80] + "%" + hashlib.sha256(safe.encode()).hexdigest()[:8]
    return safe


def _places(files: Files) -> dict[str, PurePosixPath]:
    """Where each file and folder goes. Many computers cannot tell A.txt from a.txt."""
    places: dict[str, PurePosixPath] = {}
    taken: set[str] = set()
    for path in files:
        parent, _, name = path.rpartition("/")
        if parent not in places:
            parent, name = "", path
        place = places.get(parent, PurePosixPath("files")) / _harmless(name)
        while str(place).lower() in taken:
            place = place.with_name(place.name + "%")
        taken.add(str(place).lower())
        places[path] = place
    return places


def _write(path: Path, data: bytes) -> None:
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())  # the board's own copy is about to be erased


def save(contents: Contents) -> Backup:
    try:
        home().mkdir(mode=0o700, parents=True, exist_ok=True)
        prefix = time.strftime("%Y%m%dT%H%M%SZ-", time.gmtime())
        folder = Path(tempfile.mkdtemp(prefix=prefix, dir=home()))
        (folder / "files").mkdir(mode=0o700)
        places = _places(contents.files)
        for path, data in contents.files.items():
            if data is None:
                (folder / places[path]).mkdir(mode=0o700)
            else:
                _write(folder / places[path], data)
        if contents.unreadable:
            _write(folder / "filesystem.bin", contents.unreadable)
        index = {
            "board_id": contents.board_id,
            "booted": contents.booted,
            "files": {path: str(place) for path, place in places.items()},
        }
        _write(folder / "index.json", json.dumps(index, indent=1).encode())
        _write(folder / _UNRESTORED, b"")
    except OSError as error:
        raise LastclockError(
            f"cannot copy the board's files to {home()}: {error.strerror}. The board is unchanged"
        ) from error
    return Backup(folder, contents)


def unrestored(board_id: str) -> list[Backup]:
    """The copies of that board which an interrupted flash left, newest first."""
    found = []
    for mark in sorted(home().glob(f"*/{_UNRESTORED}"), reverse=True) if board_id else []:
        folder = mark.parent
        try:
            index = json.loads((folder / "index.json").read_bytes())
            if index["board_id"] != board_id:
                continue
            places = {path: folder / place for path, place in index["files"].items()}
            files = {
                path: None if place.is_dir() else place.read_bytes()
                for path, place in places.items()
                if place.exists()  # its owner may have removed some
            }
            found.append(Backup(folder, Contents(board_id, files, index["booted"])))
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise LastclockError(
                f"cannot read the copy of a board in {folder} ({error}); mend or move that folder"
            ) from error
    return found
