"""The LEDs on an emulated Pico: MicroPython's own SoftSPI, at the CPU's own speed."""

import os

import numpy as np
import pytest

from lastclock.device.clock import Clock
from lastclock.sim.virtual import VirtualTransport
from lastclock.sim.world.max7219 import CODE_B
from support import emulator, truth
from support.rig import START

IMAGE = os.environ.get(emulator.IMAGE_VARIABLE)
pytestmark = [
    pytest.mark.emulator,
    pytest.mark.skipif(not IMAGE, reason=f"set {emulator.IMAGE_VARIABLE} to a stock Pico UF2"),
]


def test_the_leds_flip_with_the_panel_spell_last_and_go_dark(tmp_path):
    """One test, because starting takes most of the time."""
    meeting_us = truth.us_of(START) // 10**6 * 10**6 + 12 * 10**6  # the two kinds of second pass
    longitude = round(-float(truth.last_s(meeting_us + 200) % 1) / 240, 7)
    settings = {"leds": "matrix8", "feed": "nmea", "pulse": "on", "dut1": 0, "longitude": longitude}
    pico = emulator.already_set(IMAGE, tmp_path, **settings)
    pico.attach_leds("matrix8")
    pico.run((meeting_us - pico.now_us) / 1e6 - 3.5)
    pico.transfers.clear()
    pico.led_changes_us.clear()
    pico.run(7)
    for starts_us in (pico.digit_starts_us(), pico.led_starts_us()):
        late_s = (truth.last_s(np.array(starts_us), longitude) + 0.5) % 1 - 0.5
        assert len(late_s) == 7
        assert abs(late_s).max() < 0.002
    assert (pico.leds.intensities(), pico.leds.ever_showed_noise) == ([0] * 8, False)

    clock = Clock(VirtualTransport(pico))
    clock.set(leds="segments")
    pico.leds.kind = "segments"
    pico.leds.power_up()
    pico.run(2.5 - float(truth.last_s(pico.now_us, longitude)) % 1)
    spelled = "".join("0123456789-EHLP "[CODE_B.index(cell)] for cell in pico.leds.cells())
    assert truth.hms_s(spelled.replace(" ", ":")) == int(truth.last_s(pico.now_us, longitude))
    clock._console.request("repl seconds=3")
    pico.run(0.5)
    assert pico.leds.intensities() == [-1]
