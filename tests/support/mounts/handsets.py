"""The NexStar and SynScan handsets, from INDI's drivers for them."""

from datetime import datetime, timedelta
from typing import ClassVar

from support.mounts.base import Mount


def _text(*values):
    return "".join(chr(value & 255) for value in values) + "#"


def _angle(value):
    arcsec = round(abs(value) * 3600)
    return arcsec // 3600, arcsec // 60 % 60, arcsec % 60, value < 0


class NexStar(Mount):
    setting = "nexstar"
    zones_an_hour: ClassVar = {"h": 1}  # by the letter that reads the time
    yes, no = "\1#", "\0#"
    lengths: ClassVar = {"H": 9, "I": 9, "W": 9, "K": 2, "P": 8, "T": 2}
    # What the drivers ask as they connect. It is an AVX.
    constants: ClassVar = {"V": "\x04\x15#", "m": "\x14#", "p": "W#", "T": "#"}

    def __init__(self):
        super().__init__()
        self.summer = True

    def command_in(self, pending):
        return pending if len(pending) == self.lengths.get(pending[0], 1) else None

    def writes(self):
        return [command for command in self.heard if command[0] in "HIW"]

    def answer(self, command):
        letter, data = command[0], [ord(c) for c in command[1:]]
        if letter.isupper() and letter.lower() in self.zones_an_hour:
            hour, minute, second, month, day, year, zone, self.summer = data
            self.zone_h = (zone - 256 * (zone > 127)) / self.zones_an_hour[letter.lower()]
            self.ahead += datetime(2000 + year, month, day, hour, minute, second) - self.local()
            return "#"
        if letter == "W":
            self.latitude, self.east_deg = (
                timedelta(hours=d, minutes=m, seconds=s) / timedelta(hours=-1 if minus else 1)
                for d, m, s, minus in (data[:4], data[4:])
            )
            return "#"
        if letter == "P":  # passed to a motor, or to a focuser that is not there
            return _text(*[7] * data[6], *[0] * (data[1] not in (16, 17)))
        now = self.local()
        clock = (now.hour, now.minute, now.second, now.month, now.day, now.year - 2000)
        if letter in self.zones_an_hour:
            return _text(*clock, int(self.zone_h * self.zones_an_hour[letter]), self.summer)
        axes = f"{int(self.hour_angle_deg() / 360 * 2**24) << 8:08X},20000000#"
        return (
            self.constants
            | {
                "K": command[1:] + "#",
                "J": self.yes if self.aligned else self.no,
                "w": _text(*_angle(self.latitude), *_angle(self.east_deg)),
                "L": "1#" if self.motion == "slewing" else "0#",  # only a goto counts
                "t": _text(2 if self.motion == "tracking" else 0),
                "z": axes,
                "e": axes,
            }
        ).get(letter, "")


class NexStarPlus(NexStar):
    """Version 5.28, which also has its zone in quarters of an hour."""

    zones_an_hour: ClassVar = {"h": 1, "i": 4}
    constants = NexStar.constants | {"V": "\x05\x1c#", "v": "\x11#"}


class SynScan(NexStar):
    setting, yes, no = "synscan", "1#", "0#"
    constants = NexStar.constants | {"V": "042705#", "m": "\x01#"}
