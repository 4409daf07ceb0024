"""An iOptron CEM40, from the RS-232 command language 3.10 and INDI's driver."""

import re
from datetime import datetime, timedelta
from typing import ClassVar

from support.mounts.base import Mount

J2000 = datetime(2000, 1, 1, 12)


class IOptron(Mount):
    setting, baud, within_s = "ioptron", 115200, 0.005
    # What the driver asks as it connects.
    constants: ClassVar = {
        "MountInfo": "0040", "FW1": "210101210101#", "FW2": "210101210101#", "AG": "5050#",
        "GEP": "+3240000000000000021#", "GMT": "110#", "GPE": "0", "GPR": "0", "GTR": "10000#",
        "GPC": "13836000000000000#",
    }  # fmt: skip

    def __init__(self):
        super().__init__()
        self.northern = True  # a setting of its own, which the latitude does not change

    def answer(self, command):
        name = command.strip(":#")
        if name == "GLS":
            state = {"still": 7, "tracking": 1}.get(self.motion, 2)
            east, north = round(self.east_deg * 360_000), round((self.latitude + 90) * 360_000)
            return f"{east:+09}{north:08}0{state}051{self.northern:d}#"
        if name == "GUT":
            count_ms = (self.utc() - J2000) // timedelta(milliseconds=1)
            return f"{round(self.zone_h * 60):+04}{self.summer:d}{count_ms:013}#"
        if re.fullmatch(r"SG[+-]\d{3}", name) and -720 <= int(name[2:]) <= 780:
            self.zone_h = int(name[2:]) / 60
        elif re.fullmatch(r"SDS[01]", name):
            self.summer = name[3] == "1"
        elif re.fullmatch(r"SUT\d{13}", name):
            self.ahead += J2000 + timedelta(milliseconds=int(name[3:])) - self.utc()
        elif re.fullmatch(r"SLO[+-]\d{8}", name) and abs(int(name[3:])) <= 64_800_000:
            self.east_deg = int(name[3:]) / 360_000
        elif re.fullmatch(r"SLA[+-]\d{8}", name) and abs(int(name[3:])) <= 32_400_000:
            self.latitude = int(name[3:]) / 360_000
        elif not re.fullmatch(r"SP[AH]\d+", name):  # where to park
            return self.constants.get(name, "")
        return "1"
