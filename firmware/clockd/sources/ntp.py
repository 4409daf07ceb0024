"""NTP, for the time and for UT1: when to ask, and how it went. Loaded only when it is on."""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from clockd.drivers.radio import Radio
from clockd.runtime.tasks import IDLE, LOAD_US
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.runtime.tasks import Steps
    from clockd.timebase.records import Sample
    from clockd.timebase.view import View

_FIRST_S = const(16)
_POLL_S = const(256)
_LONGEST_S = const(4096)
_DAY_S = const(86400)


class Server:
    def __init__(self, setting: str, address: str) -> None:
        self.setting, self.address = setting, address
        self.state, self.ip = "starting", ""
        self.due_ms = ticks_ms()
        self.retry_s = self.poll_s = _FIRST_S


class Part:
    def __init__(self, time: "View", offer: "Callable[[Sample], bool]") -> None:
        self._time, self._offer = time, offer
        self._radio = Radio()
        named = ("ntp", time.values["ntp"]), ("ut1_server", time.values["ut1_server"])
        self.servers = [Server(setting, address) for setting, address in named if address]

    def close(self) -> None:
        self._radio.close()

    def _ask(self, server: Server) -> "Steps[Sample]":
        yield LOAD_US
        from clockd.sources import ntp_client

        sample, server.ip = yield from ntp_client.ask(
            self._time, self._radio, server.setting, server.address, server.ip
        )
        return sample

    def _visit(self, server: Server) -> "Steps[int]":
        """Returns the seconds until the next visit."""
        daily = server.setting == "ut1_server"
        if daily and not self._time.running:  # there is no UTC to subtract yet
            return 1
        try:
            sample = yield from self._ask(server)
            yield LOAD_US  # for whatever judges it
            agrees = self._offer(sample)
        except (OSError, ValueError) as error:
            server.state, server.ip = str(error), ""
            events.add("%s: %s" % (server.setting, server.state))
            wait_s = server.retry_s
            if server.state.startswith("kiss"):
                wait_s = _LONGEST_S if server.state.endswith("RATE") and not daily else _DAY_S
            elif daily:  # a value that was refused would only be given again
                wait_s = max(wait_s, _POLL_S) if isinstance(error, OSError) else _DAY_S
            server.retry_s = min(2 * wait_s, _DAY_S if daily else _LONGEST_S)
            return wait_s
        server.state = "ok" if agrees else "disagrees with the clock"
        server.retry_s = _FIRST_S
        # Soon at first, which is when a wrong rate or a wrong sync would show.
        server.poll_s = min(2 * server.poll_s, _POLL_S) if agrees else 64
        return _DAY_S if daily else server.poll_s

    def steps(self) -> "Steps[None]":
        while True:
            for server in self.servers:
                if ticks_diff(ticks_ms(), server.due_ms) >= 0:
                    wait_s = yield from self._visit(server)
                    server.due_ms = ticks_add(ticks_ms(), wait_s * 1000)
            yield IDLE
