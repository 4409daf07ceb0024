"""The board files."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lastclock import resources
from lastclock.errors import InputError
from lastclock.inputs.textfile import read_text

PIN_NAMES = (
    "sda", "scl", "sqw", "oled_reset", "button", "pulse",
    "feed_tx", "feed_rx", "gps_tx", "gps_rx", "pps",
)  # fmt: skip
_LED_PINS = ("led_din", "led_clk", "led_cs")  # all or none
_KEYS = ("title", "port", "chip", "image_url", "firmware", "pins")
_FIRMWARE_KEYS = ("i2c", "feed_uart", "gps_uart", "timer", "hard_irq", "precise_wait", "wifi")
# The watchdog's first scratch register, from the Pico SDK. An ESP32 has RTC memory instead.
_SCRATCH = {"rp2040": 0x4005800C, "rp2350": 0x400D800C}


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    port: str
    chip: str
    image_url: str
    firmware: dict[str, Any]
    pins: dict[str, int]
    image_offset: int = 0
    image_sha256: str | None = None

    def _heap_bytes(self) -> int:
        """What an ESP chip's heap reaches by doubling once. Its next step takes the radio's RAM."""
        if self.port != "esp32":
            return 0
        return 112_000 if self.chip == "esp32" else 128_000

    def spec(self) -> dict[str, Any]:
        """What the firmware is told."""
        return {
            "name": self.name,
            **self.firmware,
            "scratch": _SCRATCH.get(self.chip),
            "heap_bytes": self._heap_bytes(),
            "pins": self.pins,
        }


def names() -> list[str]:
    return sorted(path.stem for path in resources.BOARDS.glob("*.toml"))


def _squashed(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower())).removesuffix("devkit")


def load(name: str) -> Board:
    """A shipped board by name, however it is punctuated, or the path of a board file."""
    known = {_squashed(known): known for known in names()}
    if name.lower().endswith(".toml"):
        path = Path(name)
    elif _squashed(name) in known:
        path = resources.BOARDS / f"{known[_squashed(name)]}.toml"
    else:
        raise InputError(f"no board is called {name!r}; choose from {', '.join(names())}")
    try:
        table = tomllib.loads(read_text(path, 64_000))
        if absent := [key for key in _KEYS if key not in table]:
            raise InputError(f"{path} is not a board file: it lacks {', '.join(absent)}")
        board = Board(name=path.stem, **table)
        wanted = PIN_NAMES + (_LED_PINS if board.pins.keys() & set(_LED_PINS) else ())
        if odd := [key for key in wanted if not isinstance(board.pins.get(key, 0), int)]:
            raise InputError(f"{path}: the pin {odd[0]} must be a whole number, with no quotes")
        missing = [key for key in wanted if key not in board.pins]
        missing += [key for key in _FIRMWARE_KEYS if key not in board.firmware]
    except (TypeError, AttributeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path} is not a board file: {error}") from error
    if missing:
        raise InputError(f"{path} lacks {', '.join(missing)}")
    if len(set(board.pins.values())) < len(board.pins):
        raise InputError(f"{path} uses a pin twice")
    if board.port not in ("rp2", "esp32"):
        raise InputError(f"{path}: port is rp2 or esp32")
    return board
