"""Things that are to happen in a simulated world."""

import heapq
from collections.abc import Callable
from itertools import count


class Agenda:
    def __init__(self) -> None:
        self._entries: list[tuple[int, int, Callable[[], object]]] = []
        self._numbers = count()  # keeps the order of those that fall together

    def add(self, at_us: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._entries, (at_us, next(self._numbers), action))

    def next_us(self, latest_us: int) -> int:
        return min(latest_us, self._entries[0][0]) if self._entries else latest_us

    def act(self, now_us: int) -> None:
        while self._entries and self._entries[0][0] <= now_us:
            heapq.heappop(self._entries)[2]()
