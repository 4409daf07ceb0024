"""MicroPython runtime images: fetching them, and checking that they suit the chip."""

import hashlib
import struct
from pathlib import Path

from lastclock.errors import InputError
from lastclock.iers.download import fetch
from lastclock.inputs.textfile import read_bytes
from lastclock.install.boards import Board

LIMIT_BYTES = 16_000_000

_UF2_CHIPS = {
    0xE48BFF56: "rp2040",
    0xE48BFF59: "rp2350",
    0xE48BFF5A: "rp2350",
    0xE48BFF5B: "rp2350",
}
_ESP_CHIPS = {0: "esp32", 2: "esp32s2", 5: "esp32c3", 9: "esp32s3", 13: "esp32c6"}
_PARTITIONS_AT = 0x8000


def _uf2_chip(image: bytes) -> str:
    if not image or len(image) % 512:
        raise ValueError("is not a whole UF2 file")
    # An RP2350 file may open with a block of no family of its own, so all are looked at.
    blocks: dict[tuple[str, int], int] = {}
    for at in range(0, len(image), 512):
        first, second, flags, _, _, _, total, family = struct.unpack_from("<8I", image, at)
        if (first, second, image[at + 508 : at + 512]) != (
            0x0A324655,
            0x9E5D5157,
            b"\x30\x6f\xb1\x0a",
        ):
            raise ValueError("is not a UF2 file")
        if flags & 0x2000 and family in _UF2_CHIPS:
            key = (_UF2_CHIPS[family], total)
            blocks[key] = blocks.get(key, 0) + 1
    if any(count < total for (_, total), count in blocks.items()):
        raise ValueError("is cut short")
    return " and ".join(sorted({chip for chip, _ in blocks})) or "another chip"


def _esp_chip(image: bytes, board: Board) -> str:
    if len(image) < 24 or image[0] != 0xE9:
        raise ValueError("is not an ESP image")
    chip = _ESP_CHIPS.get(image[12] | image[13] << 8, "another chip")
    if chip == board.chip and image[_PARTITIONS_AT - board.image_offset :][:2] != b"\xaa\x50":
        raise ValueError("has no partition table; use the .bin file, not the .app-bin")
    return chip


def obtain(board: Board, path: Path | None) -> bytes:
    image = read_bytes(path, LIMIT_BYTES) if path else fetch(board.image_url, LIMIT_BYTES)
    try:
        chip = _uf2_chip(image) if board.port == "rp2" else _esp_chip(image, board)
        if chip != board.chip:
            raise ValueError(f"is for {chip}, but a {board.title} has an {board.chip}")
        if not path and board.image_sha256 not in (None, hashlib.sha256(image).hexdigest()):
            raise ValueError("does not have the checksum that the board file gives")
    except ValueError as error:
        raise InputError(f"{path or board.image_url} {error}") from None
    return image
