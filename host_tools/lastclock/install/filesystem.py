"""The files in an image of a board's littlefs."""

import struct

from littlefs import LittleFS, LittleFSError, UserContext

from lastclock.install.backup import Files

BLOCK_BYTES = 4096
_LARGEST_BYTES = 128 << 20
_LENGTH_BITS = 10  # a tag is a type, an entry's number and a length
_FIELDS_TAG = 0x201 << 10  # the inline data of entry 0


def _superblock(block: bytes) -> bytes:
    """Its fields. littlefs moves them further in when it raises the disk's version, so the tags
    are followed. Each is stored XORed with the one before (SPEC.md of littlefs)."""
    tag, at = 0xFFFFFFFF, 4
    while at < len(block):
        tag ^= int.from_bytes(block[at : at + 4], "big")
        if tag >> _LENGTH_BITS == _FIELDS_TAG:
            return block[at + 4 :]
        at += 4 + tag % (1 << _LENGTH_BITS)
    return b""


def size_of(head: bytes) -> int | None:
    """From the superblock, which either of the first two blocks may hold."""
    for at in (0, BLOCK_BYTES):
        block = head[at : at + BLOCK_BYTES]
        if block[8:16] == b"littlefs":
            _, block_bytes, blocks = struct.unpack("<III", _superblock(block)[:12].ljust(12, b"\0"))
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
