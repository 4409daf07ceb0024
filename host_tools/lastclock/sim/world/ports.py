"""The USB console, and the pseudo-terminals in which the serial lines end in real time."""

import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from timeline import Timeline


class Pty:
    """The master side. As on a real line, what is sent while nobody listens is lost."""

    def __init__(self, descriptor: int) -> None:
        self.file: Any = open(descriptor, "r+b")  # noqa: SIM115
        self._poller = select.poll()
        self._poller.register(self.file, select.POLLIN | select.POLLOUT)
        self.flags = select.POLLHUP

    def is_open(self) -> bool:
        self.flags = 0
        for _, flags in self._poller.ipoll(0):
            self.flags = flags
        return not self.flags & select.POLLHUP

    def read(self) -> bytes:
        self.is_open()
        try:
            return (self.file.read(256) or b"") if self.flags & select.POLLIN else b""
        except OSError:
            return b""

    def write(self, data: bytes) -> int:
        try:
            return (self.file.write(data) or 0) if self.is_open() else len(data)
        except OSError:
            return 0


class Inbox:
    def __init__(self, size: int) -> None:
        self.size = size
        self._data = b""
        self._at = 0

    def __len__(self) -> int:
        return len(self._data) - self._at

    def put(self, data: bytes) -> None:
        self._data, self._at = self._data[self._at :] + data, 0

    def take(self, count: int) -> bytes:
        data = self._data[self._at : self._at + count]
        self._at += len(data)
        return data


class UsbConsole:
    """MicroPython's CDC console, with its 256-byte FIFO and its 500 ms stall when that is full."""

    def __init__(self, timeline: "Timeline", esp32: bool) -> None:
        self._timeline = timeline
        self._esp32 = esp32
        self.buffer = self
        self.pty: Pty | None = None
        self.inbox = Inbox(512)
        self.fifo = bytearray()
        self.host_reads = True
        self.on_output: Callable[[bytes], None] = lambda data: None
        self.interrupt_byte = 3
        self.interrupted = False

    def arrive(self, data: bytes) -> None:
        if self.interrupt_byte == 3 and b"\x03" in data:
            self.inbox.take(len(self.inbox))
            data = data[data.rindex(b"\x03") + 1 :]
            self.interrupted = True
        self.inbox.put(data)

    def pump(self) -> None:
        if self.pty and len(self.inbox) < self.inbox.size:
            data = self.pty.read()
            self.arrive(data)
            if data:
                self._timeline.catch_up()
        if self.fifo and self.host_reads:
            data = bytes(self.fifo)
            self.fifo = self.fifo[self.pty.write(data) if self.pty else len(data) :]
            self.on_output(data)

    def readable(self) -> bool:
        if not len(self.inbox):
            self.pump()
        return len(self.inbox) > 0

    def writable(self) -> bool:
        if len(self.fifo) >= 256:
            self.pump()
        return self._esp32 or len(self.fifo) < 256

    def readinto(self, buffer: bytearray) -> int:
        for at in range(len(buffer)):
            while not self.readable():
                self._timeline.spend(1000)
            buffer[at] = self.inbox.take(1)[0]
        return len(buffer)

    def write(self, data: bytes) -> int:
        for byte in data:
            waited_ms = 0
            while len(self.fifo) >= 256 and waited_ms < 500:
                self._timeline.spend(1000)
                self.pump()
                waited_ms += 1
            if waited_ms == 500:
                break
            self.fifo.append(byte)
        self.pump()
        return len(data)
