"""Plays a scenario in virtual time."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from clockd.astro.sidereal import DAY_US
from clockd.basics.instants import parse_iso
from clockd.basics.text import hms
from lastclock.device import sync
from lastclock.device.clock import Clock
from lastclock.device.console import Console
from lastclock.device.hostclock import HostClock
from lastclock.errors import LastclockError, LinkError
from lastclock.iers import earth as iers
from lastclock.install import bundle
from lastclock.sim.fast_board import FastBoard
from lastclock.sim.scenario import Event, Scenario
from lastclock.sim.virtual import VirtualSimulator, VirtualTransport

_IN_TURN = ("set", "sync", "trust", "iers", "look")  # each waits for the one before it
_Look = dict[str, Any]


class _WholeFirmware:
    def __init__(self, world: VirtualSimulator) -> None:
        self.world = world
        self._transport = VirtualTransport(world)
        self._powered = True
        world.set_receiver(attached=False)
        world.set_network(in_range=False)
        world.watch(False)
        world.keep_feed(False)

    def happen(self, event: Event) -> None:
        world, value = self.world, event.value
        if event.kind == "gps":
            world.send("gps", value)
        elif event.kind == "pps":
            world.drive("pps", value)
        elif event.kind == "press":
            world.press(value)
        elif event.kind == "power":
            self._powered = value
            world.power(value)
        else:  # naming a receiver or a network brings it in
            present = {"receiver": {"attached": True}, "network": {"in_range": True}}
            world.adjust(event.kind, present.get(event.kind, {}) | value)

    def _clock(self) -> Clock:
        if not self._powered:
            raise LinkError("the power is off")
        return Clock(self._transport)

    def do(self, event: Event) -> None:
        clock, value = self._clock(), event.value
        if event.kind == "set":
            clock.set(**value)
        elif event.kind == "trust":
            clock.trust(value)
        elif event.kind == "iers":
            clock.load_iers(value)
        else:
            self._transport.error_us = round(value.get("error_s", 0) * 1e6)
            host = HostClock(value.get("synchronised", True), value.get("within_s", 0))
            try:
                sync.sync(Console(self._transport), None, host)
            finally:
                self._transport.error_us = 0

    def look(self) -> _Look:
        world = self.world
        status = self._clock().status()
        ping = Console(self._transport).request("ping")
        fast_ms = None
        if ping["utc"]:
            day, us = parse_iso(ping["utc"])
            fast_ms = (day * DAY_US + us - world.true_us_of(ping["ticks"])) / 1000
        # A digit may be half drawn, or a new picture may be waiting for its turn.
        for _ in range(100 if status.last and status.display else 0):
            if world.shown() is not None:
                break
            world.run(0.01)
        second = world.shown()
        digits = None if second is None else hms(second)
        return {"status": asdict(status), "fast_ms": fast_ms, "digits": digits}


class _TimebaseAlone:
    def __init__(self, world: FastBoard) -> None:
        self.world = world

    def happen(self, event: Event) -> None:
        if event.kind == "power":
            self.world.power(event.value)
        else:
            self.world.adjust(event.kind, event.value)

    def do(self, event: Event) -> None:
        board, value = self.world, event.value
        if event.kind == "set":
            board.set(value)
        elif event.kind == "iers":
            board.load_table(iers.load(value).table(board.now_us // DAY_US)[0])
        elif event.kind == "trust":
            board.trust(value)
        else:
            board.sync(**value)

    def look(self) -> _Look:
        view, fast_us = self.world.view(), self.world.fast_us()
        status = {
            "state": view.problem or "ok",
            "valid": view.problem is None,
            "error_bound_ms": view.bound_us / 1000 if view.running else None,
            "source": view.source,
            "rate_doubted": view.rate_doubted,
        }
        return {"status": status, "fast_ms": None if fast_us is None else fast_us / 1000}


@contextmanager
def _stage(
    scenario: Scenario, board: FastBoard | None
) -> Iterator[_WholeFirmware | _TimebaseAlone]:
    if board or scenario.fast:
        yield _TimebaseAlone(board or FastBoard(scenario.start_us))
        return
    with tempfile.TemporaryDirectory(prefix="lastclock-") as folder:
        flash = Path(folder) / "flash"
        bundle.write(bundle.build(scenario.board), flash)
        with VirtualSimulator(flash, scenario.board, scenario.start_us, scenario.panel) as world:
            yield _WholeFirmware(world)


def play(
    scenario: Scenario, warn: Callable[[str], None], board: FastBoard | None = None
) -> Iterator[_Look]:
    """Each look as it is taken. A command that fails is a warning, since that may be the point."""
    with _stage(scenario, board) as stage:
        world = stage.world
        for event in scenario.events:
            if event.kind not in _IN_TURN:
                world.schedule(event.at_us, partial(stage.happen, event))
        for event in (event for event in scenario.events if event.kind in _IN_TURN):
            world.run(max(0, event.at_us - world.now_us) / 1e6)
            seen: _Look = {"status": None, "fast_ms": None} | (
                {} if scenario.fast else {"digits": None}
            )
            try:
                if event.kind == "look":
                    seen = stage.look()
                else:
                    stage.do(event)
            except (LastclockError, OSError, ValueError) as error:
                warn(f"line {event.line}: {event.kind} failed: {error}")
            if event.kind == "look":
                yield {"at": (world.now_us - scenario.start_us) / 1e6} | seen
