"""A Pico's files, copied and put back across the Pico W's real MicroPython, on the emulator."""

import os
from pathlib import Path

import pytest
import serial
from rp2040py.device.load_flash import load_uf2

from lastclock.install import backup, restore
from lastclock.install.upload import Prompt
from support import emulator

IMAGES = [os.environ.get(name) for name in (emulator.IMAGE_VARIABLE, emulator.W_IMAGE_VARIABLE)]
FILES = {"settings.json": b"mine", "notes/Křivoklát.bin": bytes(range(256)) * 8}


class Cable:
    """As much of pyserial as mpremote uses."""

    def __init__(self, pico):
        self._pico = pico

    def isOpen(self):
        return True

    def write(self, data):
        self._pico.send("console", data)

    def inWaiting(self):
        if not self._pico.console:
            self._pico.run(0.02)
        return len(self._pico.console)

    def read(self, count):
        while len(self._pico.console) < count:
            self._pico.run(0.02)
        data, self._pico.console[:count] = bytes(self._pico.console[:count]), b""
        return data


@pytest.mark.emulator
@pytest.mark.skipif(not all(IMAGES), reason="needs the Pico's and the Pico W's UF2")
def test_the_other_runtime_reformats_and_the_copy_mends_that(monkeypatch):
    pico = emulator.EmulatedPico(IMAGES[0], FILES, 0)
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: Cable(pico))
    pico.run(1)
    prompt = Prompt("pico")
    before, copy = prompt.runtime(), backup.save(prompt.read_files())
    assert copy.contents.files == FILES | {"notes": None}

    load_uf2(Path(IMAGES[1]), pico.mcu)
    flash = bytes(pico.mcu.flash)
    pico = emulator.EmulatedPico(IMAGES[1], {}, 0, "pico-w")
    pico.mcu.flash[:] = flash
    pico.run(2)
    prompt = Prompt("pico")
    assert prompt.listing() == {} and prompt.runtime().blocks < before.blocks
    assert restore.clock_files(prompt, copy, True) == ["settings.json"]
    assert restore.other_files(prompt, copy, True) == []
    assert prompt.read_files() == copy.contents
