"""OnStep 4.24, OnStepX 10.28 and TeenAstro 1.5 and 1.6, from their command handlers."""

import base64
from datetime import datetime, timedelta
from typing import ClassVar

from support.mounts.lx200 import Meade, degrees, dms, hms


class OnStepX(Meade):
    """Its clock is UT1: nothing is added on the way to sidereal time."""

    setting, within_s = "onstepx", 0.04
    forms = Meade.forms | {
        "G": r"[+-]?\d+(:(00|30|45)|\.\d+)?",
        "g": r"[+-]?\d{3}[*:]\d\d(:\d\d|:\d+\.\d+)?",
        "t": r"[+-]\d\d[*:]\d\d(:\d\d|:\d+\.\d+)?",
        "L": r"\d\d:\d\d:\d\d(\.\d+)?",
    }
    constants = Meade.constants | {"GVP": "On-Step#", "GVN": "10.28u#"}
    date_reply, date_busy_s = "1", 0
    keeps_local_time = False
    unknown, precise, zones_h = "0", "GSH", (-12, 13.75)
    flags: ClassVar = {
        "still": "nNpHvEo190#",
        "tracking": "NpvEW190#",
        "slewing": "npvEW190#",
        "by hand": "nNpgvEW190#",
    }

    def __init__(self):
        super().__init__()
        self.latitude = 0.0  # a new controller

    def status(self):
        return {"\x06": "P", "GU": self.flags[self.motion]}

    def clock_text(self, seconds):
        return hms(seconds + 0.5)  # it rounds

    def get(self, name):
        if name == self.precise:
            return hms(self.lst_s() // 0.01 * 0.01, 4)
        if name[:2] in ("Gg", "Gt"):
            value, digits = (self.west_deg(), 3) if name[1] == "g" else (self.latitude, 2)
            text = dms(value, digits, name[2:] == "H", mark="*")
            return text.replace("#", ".000#") if name[2:] else text
        return super().get(name)


class OnStep4(OnStepX):
    setting, precise, zones_h = "onstep", "GSa", (-24, 24)
    forms = OnStepX.forms | {"G": r"[+-]?\d+(:(00|30|45))?"}
    constants = OnStepX.constants | {"GVN": "4.24s#", "GSH": "1"}
    flags: ClassVar = {motion: text.replace("v", "") for motion, text in OnStepX.flags.items()}

    def set_zone(self, value):  # the sign is taken from the whole hours
        self.zone_h = abs(degrees(value)) * (1 if int(value.split(":")[0]) < 0 else -1)


class TeenAstro(Meade):
    """Version 1.5. Its :SC and :SL each replace a part of its UTC, whatever the local date."""

    setting, baud, within_s = "teenastro", 57600, 0.05
    forms = Meade.forms | {
        "G": r"[+-]?\d+(\.\d+)?",
        "g": r"[+-]?\d{3}[*:]\d\d(:\d\d)?",
        "t": r"[+-]\d\d[*:]\d\d(:\d\d)?",
    }
    constants = Meade.constants | {"GVP": "TeenAstro#", "GVN": "1.5.7#", "W?": "0#"}
    date_reply, date_busy_s = "1", 0
    unknown, utc_date, zones_h = "#", True, (-12, 12)
    at_home, keeps_local_time = True, False

    def status(self):
        state = {"tracking": "1", "slewing": "2"}.get(self.motion, "0")
        guiding = "G-> " if self.motion == "by hand" else "    "
        return {"GXI": f"{state}0p{'H' if self.at_home else ' '}4{guiding} 00EEA0A#"}

    def get(self, name):
        return {
            "GSL": lambda: f"{self.lst_s() // 0.01 / 360_000:+08.6f}#",
            "Ggf": lambda: dms(self.west_deg(), 3, True, mark="*"),
            "Gtf": lambda: dms(self.latitude, 2, True, mark="*"),
        }.get(name, lambda: Meade.get(self, name))()

    def set(self, letter, value):
        return "0" if letter in "gt" and not self.at_home else super().set(letter, value)

    def set_time(self, seconds):
        midnight = datetime.combine(self.utc(), datetime.min.time())
        self.ahead += midnight + timedelta(seconds=seconds, hours=-self.zone_h) - self.utc()

    def set_date(self, change):
        self.ahead += change - timedelta(microseconds=self.utc().microsecond)


class TeenAstro16(TeenAstro):
    def status(self):
        state = {"tracking": 1, "slewing": 2}.get(self.motion, 0) | self.at_home << 6
        packet = bytes((state, 0x14, 0x20 | (self.motion == "by hand"))) + bytes(99)
        return {"GXAS": base64.b64encode(packet).decode() + "#"}
