"""Lays out the one file that holds the firmware. `clockd.runtime.archive` reads it on the board.

First comes that reader, compiled; then the members; and last a hash table of them, counted back
from the end of the file, where littlefs finds a place with the fewest reads.
"""

import struct
from collections.abc import Mapping
from zlib import crc32

from lastclock.errors import LastclockError

# These three are the reader's too.
_SLOTS = 256
_ENTRY = struct.Struct("<IIHI")
_PIECE_BYTES = 128


def pack(reader: bytes, members: Mapping[str, bytes]) -> bytes:
    keys = [crc32(b"/" + name.encode()) for name in members]
    if len(set(keys)) < len(keys):
        raise LastclockError("two of the firmware's paths have the same CRC; rename one")
    # The reader checks whole pieces, so the last member's may run on into this padding.
    body = reader + b"".join(members.values()) + bytes(_PIECE_BYTES)
    entries: dict[int, bytes] = {}
    start = len(reader)
    for key, data in zip(keys, members.values(), strict=True):
        slot = key % _SLOTS
        while slot in entries:
            slot += 1
        pieces = body[start : start + len(data) + -len(data) % _PIECE_BYTES]
        entries[slot] = _ENTRY.pack(key, start, len(data), crc32(pieces))
        start += len(data)
    last = max([_SLOTS, *entries]) + 1  # an empty slot ends every search
    return body + b"".join(entries.get(slot, bytes(_ENTRY.size)) for slot in range(last, -1, -1))
