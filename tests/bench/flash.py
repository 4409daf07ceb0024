"""What the bundle costs a board's filesystem, on real littlefs."""

import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bench.rows import row
from support import releases, rig, usb_boards

PICO_W_BYTES = usb_boards.PICO_FILESYSTEMS["pico-w"][1]
ESP32_BYTES = 2 << 20
EVERYTHING = {"feed": "mount", "mount": "onstepx", "gps": "on", "pulse": "on", "leds": "matrix8"}
EVERYTHING |= {"ntp": "time.test", "wifi_ssid": "dome"}
_BOOT_PY = {"boot.py": b"# This file is executed on every boot\n"}
_START_S = 5  # by when each part has begun its work


class Start(NamedTuple):
    reads: int  # by real littlefs
    charged: int  # by the simulator's model of it


def blocks(files):
    """Beyond those of an empty filesystem."""
    images = (usb_boards.littlefs_image(PICO_W_BYTES, some) for some in (files, {}))
    full, empty = (usb_boards.littlefs(image).used_block_count for image in images)
    return full - empty


@cache
def _a_set_clock():
    with tempfile.TemporaryDirectory() as scratch, rig.Rig(Path(scratch), board="esp32") as donor:
        donor.ready(dut1="auto", **EVERYTHING).clock.load_iers()
        saved = {path.name: path.read_bytes() for path in donor.flash.glob("*.json")}
        return saved, donor.rtc().registers


def esp32_start(files, saves):
    """With everything on. Each of the `saves` before it makes the top folder longer to search."""
    saved, registers = _a_set_clock()
    image = usb_boards.littlefs_image(ESP32_BYTES, _BOOT_PY | files | saved, "esp32")
    fs = usb_boards.littlefs(image, "esp32")
    for _ in range(saves):
        with fs.open("saving.tmp", "wb") as file:
            file.write(saved["time.json"])
        fs.rename("saving.tmp", "time.json")
    outer = {"flash.bin": fs.context.buffer}
    outer["main.py"] = (rig.ON_MICROPYTHON / "on_littlefs.py").read_bytes()
    with (
        tempfile.TemporaryDirectory() as scratch,
        rig.Rig(Path(scratch), board="esp32", files=rig.built("esp32") | outer) as clock,
    ):
        clock.poke_rtc(0, *registers)
        clock.run(_START_S)
        start = Start((clock.flash / "reads").stat().st_size, clock.facts().flash_reads)
        status = clock.clock.status()
        assert status.last and not status.failed, status
        return start


def main():
    old = releases.bundle("4724ce1")
    new, baseline = blocks(rig.built("pico-w")), f"one file a module, {blocks(old)}"
    row("Blocks of a Pico W's 212", new, 53, "blocks", "real littlefs", baseline)
    reads = [esp32_start(rig.built("esp32"), saves).reads for saves in range(40)]
    origin = "real littlefs, 128-byte cache"
    row("Flash reads in an ESP32's start, worst", max(reads), 8000, "reads", origin)
