"""The simulated UART against the behaviour of MicroPython 1.28's machine_uart.c."""

import pytest

from lastclock.sim.world.timeline import Timeline
from lastclock.sim.world.uart import Uart


def talking(esp32):
    timeline = Timeline(0)
    uart = Uart(timeline, esp32)
    uart.init(9600, 256, 256)
    uart.arrive(bytes(range(200)))
    return timeline, uart


@pytest.mark.parametrize(("esp32", "count", "waited_ms"), [(False, 96, 90), (True, 9, 0)])
def test_only_rp2_waits_for_bytes_that_keep_coming(esp32, count, waited_ms):
    timeline, uart = talking(esp32)
    timeline.spend(10_000)
    assert uart.any() == 9
    assert uart.read(96) == bytes(range(count))
    assert timeline.now_us / 1000 - 10 == pytest.approx(waited_ms, abs=1)


@pytest.mark.parametrize(("esp32", "kept"), [(False, 32), (True, 128)])
def test_only_the_fifo_listens_while_interrupts_are_masked(esp32, kept):
    timeline, uart = talking(esp32)
    timeline.spend(200_100)
    uart.receive(masked=True)
    timeline.spend(20_000)
    assert uart.read(uart.any()) == bytes([*range(kept), *range(192, 200)])
