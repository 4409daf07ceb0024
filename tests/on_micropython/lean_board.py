"""The least hardware on which the daemon keeps time. Unlike the simulator's, it never allocates,
so it can share the wasm build's 32-bit heap without blurring what the firmware uses."""

import select
import sys

REGISTERS = bytearray(0x13)
now = [0, 0]  # microseconds, and the RTC's register pointer
edge_handler = []


def spend(us):
    left_us = 1_000_000 - now[0] % 1_000_000
    if us >= left_us:
        now[0] += left_us
        us -= left_us
        REGISTERS[0] += 7 if REGISTERS[0] & 15 == 9 else 1  # good until the minute ends
        if edge_handler:
            edge_handler[0](None)
    now[0] += us


class Anything:
    IN = OUT = OPEN_DRAIN = PULL_UP = IRQ_RISING = IRQ_FALLING = PM_NONE = 0

    def __init__(self, *_, **options):
        self.buffers = bytearray(options.get("txbuf", 0) + options.get("rxbuf", 0))

    def value(self, level=None):
        return 1

    def irq(self, handler, trigger, hard):
        edge_handler.append(handler)

    def writeto(self, address, data, stop=True):
        now[1] = data[0]

    def readfrom_into(self, address, data):
        for at in range(len(data)):
            data[at] = REGISTERS[now[1] + at]

    def readfrom_mem_into(self, address, register, data):
        now[1] = register
        self.readfrom_into(address, data)

    def ipoll(self, timeout_ms):
        spend(timeout_ms * 1000)
        return ()

    def nothing(self, a=0, b=0, pm=0):
        return 0

    register = feed = any = write = active = config = isconnected = connect = disconnect = nothing


class Modules:
    Pin = I2C = SoftSPI = UART = WDT = WLAN = poll = Anything
    POLLIN, POLLOUT, STA_IF = select.POLLIN, select.POLLOUT, 0
    sleep_us = sleep_ms = spend

    def collect():
        pass

    def mem_free():
        return 1 << 20

    def threshold(size):
        pass

    def ticks_us():
        spend(10)
        return now[0]

    def ticks_ms():
        return now[0] // 1000

    def ticks_add(ticks, delta):
        return ticks + delta

    def ticks_diff(end, start):
        return end - start


for name in ("machine", "time", "select", "network", "socket"):
    sys.modules[name] = Modules


def prepare(folder, registers):
    """The wasm build's collector misses roots on its stack, so the daemon must not call it."""
    REGISTERS[:] = registers
    sys.path[:] = [folder]
    from clockd.runtime import memory

    memory.gc = Modules
