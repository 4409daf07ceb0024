"""Gives the working folder the habits of littlefs on a flash chip: slow, finite and cuttable."""

import builtins
import os

from flash_reads import Reader, Reads
from timeline import Restart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from timeline import Timeline
    from uart import Uart
    from wires import Wires

ARCHIVE = "/_"  # where the firmware mounts it
_real_open = builtins.open
_ERASE_US = 45_000
_CACHE_BYTES = 1024  # littlefs gathers small writes; this much on rp2


class Flash:
    def __init__(self, timeline: "Timeline", wires: "Wires", uarts: "tuple[Uart, ...]") -> None:
        self.reads = Reads(timeline, wires.esp32)
        self._wires = wires
        self._uarts = uarts
        self.writes = 0
        self.full = False
        self.cut_after = -1  # the power fails once this many more steps are done

    def step(self, duration_us: int) -> None:
        self.cut_after -= 1
        if self.cut_after == -1:
            raise Restart("power", 1_000_000)
        for uart in self._uarts:
            uart.receive()
        self._wires.spend_masked(duration_us)
        for uart in self._uarts:
            uart.receive(masked=True)

    def open(self, path: str, mode: str = "r") -> "Any":
        if "w" not in mode:
            file = _real_open(path, mode)
            if path.startswith(ARCHIVE + "/"):  # its reader has been charged
                return file
            return Reader(self.reads, file)
        self.step(1000)
        return _Writer(self, path)

    def rename(self, old: str, new: str) -> None:
        self.step(2000)
        os.rename(old, new)
        self.step(0)


class _Writer:
    """Data counts only once the file is closed."""

    def __init__(self, flash: Flash, path: str) -> None:
        self._flash = flash
        self._path = path
        self._pieces: list[bytes] = []  # the heap may have no room for an archive in one
        self._size = 0
        _real_open(path, "ab").close()

    def __enter__(self) -> "_Writer":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None:
            self.close()

    def write(self, data: bytes) -> int:
        if (self._size - 1) // _CACHE_BYTES != (self._size + len(data) - 1) // _CACHE_BYTES:
            self._flash.step(1000)
        if self._flash.full:
            raise OSError(28)
        if self._pieces and len(self._pieces[-1]) < _CACHE_BYTES:
            self._pieces[-1] += data
        else:
            self._pieces.append(b"" + data)
        self._size += len(data)
        return len(data)

    def close(self) -> None:
        self._flash.step(_ERASE_US)
        self._flash.writes += 1
        with _real_open(self._path, "wb") as file:
            for piece in self._pieces:
                file.write(piece)
