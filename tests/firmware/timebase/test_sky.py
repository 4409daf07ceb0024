"""The hourly anchor is loaded late, which a full heap may refuse to load."""

from types import SimpleNamespace

import pytest

from clockd.timebase import anchor
from clockd.timebase.earth import Earth
from clockd.timebase.sky import Sky


class Running:
    def __init__(self):
        self.clock = SimpleNamespace(tai_s=850_000_000)
        self.sky = Sky(self.clock, Earth())
        self.sky.dated = True
        self.sky.move(0)

    def run(self, seconds):
        steps = self.sky.steps()
        for _ in range(seconds):
            for _ in range(200):
                next(steps)
            self.clock.tai_s += 1
            self.sky.follow()


def refuse(*_):
    raise MemoryError


def test_the_old_longitude_is_not_shown_while_the_new_one_cannot_be_worked_out(monkeypatch):
    running = Running()
    running.run(2)
    sky, instant_tai_s = running.sky, running.clock.tai_s
    greenwich_s = sky.at(instant_tai_s, 0)[0]
    with monkeypatch.context() as full:
        full.setattr(anchor, "local_ns", refuse)
        sky.move(15 * 10**9)
        with pytest.raises(MemoryError):
            running.run(1)
        assert not sky.ready
    running.run(2)
    assert sky.ready
    assert (sky.at(instant_tai_s, 0)[0] - greenwich_s) % 86400 == 3600
