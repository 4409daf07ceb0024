"""Reads a GPS receiver's NMEA. Loaded only when GPS is on."""

from clockd.basics.civil import day_of
from clockd.basics.const import const
from clockd.basics.instants import parse_hms_us
from clockd.basics.sentence import frame, unframe
from clockd.basics.text import parse_fixed

_MODE = const(12)  # RMC's field, from NMEA 2.3 on
_LEAPS = const(6)  # PUBX,04's, which ends in D while it is the firmware's default


def _ndeg(text: str, letter: str, letters: tuple[str, str], limit_deg: int) -> int:
    degrees, minutes = divmod(parse_fixed(text, 9), 100_000_000_000)
    ndeg = degrees * 1_000_000_000 + minutes // 60
    if not 0 <= ndeg <= limit_deg * 1_000_000_000:
        raise ValueError
    return -ndeg if letters.index(letter) else ndeg


class Receiver:
    LEAP_QUERY = frame("PUBX,04")  # u-blox only; others ignore it

    def __init__(self) -> None:
        self._line = b""
        self.leap_known = False
        self.lists = False  # whether to check every line, so as to say what is `heard`
        self.heard: list[str] = []
        self.position_ndeg: tuple[int, int] | None = None  # latitude, longitude

    def receive(self, data: bytes) -> list[tuple[int, int] | None]:
        """For each whole RMC: its UTC day, taken as 20xx, and microsecond; or None with no fix."""
        lines = (self._line + data).split(b"\n")
        self._line = lines.pop()[-120:]
        fixes = []
        for line in lines:
            try:
                if b"RMC," in line or b"PUBX,04," in line:
                    fields = unframe(line[-120:])
                    if fields[0] == "PUBX":
                        self.leap_known = fields[_LEAPS].isdigit()
                    elif fields[0][2:] == "RMC" and fields[0][0] != "P":
                        fixes.append(self._fix(fields))
                elif self.lists and len(self.heard) < 8:
                    name = unframe(line[-120:])[0][:6]
                    name = name if name[0] == "P" else name[2:]
                    if name not in self.heard:
                        self.heard.append(name)
            except (ValueError, IndexError):
                pass
        return fixes

    def _fix(self, fields: list[str]) -> tuple[int, int] | None:
        time, status, north, north_south, east, east_west, _, _, date = fields[1:10]
        # D is a differential fix. Estimated, manual and simulated ones have no satellite's time.
        mode = fields[_MODE] if len(fields) > _MODE else ""
        if status not in ("A", "D") or mode in ("N", "E", "M", "S") or len(date) != 6 or not time:
            return None
        day = day_of(2000 + int(date[4:]), int(date[2:4]), int(date[:2]))
        us = parse_hms_us("%s:%s:%s" % (time[:2], time[2:4], time[4:]))
        self.position_ndeg = None
        if north and east:  # a receiver that is only for timing may leave them out
            self.position_ndeg = (
                _ndeg(north, north_south, ("N", "S"), 90),
                _ndeg(east, east_west, ("E", "W"), 180),
            )
        return day, us
