"""The LEDs on an emulated Pico: MicroPython's own SoftSPI, at the CPU's own speed."""

import os

import numpy as np
import pytest

from lastclock.device.clock import Clock
from lastclock.sim.virtual import VirtualTransport
from lastclock.sim.world.max7219 import CODE_B
from support import emulator, truth

IMAGE = os.environ.get(emulator.IMAGE_VARIABLE)
pytestmark = [
    pytest.mark.emulator,
    pytest.mark.skipif(not IMAGE, reason=f"set {emulator.IMAGE_VARIABLE} to a stock Pico UF2"),
]


def test_the_leds_and_the_panel_both_start_to_flip_within_2_ms(tmp_path):
    site = {"dut1": 0, "longitude": 0}
    pico = emulator.already_set(IMAGE, tmp_path, leds="matrix8", gps="on", feed="text", **site)
    pico.attach_leds("matrix8")
    pico.attach_gps()
    pico.run(5.5)
    pico.transfers.clear()
    pico.led_changes_us.clear()
    pico.run(12)
    for starts_us in (pico.digit_starts_us()[1:], pico.led_starts_us()[1:]):
        late_s = (truth.last_s(np.array(starts_us)) + 0.5) % 1 - 0.5
        assert len(late_s) >= 11
        assert abs(late_s).max() < 0.002
    assert (pico.leds.intensities(), pico.leds.ever_showed_noise) == ([0] * 8, False)


def test_the_segments_spell_last_and_go_dark_at_the_prompt(tmp_path):
    pico = emulator.already_set(IMAGE, tmp_path, leds="segments", dut1=0, longitude=0)
    pico.attach_leds("segments")
    pico.run(4)
    pico.run((1.5 - float(truth.last_s(pico.now_us)) % 1) % 1)
    spelled = "".join("0123456789-EHLP "[CODE_B.index(cell)] for cell in pico.leds.cells())
    assert truth.hms_s(spelled.replace(" ", ":")) == int(truth.last_s(pico.now_us))
    Clock(VirtualTransport(pico))._console.request("repl seconds=3")
    pico.run(0.3)
    assert pico.leds.intensities() == [-1]
