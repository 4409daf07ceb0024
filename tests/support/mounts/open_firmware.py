"""OnStep 4.24, OnStepX 10.28 and TeenAstro 1.5 and 1.6, from their command handlers.

Those of OnStepX and TeenAstro 1.6 were corrected from what desktop builds of them did.
"""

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
        stars = 3 * (self.aligned and not self.parked)  # parking keeps the model, not the count
        flags = self.flags[self.motion].replace("pH", "P" if self.parked else "pH")
        model = {"GX09": f"{stars}#", "GX02": f"{-95 * self.aligned}#", "GX03": "0#"}
        return {"\x06": "P", "GU": flags} | model

    def zone_text(self):
        return dms(-self.zone_h, 2, False, mark=":")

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
        place = "pP"[self.parked] + " H"[self.at_home]
        return {"GXI": f"{state}0{place}4{guiding} 0{self.aligned:d}EEA0A#"}

    def zone_text(self):
        return f"{-self.zone_h:+05.1f}#"

    def set_zone(self, value):  # it has answered 1 to twelve hours, which it does not store
        if abs(degrees(value)) < 12:
            super().set_zone(value)

    def get(self, name):
        return {
            "GSL": lambda: f"{self.lst_s() // 0.01 / 360_000:+08.6f}#",
            "Ggf": lambda: dms(self.west_deg(), 3, True, mark="*"),
            "Gtf": lambda: dms(self.latitude, 2, True, mark="*"),
        }.get(name, lambda: Meade.get(self, name))()

    def set(self, letter, value):
        if letter in "gt" and not (self.at_home or self.parked):
            return "0"
        if letter == "g":  # it starts its sidereal time afresh from its RTC's whole seconds
            self.set_date(timedelta())
        self.aligned &= letter != "t"
        return super().set(letter, value)

    def set_time(self, seconds):
        midnight = datetime.combine(self.utc(), datetime.min.time())
        self.ahead += midnight + timedelta(seconds=seconds, hours=-self.zone_h) - self.utc()

    def set_date(self, change):
        self.ahead += change - timedelta(microseconds=self.utc().microsecond)


class TeenAstro16(TeenAstro):
    def status(self):
        state = {"tracking": 1, "slewing": 2}.get(self.motion, 0) | self.at_home << 6
        state |= self.parked << 5
        packet = bytes(
            (state, 0x14 | self.aligned << 3, 0x20 | (self.motion == "by hand"))
        ) + bytes(99)
        return {"GXAS": base64.b64encode(packet).decode() + "#"}
