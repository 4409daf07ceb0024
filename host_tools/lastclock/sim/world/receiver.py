"""Wires a GPS receiver's broadcast to the board's pulse pin and UART."""

from broadcast import Broadcast
from timeline import NEVER_US, Alarm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from timeline import Timeline
    from uart import Uart
    from wires import Wires


class Receiver:
    def __init__(
        self,
        timeline: "Timeline",
        wires: "Wires",
        uart: "Uart",
        utc: "Callable[[int], tuple[int, bool]]",
    ) -> None:
        self._timeline, self._wires, self._uart, self._utc = timeline, wires, uart, utc
        self.broadcast = Broadcast()
        self._edges: list[tuple[int, int]] = []
        self._second = Alarm(timeline, self._on_second)
        self._edge = Alarm(timeline, self._on_edge)
        uart.on_output = self._hear

    def power(self, on: bool) -> None:
        next_us = (self._timeline.now_us // 1_000_000 + 1) * 1_000_000
        self._second.set(next_us if on else NEVER_US)

    def _hear(self, start_us: int, data: bytes) -> None:
        self.broadcast.asked = data == b"$PUBX,04*37\r\n"

    def _on_second(self) -> None:
        self.power(True)
        true_s = self._timeline.now_us // 1_000_000
        if self.broadcast.attached and self._uart.baud:
            self._edges += [
                (true_s * 1_000_000 + us, level) for us, level in self.broadcast.edges()
            ]
            self._edges.sort()
            self._plan_edge()
            if self._uart.wire_busy_us() < 3_000_000:  # or its own buffer is full
                for us, data in self.broadcast.bursts(*self._utc(true_s)):
                    self._uart.arrive(data, true_s * 1_000_000 + us)

    def _plan_edge(self) -> None:
        self._edge.set(self._edges[0][0] if self._edges else NEVER_US)

    def _on_edge(self) -> None:
        self._wires.drive("pps", self._edges.pop(0)[1])
        self._plan_edge()
