"""A GPS receiver: a pulse on each second, and then the sentences that name it."""

import time

from timeline import NEVER_US, UNIX_2000_US, Alarm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from world import World


def sentence(body: str) -> bytes:
    check = 0
    for character in body:
        check ^= ord(character)
    return ("$%s*%02X\r\n" % (body, check)).encode()


class GpsReceiver:
    def __init__(self, world: "World") -> None:
        self._world = world
        self.attached = self.fix = self.pps = True
        self.ublox = False  # answers $PUBX,04
        self.error_s = 0  # added to the time that it reports
        self.pulse_late_us = 0
        self.delay_us = 180_000
        self.wander_us = 60_000
        self.hoard_s = 0  # keeps this many seconds of sentences, then sends them all at once
        self.script: list[bytes] = []  # sent instead, one item a second
        self._hoard: list[bytes] = []
        self._asked = False
        self._pulse = Alarm(world.timeline, self._on_pulse)
        self._speak = Alarm(world.timeline, self._on_speak)
        world.gps_uart.on_output = self._hear

    def power(self, on: bool) -> None:
        next_us = (self._world.timeline.now_us // 1_000_000 + 1) * 1_000_000
        self._pulse.set(next_us + self.pulse_late_us if on else NEVER_US)

    def _hear(self, start_us: int, data: bytes) -> None:
        self._asked = data == b"$PUBX,04*37\r\n"

    def _on_pulse(self) -> None:
        self.power(True)
        world = self._world
        if self.attached and world.gps_uart.baud:
            if self.pps:
                world.wires.drive("pps", 0)
                world.wires.drive("pps", 1)
            now_us = world.timeline.now_us
            self._speak.set(now_us + self.delay_us + now_us // 1_000_000 * 7919 % self.wander_us)

    def _on_speak(self) -> None:
        world = self._world
        utc_s, leaping = world.utc(world.timeline.now_us // 1_000_000)
        year, month, day, hour, minute, second = time.gmtime(
            UNIX_2000_US // 1_000_000 + utc_s + self.error_s
        )[:6]
        clock = "%02d%02d%02d.00" % (hour, minute, second + leaping)
        date = "%02d%02d%02d" % (day, month, year % 100)
        place = "3826.00000,N,07950.40000,W"
        status, mode = ("A", "A") if self.fix else ("V", "N")
        data = sentence("GNRMC,%s,%s,%s,0.01,,%s,,,%s" % (clock, status, place, date, mode))
        data += sentence("GNGGA,%s,%s,%d,09,0.9,807.0,M,-32.0,M,," % (clock, place, self.fix))
        if self._asked and self.ublox:
            leap = "%dD" % (18 - self.error_s) if 0 < self.error_s < 5 else "18"
            data += sentence("PUBX,04,%s,%s,0.00,2450,%s,0,0.0,21" % (clock, date, leap))
        self._asked = False
        self._hoard.append(self.script.pop(0) if self.script else data)
        if self.hoard_s:
            self.hoard_s -= 1
        else:
            while self._hoard:
                world.gps_uart.arrive(self._hoard.pop(0))
