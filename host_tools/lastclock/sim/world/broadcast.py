"""What a GPS receiver puts out in each second: its pulses and its bytes. Runs on CPython too."""

import time

_UNIX_2000_S = 946_684_800
_PLACE = "3826.00000,N,07950.40000,W"


def sentence(body: str) -> bytes:
    check = 0
    for character in body:
        check ^= ord(character)
    return ("$%s*%02X\r\n" % (body, check)).encode()


_GSV = sentence("GPGSV,3,1,11,03,03,111,00,04,15,270,00,06,01,010,00,13,06,292,00")
_UBX = b"\xb5\x62\x01\x07\x5c\x00" + bytes(n * 37 % 256 for n in range(94))


class Broadcast:
    def __init__(self) -> None:
        self.attached = self.fix = self.pps = True
        self.ublox = self.asked = False  # it answers $PUBX,04; and has just been asked
        self.talks = "rmc"
        self.status, self.position = "A", True  # what RMC says while it has a fix
        self.error_s = 0  # added to the time that it reports
        self.delay_us, self.wander_us = 180_000, 60_000
        self.fixes_hz = self.pulses_hz = self.rmc_every_s = 1
        self.tag_us = self.gsv_first = self.void_every_s = self.pulse_late_us = 0
        self.pulse_width_us, self.pulse_low = 100_000, False
        self.hoard_s = 0  # keeps this many seconds of sentences, then sends them all at once
        self._hoard: list[bytes] = []

    def edges(self) -> list[tuple[int, int]]:
        """Microseconds into the second, and the level from then on."""
        found = []
        period_us = 1_000_000 // self.pulses_hz
        for number in range(self.pulses_hz if self.pps else 0):
            at_us = self.pulse_late_us + number * period_us
            found.append((at_us, int(not self.pulse_low)))
            found.append((at_us + min(self.pulse_width_us, period_us - 1), int(self.pulse_low)))
        return found

    def bursts(self, utc_s: int, leaping: bool) -> list[tuple[int, bytes]]:
        """Microseconds after the second began, and the bytes that start then."""
        found = []
        for number in range(self.fixes_hz):
            tag_us = (self.tag_us + number * 1_000_000 // self.fixes_hz) % 1_000_000
            wander_us = (utc_s * 10 + number) * 7919 % (self.wander_us + 1)
            found.append((tag_us + self.delay_us + wander_us, self._burst(utc_s, leaping, tag_us)))
        found.sort()
        if self.hoard_s:
            self.hoard_s -= 1
            self._hoard += [data for _, data in found]
            return []
        hoard, self._hoard = self._hoard, []
        return [(found[0][0], data) for data in hoard] + found

    def _burst(self, utc_s: int, leaping: bool, tag_us: int) -> bytes:
        if self.talks == "binary":
            return _UBX
        year, month, day, hour, minute, second = time.gmtime(_UNIX_2000_S + utc_s + self.error_s)[
            :6
        ]
        clock = "%02d%02d%02d.%03d" % (hour, minute, second + leaping, tag_us // 1000)
        date = "%02d%02d%02d" % (day, month, year % 100)
        data = _GSV * self.gsv_first
        if self.talks == "zda":
            return data + sentence("GPZDA,%s,%02d,%02d,%d,00,00" % (clock, day, month, year))
        fix = self.fix and not (self.void_every_s and utc_s % self.void_every_s == 0)
        status, mode = (self.status, self.status) if fix else ("V", "N")
        place = _PLACE if self.position else ",,,"
        if utc_s % self.rmc_every_s == 0:
            data += sentence("GNRMC,%s,%s,%s,0.01,,%s,,,%s" % (clock, status, place, date, mode))
        if not self.gsv_first:
            data += sentence("GNGGA,%s,%s,%d,09,0.9,807.0,M,-32.0,M,," % (clock, place, fix))
        if self.asked and self.ublox:
            leap = "%dD" % (18 - self.error_s) if 0 < self.error_s < 5 else "18"
            data += sentence("PUBX,04,%s,%s,0.00,2450,%s,0,0.0,21" % (clock, date, leap))
        self.asked = False
        return data
