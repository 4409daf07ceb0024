"""NTP as a time source: when to ask, and how it went. Loaded only when it is on."""

from micropython import const

from clockd.drivers.radio import Radio, pause
from clockd.runtime.tasks import LOAD_US
from clockd.storage import events

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from clockd.runtime.tasks import Steps
    from clockd.timebase.records import Sample
    from clockd.timebase.view import View

_POLL_S = const(256)
_LONGEST_S = const(4096)


class Part:
    def __init__(self, time: "View", offer: "Callable[[Sample], bool]") -> None:
        self._time, self._offer = time, offer
        self._radio = Radio()
        self.state = "starting"

    def close(self) -> None:
        self._radio.close()

    def report(self) -> dict[str, object]:
        return {"state": self.state}

    def _ask(self, ip: str) -> "Steps[tuple[Sample, str]]":
        yield LOAD_US
        from clockd.sources import ntp_client

        return (yield from ntp_client.ask(self._time, self._radio, ip))

    def steps(self) -> "Steps[None]":
        retry_s = poll_s = 16
        ip = ""
        while True:
            try:
                sample, ip = yield from self._ask(ip)
                yield LOAD_US  # for the jury
                agrees = self._offer(sample)
                self.state = "ok" if agrees else "disagrees with the clock"
                # Soon at first, which is when a wrong rate or a wrong sync would show.
                retry_s, poll_s = 16, min(2 * poll_s, _POLL_S) if agrees else 64
                wait_s = poll_s
            except (OSError, ValueError) as error:
                self.state, ip = str(error), ""
                events.add("ntp: " + self.state)
                if self.state.startswith("kiss"):
                    retry_s = _LONGEST_S if self.state.endswith("RATE") else 86400
                wait_s, retry_s = retry_s, min(2 * retry_s, _LONGEST_S)
            yield from pause(wait_s * 1000)
