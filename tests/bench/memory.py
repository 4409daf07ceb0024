"""Memory and lateness on the emulated boards, with the real collector and network stack."""

import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from bench import pico as picos
from lastclock import DeviceError
from lastclock.device.clock import Clock
from lastclock.sim.virtual import VirtualTransport
from support import emulator, rig, truth

NTP = {"ntp": "time.test", "wifi_ssid": "dome"}
EVERYTHING = {
    "feed": "mount",
    "mount": "onstepx",
    "gps": "on",
    "pulse": "on",
    "leds": "matrix8",
} | NTP
ESP32_HEAP_BYTES = 112_000
_TEN_DAYS_S = 864_000
_CAP = "import gc; gc.collect(); cap = bytearray(gc.mem_free() + gc.mem_alloc() - %d)\n"


def _started(image, board, seconds, **settings):
    with tempfile.TemporaryDirectory() as scratch:
        pico = emulator.already_set(image, Path(scratch), board=board, dut1="auto", **settings)
    if "gps" in settings:
        pico.attach_gps()
    pico.run(seconds)
    return pico


def _every_command(pico):
    """Returns the free bytes and the largest block, as the self-test finds them at the end."""
    clock = Clock(VirtualTransport(pico))
    for line in ("calc 2030-01-01T00:00:00", "ut 2030-01-01 12:00:00", "screen", "trust clock"):
        clock._console.request(line, 30)
    for action in (clock.log, clock.drift, clock.load_iers):
        action()
    clock.set(target_ra=5)
    clock.sync(host_error=0)
    with suppress(DeviceError):  # no mount answers
        clock.sync_mount()
    pico.send("console", b"help\n")
    pico.run(1)
    found = clock._console.request("selftest", 90)
    assert clock.status().valid and not pico.restarts
    return found["free_bytes"], found["block_bytes"]


def with_everything(w_image):
    """The worst lateness in ms; and after every command, the free bytes and the largest block.
    Each is given as it is found, since all of it takes many minutes."""
    pico = _started(w_image, "pico-w", 5, longitude=0, **EVERYTHING)
    pico.transfers.clear()
    asked = pico.network.asked.count(123)
    pico.send("feed", b"01:02:03#" * 640)  # six seconds of the wire
    picos.busy_console(pico, 6)
    assert pico.network.asked.count(123) > asked, "NTP was not busy meanwhile"
    starts_us = np.array(pico.digit_starts_us()[1:])
    yield abs((truth.last_s(starts_us + picos.dut1_us(pico.now_us)) + 0.5) % 1 - 0.5).max() * 1e3
    pico.gps.attached = False  # a talking GPS is slow to emulate
    yield from _every_command(pico)


def ntp_in_a_small_heap(w_image, syncs):
    """The bytes left free after NTP has been heard and every command has run; none if any of
    that failed. With no `syncs` the RTC is blank; many fill the drift history."""
    with tempfile.TemporaryDirectory() as scratch, rig.Rig(Path(scratch)) as donor:
        donor.clock.set(longitude=0)
        donor.clock.load_iers()
        for _ in range(syncs):
            donor.cut_power(_TEN_DAYS_S)
            donor.run(_TEN_DAYS_S + 4)
            donor.clock.sync(host_error=0)
        donor.clock.set(**NTP)
        pico = emulator.successor(w_image, donor, "pico-w", _CAP % ESP32_HEAP_BYTES)
    pico.run(20)
    try:
        status = Clock(VirtualTransport(pico)).status()
        free_bytes = _every_command(pico)[0]
    except DeviceError:  # out of memory
        return 0
    if not status.valid or status.ntp != {"state": "ok"}:
        return 0
    if not syncs and status.source != "ntp":
        return 0
    return free_bytes
