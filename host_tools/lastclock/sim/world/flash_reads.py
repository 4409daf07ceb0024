"""Charges for the reads that littlefs would make of the flash chip, with each port's cache."""

import io

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from timeline import Timeline

_FROM_END = 2
_BLOCK_BYTES = 4096
_FOLDER_BYTES = 3 * _BLOCK_BYTES  # to find a name, it reads the folder's log about three times


class Reads:
    def __init__(self, timeline: "Timeline", esp32: bool) -> None:
        self._timeline = timeline
        self.cache_bytes = 128 if esp32 else 1024
        self.each_us = 107  # as reported of an ESP32; a Pico copies its cache in about as long
        self.count = 0

    def charge(self, count: int) -> None:
        if not self._timeline.frozen:  # or it is the watcher who reads
            self.count += count
            self._timeline.spend(count * self.each_us)


def _hops(last: int, wanted: int) -> int:
    """A search begins at the last block. Block n points back by each power of 2 that divides n."""
    hops = 0
    while last > wanted:
        back = last & -last
        while last - back < wanted:
            back >>= 1
        last, hops = last - back, hops + 1
    return hops


class Reader(io.IOBase):
    def __init__(self, reads: Reads, file: "Any") -> None:
        self._reads, self._file = reads, file
        self._last_block = file.seek(0, _FROM_END) // _BLOCK_BYTES
        file.seek(0)
        self._cached = range(0)
        reads.charge(_FOLDER_BYTES // reads.cache_bytes)

    def __getattr__(self, name: str) -> object:
        return getattr(self._file, name)

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def _charge(self, start: int) -> None:
        at, end, count = start, self._file.tell(), 0
        while at < end:
            cached = self._cached
            if not cached.start <= at < cached.stop:
                block = at // _BLOCK_BYTES
                runs_on = at == cached.stop and at % _BLOCK_BYTES
                count += 1 if runs_on else 1 + _hops(self._last_block, block)
                stop = min(at + self._reads.cache_bytes, (block + 1) * _BLOCK_BYTES)
                self._cached = range(at, stop)
            at = self._cached.stop
        self._reads.charge(count)

    def read(self, size: int = -1) -> "Any":
        start = self._file.tell()
        data = self._file.read(size)
        self._charge(start)
        return data

    def readinto(self, buffer: bytearray) -> int:
        start = self._file.tell()
        size = int(self._file.readinto(buffer))
        self._charge(start)
        return size
