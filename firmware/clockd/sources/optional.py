"""Starts and stops the optional time sources, importing each only when it is turned on."""

from clockd import events
from clockd.drivers import board
from clockd.tasks import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.sources.gps import Gps
    from clockd.sources.ntp import Ntp
    from clockd.timebase.state import Timebase


class Sources:
    def __init__(self, time: "Timebase") -> None:
        self._time = time
        self.gps: Gps | None = None
        self.ntp: Ntp | None = None
        self.tasks: dict[str, Task] = {}
        self._gps_key = self._ntp_key = ("", "", "")

    def configure(self) -> None:
        time, values = self._time, self._time.values
        key = (values["gps"], values["gps_baud"], "")
        if key != self._gps_key:
            self._gps_key = key
            if self.gps:
                self.gps.close()
                self.gps = None
                del self.tasks["gps"]
            if key[0] == "on":
                from clockd.sources.gps import Gps
                from clockd.sources.gps_sentences import Receiver

                uart = board.uart("gps", int(key[1]), 160, 768)
                self.gps = Gps(time, uart, board.Stamps("pps", False), Receiver())
                self.tasks["gps"] = Task(self.gps.steps())
        key = (values["ntp"], values["wifi_ssid"], values["wifi_password"])
        if key != self._ntp_key:
            self._ntp_key = key
            if self.ntp:
                self.ntp.close()
                self.ntp = None
                del self.tasks["ntp"]
            if key[0] and key[1] and board.SPEC["wifi"]:
                from clockd.drivers.wifi import Wifi
                from clockd.sources.ntp import Ntp

                try:
                    self.ntp = Ntp(time, Wifi(key[1], key[2]), key[0])
                    self.tasks["ntp"] = Task(self.ntp.steps())
                except OSError as error:  # a dead radio must not cost the clock
                    events.add("wifi: %s" % error)
