"""`serve`'s caretaker on a rig, in virtual time."""

from lastclock.serve import journal, reports
from lastclock.serve.caretaker import Caretaker

NTP = {"ntp": "time.test", "wifi_ssid": "NetOfTheDome", "wifi_password": "OpenSesame"}


class Served:
    def __init__(self, rig, host_error_s=None):
        self.rig, self.lines, self.trouble = rig, [], None
        self.caretaker = Caretaker(
            self._connect, self.lines.append, host_error_s, journal.bookmark_path("rig")
        )

    def _connect(self):
        if self.trouble:
            raise self.trouble
        return self.rig.transport

    def visit(self, times=1):
        """Returns the lines that it logged."""
        before = len(self.lines)
        for _ in range(times):
            self.rig.run(self.caretaker.visit())
        return "\n".join(self.lines[before:])

    def report(self, kind=reports.status):
        transport = self.rig.transport
        return kind(self.caretaker.knowledge, transport.monotonic_s(), transport.utc_us())
