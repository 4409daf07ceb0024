"""The closed LX200 firmwares, from INDI's drivers and INDIGO's digest of the makers' documents."""

import re
from datetime import datetime, timedelta
from functools import reduce
from operator import xor
from typing import ClassVar

from support import truth
from support.mounts.base import Mount


def degrees(text):
    parts = [float(part) for part in re.split(r"[*:]", text.lstrip("+-"))]
    return (-1 if text[0] == "-" else 1) * sum(part / 60**n for n, part in enumerate(parts))


def dms(value, digits, seconds, signed=True, mark="\xdf"):
    total = round(abs(value) * 3600)
    text = f"{total // 3600:0{digits}}{mark}{total // 60 % 60:02}" + f":{total % 60:02}" * seconds
    return ("-" if value < 0 else "+") * signed + text + "#"


def hms(seconds, places=0):
    text = f"{datetime.min + timedelta(seconds=seconds % 86400):%H:%M:%S.%f}"
    return text[: 9 + places].rstrip(".") + "#"


def checked(text):
    """With Gemini's checksum."""
    return text + chr(reduce(xor, text.encode()) % 128 + 64) + "#"


class Meade(Mount):
    """An Autostar."""

    setting, within_s = "meade", 2.05  # a site in whole arcminutes
    forms: ClassVar = {
        "G": r"[+-]\d\d?(\.\d)?",
        "g": r"-?\d{2,3}\*\d\d",
        "t": r"[+-]\d\d\*\d\d",
        "C": r"\d\d/\d\d/\d\d",
        "L": r"\d\d:\d\d:\d\d",
    }
    # What the drivers ask as they connect.
    constants: ClassVar = {
        "Gc": "24#", "GM": "Home#", "GT": "60.1#", "GVP": "Autostar#", "GVN": "43Eg#",
        "GVD": "Oct 07 2009#", "GVT": "12:00:00#", "GVF": "Autostar|A|43Eg#",
    }  # fmt: skip
    date_reply = "1Updating Planetary Data#" + " " * 30 + "#"
    date_busy_s = 2.0
    unknown = ""
    utc_date = arcsec = parked = False
    keeps_local_time = True  # when the offset changes; or else it keeps UTC
    zones_h = (-12, 14)

    def answer(self, command):
        name = command.strip(":#")
        if name[:1] == "S" and name[1:2] in self.forms:
            return self.set(name[1], name[2:])
        for source in (self.status().get, self.constants.get, self.get):
            if (reply := source(name)) is not None:
                return reply
        return self.unknown

    def status(self):
        tracking = self.motion in ("tracking", "slewing")
        stars = ("P" if self.parked else "2") if self.aligned else "0"
        return {
            "\x06": "P",  # the mounting, whatever it is doing
            "GW": f"PT{stars}" if tracking else f"PN{stars}#",  # some leave the # off
            "D": "\x7f#" if self.motion == "slewing" else "#",
        }

    def clock_text(self, seconds):
        return hms(seconds)

    def zone_text(self):
        return f"{-self.zone_h:+05.1f}#".replace(".0", "")

    def local_s(self):
        local = self.local()
        return (local - datetime.combine(local, datetime.min.time())).total_seconds()

    def west_deg(self):
        return (180 - self.east_deg) % 360 - 180

    def get(self, name):
        return {
            "GS": lambda: self.clock_text(self.lst_s()),
            "GL": lambda: self.clock_text(self.local_s()),
            "GR": lambda: self.clock_text((self.lst_s() - self.hour_angle_deg() * 240) % 86400),
            "GD": lambda: dms(45, 2, True),
            "GC": lambda: f"{self.local():%m/%d/%y}#",
            "GG": self.zone_text,
            "Gg": lambda: dms(self.west_deg(), 3, self.arcsec),
            "Gt": lambda: dms(self.latitude, 2, self.arcsec),
        }.get(name, lambda: None)()

    def set(self, letter, value):
        if not re.fullmatch(self.forms[letter], value):
            return "0"
        if letter == "G":
            if not self.zones_h[0] <= -degrees(value) <= self.zones_h[1]:
                return "0"
            self.set_zone(value)
        elif letter == "g":
            self.east_deg = (180 - degrees(value)) % 360 - 180
        elif letter == "t":
            self.latitude = degrees(value)
        elif letter == "L":
            self.set_time(truth.hms_s(value))
        else:
            held = self.utc() if self.utc_date else self.local()
            self.set_date(datetime.strptime(value, "%m/%d/%y").date() - held.date())
            self.busy_s = self.date_busy_s
            return self.date_reply
        return "1"

    def set_zone(self, value):
        if self.keeps_local_time:
            self.ahead += timedelta(hours=self.zone_h + degrees(value))
        self.zone_h = -degrees(value)

    def set_time(self, seconds):  # converted with the offset that it has now
        self.ahead += timedelta(seconds=seconds - self.local_s())

    def set_date(self, change):
        self.ahead += change


class Classic(Meade):
    """No :GW#, and whole hours. Its bars show the distance to its target, even at rest."""

    forms = Meade.forms | {"G": r"[+-]\d\d", "g": r"\d{3}\*\d\d"}

    def status(self):
        landed = self.motion in ("still", "by hand")
        return {"\x06": "L" if landed else "P", "D": "\xff" * 5 + " " * 27 + "#"}

    def get(self, name):
        return dms(-self.east_deg % 360, 3, False, False) if name == "Gg" else super().get(name)


class Autostar2(Meade):
    setting, utc_date = "autostar2", True

    def __init__(self):
        super().__init__()
        self.summer = True

    def answer(self, command):
        if command in (":SH0#", ":SH1#"):
            self.summer = command[3] == "1"
            return ""
        return f"{self.summer:d}#" if command == ":GH#" else super().answer(command)


class AstroPhysics(Meade):
    setting, within_s = "astro-physics", 0.05
    forms = Meade.forms | {
        "G": r"[+-]?\d\d(:\d\d\.\d|:\d\d:\d\d)?",
        "g": r"\d{3}\*\d\d(:\d\d)?",
        "t": r"[+-]\d\d\*\d\d(:\d\d)?",
    }
    constants: ClassVar = {"V": "VCP4-P01-14#", "pS": "West#", "Br00:00:00": "1", "Gp": "0#"}
    date_reply, date_busy_s, arcsec = (" " * 32 + "#") * 2, 0, True

    def status(self):
        flags = {"still": "P99000", "tracking": "029000", "slewing": "099S00", "by hand": "0990E0"}
        return {"GOS": flags[self.motion] + "212P000#"}

    def set(self, letter, value):
        return super().set(letter, value.removeprefix(" "))

    def clock_text(self, seconds):  # the short format, as after power-up
        return f"{int(seconds // 3600):02}:{int(seconds % 3600 // 6) / 10:04.1f}#"

    def zone_text(self):
        return "-" * (self.zone_h > 0) + self.clock_text(abs(self.zone_h) * 3600)

    def get(self, name):
        return f"{self.local():%m:%d:%y}#" if name == "GC" else super().get(name)


class AstroPhysicsCp2(AstroPhysics):
    def status(self):
        return {"GC": "", "GOS": ""}

    def zone_text(self):
        codes = ["A5", "A4", "A3", "A2", "A1", "00", "@9", "@8", "@7", "@6", "@5", "@4"]
        text = super().zone_text()
        return codes[int(self.zone_h) - 1] + text[3:] if self.zone_h >= 1 else text


class Gemini(Meade):
    setting = "gemini"
    forms = Meade.forms | {"G": r"[+-]\d\d?(\.0)?"}
    constants = Meade.constants | {"GVN": "5.21#", "GV": "521#", "h?": "0", "Gm": "W#"}
    date_reply, date_busy_s = "1Updating planetary data#" + " " * 24 + "#", 0
    keeps_local_time = False

    def command_in(self, pending):
        if pending[0] == "<":  # a native query: its number, a colon, a checksum and a #
            return pending if pending[-3:-2] == ":" else None
        return super().command_in(pending)

    def answer(self, command):
        if command[0] != "<":
            return super().answer(command)
        flags = str(4 + 3 * self.aligned)  # an object is selected
        return checked(flags) if command == checked("<99:") else "#"

    def status(self):
        speed = {"still": "N", "tracking": "T", "slewing": "S", "by hand": "C"}
        return {"\x06": "G#", "Gv": speed[self.motion]}

    def set(self, letter, value):
        zoned = any(command.startswith(":SG") for command in self.heard)
        return super().set(letter, value) if zoned or letter in "gt" else "0"


class GeminiDouble(Gemini):
    """After another client has sent :u#."""

    def clock_text(self, seconds):
        return f"{seconds / 3600:+010.6f}#"

    def get(self, name):
        site = {"Gg": self.west_deg(), "Gt": self.latitude}
        return f"{site[name]:+010.6f}#" if name in site else super().get(name)


class TenMicron(Meade):
    setting, within_s = "10micron", 0.05
    forms = Meade.forms | {
        "G": r"[+-]\d\d?(\.\d|:\d\d\.\d|:\d\d:\d\d)",
        "g": r"[+-]?\d{2,3}\*\d\d(:\d\d(\.\d)?)?",
        "t": r"[+-]\d\d\*\d\d(:\d\d(\.\d)?)?",
        "L": r"\d\d:\d\d:\d\d(\.\d\d)?",
    }
    constants = Meade.constants | {
        "GVZ": "Q-TYPE2012#", "GRTMP": "+010.0#", "GRPRS": "1000.0#", "modelcnt": "0#",
        "Guaf": "0", "Ginfo": "1.0,45.0,W,0.0,45.0,2461415.6,7,0#",
    }  # fmt: skip
    date_busy_s, arcsec, keeps_local_time = 0, True, False
    dut1_us = 0  # from a table of its own

    def lst_s(self):
        return (super().lst_s() + self.dut1_us * 1.0027379e-6) % 86400

    def status(self):
        state = {
            "still": "5#" if self.parked else "7#",
            "tracking": "0#",
            "slewing": "6#",
            "by hand": "6#",
        }
        return {"\x06": "L", "Gstat": state[self.motion], "getalst": f"{25 * self.aligned}#"}


class TenMicronUltra(TenMicron):
    """After another client has sent :U2#."""

    date_reply = "1"

    def zone_text(self):
        return "+-"[self.zone_h > 0] + hms(abs(self.zone_h) * 3600, 1)

    def set(self, letter, value):
        return super().set(letter, re.sub(r"20(\d\d)-(\d\d)-(\d\d)", r"\2/\3/\1", value))

    def clock_text(self, seconds):
        return hms(seconds, 2)

    def get(self, name):
        return f"{self.local():%Y-%m-%d}#" if name == "GC" else super().get(name)


class Zwo(Meade):
    setting, within_s = "zwo", 0.05
    forms = Meade.forms | {
        "G": r"[+-]\d\d(:[03]0)?",
        "g": r"[+-]\d{3}\*\d\d:\d\d",
        "t": r"[+-]\d\d\*\d\d:\d\d",
    }
    constants = Meade.constants | {"GT": "0#", "Ggr": "0.5#", "GBu": "1#", "Gm": "N#", "GAT": "0#"}
    date_reply, date_busy_s = "1", 0

    def zone_text(self):
        return dms(-self.zone_h, 2, False, mark=":")

    def status(self):
        # What a move by the arrow keys shows is not documented, so assume that it shows nothing.
        flags = {"tracking": "NG001000060#", "slewing": "nG001000062#"}
        resting = "nGM040000895#" if self.parked else "nNG001000060#"
        return {
            "GU": flags.get(self.motion, resting),
            "Gps": "2#" if self.parked else "0#",
            "GH": f"{self.summer:d}",
        }

    def answer(self, command):
        if command in (":SH0#", ":SH1#"):
            self.summer = command[3] == "1"
            return "1"
        return super().answer(command)

    def set(self, letter, value):
        return super().set(letter, value).replace("0", "e2#")
