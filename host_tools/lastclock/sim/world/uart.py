"""One UART of the board, after MicroPython 1.28's machine_uart.c. Runs on CPython too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ports import Pty
    from timeline import Timeline

_BYTE_US_BAUD = 10_000_000  # ten bits a byte


class Uart:
    """Bytes take their time on the wire, both ways."""

    def __init__(self, timeline: "Timeline", esp32: bool) -> None:
        self._timeline = timeline
        self._esp32 = esp32
        self._fifo_bytes = 128 if esp32 else 32
        self.pty: Pty | None = None
        self.baud = 0  # zero while the firmware has it closed
        self.on_output: Callable[[int, bytes], None] = lambda start_us, data: None
        self._tx_room = self._rx_room = 256
        self._free_us = self._quiet_us = 0  # when each direction's last byte will have passed
        self._sending = self._received = b""
        self._wire: list[tuple[int, bytes]] = []  # on their way, each run with when it starts
        self._passed = 0  # of the first run

    def init(self, baud: int, txbuf: int, rxbuf: int) -> None:
        if self._esp32 and min(txbuf, rxbuf) <= self._fifo_bytes:  # as uart_driver_install
            raise OSError("ESP_FAIL")
        self.deinit()
        self.baud, self._tx_room, self._rx_room = baud, txbuf, rxbuf

    def deinit(self) -> None:
        self.baud = self._passed = self._quiet_us = 0
        self._sending = self._received = b""
        self._wire = []

    def arrive(self, data: bytes, at_us: int = 0) -> None:
        """These start down the wire now or at that time, behind any that are still on it."""
        if self.baud and data:
            start_us = max(at_us, self._timeline.now_us, self._quiet_us)
            self._quiet_us = start_us + len(data) * _BYTE_US_BAUD // self.baud
            self._wire.append((start_us, data))

    def wire_busy_us(self) -> int:
        return max(0, self._quiet_us - self._timeline.now_us)

    def next_byte_us(self) -> int | None:
        if not self._wire:
            return None
        return self._wire[0][0] + (self._passed + 1) * _BYTE_US_BAUD // self.baud + 1

    def receive(self, masked: bool = False) -> None:
        """Take in what has come. With interrupts `masked` since the last call, only the FIFO
        could hold it."""
        room = self._rx_room + self._fifo_bytes - len(self._received)
        if masked:
            room = min(room, self._fifo_bytes)
        while self._wire:
            start_us, data = self._wire[0]
            due = min(len(data), (self._timeline.now_us - start_us) * self.baud // _BYTE_US_BAUD)
            if due <= self._passed:
                return
            kept = data[self._passed : min(due, self._passed + room)]
            self._received += kept
            room -= len(kept)
            self._passed = due
            if due == len(data):
                self._wire.pop(0)
                self._passed = 0

    def _backlog(self) -> int:
        return max(0, (self._free_us - self._timeline.now_us) * self.baud // _BYTE_US_BAUD)

    def pump(self) -> None:
        if self.pty:
            if self.wire_busy_us() < 100_000 and (data := self.pty.read()):
                self.arrive(data, self._timeline.wall_us())
            sent = len(self._sending) - self._backlog()
            if sent > 0:
                self.pty.write(self._sending[:sent])
                self._sending = self._sending[sent:]

    def any(self) -> int:
        self.pump()
        self.receive()
        return min(len(self._received), self._rx_room)

    def readable(self) -> bool:
        return self.any() > 0

    def read(self, count: int) -> bytes | None:
        """Even with timeout=0, rp2 waits a character's time and more for each further byte."""
        data = b""
        waited_us = 0
        while True:
            self.receive()
            taken = self._received[: count - len(data)]
            self._received = self._received[len(taken) :]
            data += taken
            waited_us = 0 if taken else waited_us + 100
            timeout_ms = 13000 // self.baud + 1 if data else 0
            if len(data) == count or self._esp32 or waited_us > timeout_ms * 1000 + 500:
                return data or None
            self._timeline.spend(100)

    def write(self, data: bytes) -> int:
        data = bytes(data[: max(0, self._tx_room - self._backlog())])
        start_us = max(self._timeline.glance(), self._free_us)
        self._free_us = start_us + len(data) * _BYTE_US_BAUD // self.baud
        if self.pty:
            self._sending += data
            self.pump()
        self.on_output(start_us, data)
        return len(data)
