"""The files in an image of a board's littlefs."""

import struct

from littlefs import LittleFS, LittleFSError, UserContext

from lastclock.install.backup import Files

BLOCK_BYTES = 4096
_LARGEST_BYTES = 128 << 20


def size_of(head: bytes) -> int | None:
    """From the superblock, which either of the first two blocks may hold."""
    for at in (0, BLOCK_BYTES):
        if head[at + 8 : at + 16] == b"littlefs":
            block_bytes, blocks = struct.unpack_from("<II", head, at + 24)
            if block_bytes == BLOCK_BYTES and 0 < blocks * BLOCK_BYTES <= _LARGEST_BYTES:
                return int(blocks * BLOCK_BYTES)
    return None


def files_in(image: bytes) -> Files | None:
    """None if it is damaged, or another kind of filesystem."""
    if size_of(image) != len(image):
        return None
    context = UserContext(buffer=bytearray(image))
    blocks = len(image) // BLOCK_BYTES
    mounted = LittleFS(context, mount=False, block_size=BLOCK_BYTES, block_count=blocks)
    files: dict[str, bytes | None] = {}
    try:
        mounted.mount()
        for folder, folders, names in mounted.walk("/"):
            for name in folders + names:
                path = f"{folder}/{name}".lstrip("/")
                files[path] = None
                if name in names:
                    with mounted.open(path, "rb") as file:
                        files[path] = file.read()
    except (LittleFSError, OSError, UnicodeError, RecursionError):
        return None
    return files
