"""The I2C bus, in the shape of CircuitPython's busio.I2C, for the Adafruit drivers."""

from time import sleep_us

from machine import I2C, Pin

from clockd.drivers.board import PINS, SPEC

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias, TypeVar

    Buffer: TypeAlias = bytearray | memoryview
    _T = TypeVar("_T", bound=Buffer | bytes)


class Bus:
    def __init__(self) -> None:
        self.stuck = False
        self.reset()

    def reset(self) -> None:
        """Clock out a byte that a chip was left in the middle of, then START and STOP."""
        scl = Pin(PINS["scl"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        sda = Pin(PINS["sda"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(9):
            sleep_us(5)
            if sda.value():
                break
            scl.value(0)
            sleep_us(5)
            scl.value(1)
        self.stuck = not sda.value()
        sda.value(0)
        sleep_us(5)
        sda.value(1)
        # No transfer is longer than 1 ms, so a short timeout keeps a dead bus cheap.
        self._i2c = I2C(SPEC["i2c"], scl=scl, sda=sda, freq=400_000, timeout=5000)

    def answers(self, address: int, probe: bytes = b"\x00") -> bool:
        try:
            self._i2c.writeto(address, probe)
        except OSError:
            return False
        return True

    def send(self, address: int, data: bytearray) -> None:
        """For the tick: unlike `writeto`, its frame is small enough not to be allocated."""
        self._i2c.writeto(address, data)

    def read_registers(self, address: int, first: int, into: "Buffer") -> None:
        """In one transaction. On an ESP32, a write with no STOP would reset the controller."""
        self._i2c.readfrom_mem_into(address, first, into)

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        pass

    def writeto(
        self, address: int, data: "Buffer | bytes", start: int = 0, end: int | None = None
    ) -> None:
        # An empty write is a probe. The rp2 port would bit-bang it; one zero is harmless instead.
        self._i2c.writeto(address, _part(data, start, end) or b"\x00")

    def readfrom_into(
        self, address: int, data: "Buffer", start: int = 0, end: int | None = None
    ) -> None:
        self._i2c.readfrom_into(address, _part(data, start, end))

    def writeto_then_readfrom(
        self,
        address: int,
        out_data: "Buffer",
        in_data: "Buffer",
        out_start: int,
        out_end: int,
        in_start: int,
        in_end: int,
    ) -> None:
        self.read_registers(address, out_data[out_start], _part(in_data, in_start, in_end))


def _part(data: "_T", start: int, end: int | None) -> "_T | memoryview":
    if start == 0 and (end is None or end == len(data)):
        return data
    return memoryview(data)[start:end]
