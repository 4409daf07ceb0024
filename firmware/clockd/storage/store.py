"""Files on the flash: versioned, checksummed, and replaced atomically."""

import json
import os
from binascii import crc32

from clockd.basics.const import const
from clockd.runtime import memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

_FROM_END = const(2)
_COMPACT = (",", ":")

# File name -> "corrupt", "set_aside", "newer" or "unsaved". Status reports these.
problems: dict[str, str] = {}


def load(name: str, adopt: "Callable[[Any, int], None]", newest: int = 1) -> None:
    """Pass the file's data and format to `adopt`, which may raise. No file is no fault."""
    try:
        with open(name, "rb") as file:
            size = file.seek(0, _FROM_END)  # `os.stat` would search the folder again
            file.seek(0)
            raw = file.read(min(size, 8000)).strip()
        record = json.loads(raw)
        if record["format"] > newest:
            problems[name] = "newer"
        elif record["crc32"] == crc32(raw[raw.index(b'"data":') + 7 : -1]):
            adopt(record["data"], record["format"])
        else:
            raise ValueError
    except MemoryError:
        raise  # which says nothing about the file
    except Exception as error:
        if not (isinstance(error, OSError) and error.errno == 2):
            problems[name] = "corrupt"


def json_pieces(data: object) -> "Iterator[str]":
    """Its JSON, a field or a row at a time: a fragmented heap may have no room for the whole."""
    if isinstance(data, dict) and data:
        for at, key in enumerate(data):
            yield ("," if at else "{") + json.dumps(key) + ":"
            yield from json_pieces(data[key])
        yield "}"
    elif isinstance(data, list) and data and isinstance(data[0], (str, list)):
        for at, row in enumerate(data):
            yield ("," if at else "[") + json.dumps(row, separators=_COMPACT)
        yield "]"
    else:
        yield json.dumps(data, separators=_COMPACT)


def save(name: str, data: object, version: int = 1) -> None:
    """Raises OSError, with the old file still whole, if the new one cannot be written."""
    problem = problems.get(name)
    if problem == "newer":
        raise OSError(name + " is from a newer firmware: upgrade with lastclock flash")
    crc = 0
    for piece in json_pieces(data):
        crc = crc32(piece.encode(), crc)
    try:
        memory.make_room_for_a_file()
        with open("saving.tmp", "wb") as file:
            file.write(b'{"format":%d,"crc32":%d,"data":' % (version, crc))
            for piece in json_pieces(data):
                file.write(piece.encode())
            file.write(b"}")
        if problem == "corrupt":
            os.rename(name, name + ".bad")
            problems[name] = "set_aside"
        # littlefs renames atomically, and only a closed file counts as written.
        os.rename("saving.tmp", name)
    except OSError as error:
        problems.setdefault(name, "unsaved")
        cause = "the flash is full" if error.errno == 28 else str(error)
        raise OSError("cannot save %s: %s" % (name, cause))
    if problem == "unsaved":
        del problems[name]
