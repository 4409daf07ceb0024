"""Serves the firmware's modules and resources from the one file that this code begins.

MicroPython reads a .mpy only as far as its code goes, so the file can be imported although the
members and their index follow. `lastclock.install.archive` lays it out. The index stays on the
flash, and the file is opened only once, so that an import walks no folder.
"""

# ruff: noqa: E402
import sys

# With a path, each of these imports would first search the flash for a file of that name.
_outer_path, sys.path[:] = sys.path[:], []

import io
import struct
from binascii import crc32

import vfs
from micropython import const

sys.path[:] = _outer_path

_MOUNT = const("/_")  # short, because a board keeps each module's path in RAM
_SLOTS = const(256)
_ENTRY = const("<IIHI")  # the CRC of its path, its offset, its size, and the CRC of its pieces
_ENTRY_BYTES = const(14)
_PIECE_BYTES = const(128)
_FROM_END = const(2)

_file = open(__name__ + ".mpy", "rb")  # noqa: SIM115


class _Stream(io.IOBase):
    """What `import` reads. It has taken all of a module before any of it runs."""

    readinto = _file.readinto

    def ioctl(self, request: int, argument: int) -> int:
        return _PIECE_BYTES  # the size of buffer to use; and to a request to close, success


def _seek(path: str) -> int:
    """Checks a member, which littlefs does not do, and moves to its start. Returns its size."""
    wanted = crc32(path.encode())
    slot, key, start = wanted % _SLOTS, None, 0
    while key != wanted:
        slot += 1
        _file.seek(-slot * _ENTRY_BYTES, _FROM_END)
        key, start, size, expected = struct.unpack(_ENTRY, _file.read(_ENTRY_BYTES))
        if not start:
            raise ImportError(path)
    _file.seek(start)
    piece, crc = bytearray(_PIECE_BYTES), 0
    for _ in range(0, size, _PIECE_BYTES):
        _file.readinto(piece)
        crc = crc32(piece, crc)
    if crc != expected:
        raise OSError("damaged firmware: " + path)
    _file.seek(start)
    return int(size)


class _Files:
    def mount(self, readonly: bool = True, mkfs: bool = False) -> None:
        pass

    umount = mount

    def stat(self, path: str) -> tuple[int, ...]:
        """`import` takes any error here for "absent", even a full heap, so a yes allocates nothing
        and `open` has the last word. Only MicroPython's own modules need a no."""
        if path.endswith("_.mpy") or ("adafruit" in path and path.endswith(".mpy")):
            return (0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        if path in ("/adafruit_bus_device", "/adafruit_register"):
            return (0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)  # a folder
        raise OSError

    def open(self, path: str, mode: str) -> object:
        size = _seek(path)
        return _Stream() if path.endswith(".mpy") else io.StringIO(_file.read(size).decode())


def mount() -> None:
    """It is alone on the import path, so that no stray file can stand in for a module."""
    vfs.mount(_Files(), _MOUNT)
    sys.path[:] = [_MOUNT]


def umount() -> None:
    """So that whoever has the prompt sees only what is on the flash, and main.py can run again."""
    vfs.umount(_MOUNT)
    sys.path[:] = _outer_path
    for name in sys.modules:  # a copy might not fit, and MicroPython needs none
        if name.endswith("_"):  # as the bundle calls ours
            del sys.modules[name]
