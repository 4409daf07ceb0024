"""Model mounts, each with its dialect's quirks, written apart from the firmware's tables."""

import re
from datetime import datetime, timedelta

from support import truth


def _degrees(text):
    parts = [float(part) for part in re.split(r"[*:]", text.lstrip("+-"))]
    return (-1 if text[0] == "-" else 1) * sum(part / 60**n for n, part in enumerate(parts))


def _dms(degrees, digits, seconds, signed=True):
    total = round(abs(degrees) * 3600)
    text = f"{total // 3600:0{digits}}\xdf{total // 60 % 60:02}" + f":{total % 60:02}" * seconds
    return ("-" if degrees < 0 else "+") * signed + text


class Meade:
    forms = {  # noqa: RUF012
        "G": r"[+-]\d\d(\.\d)?",
        "g": r"\d{3}\*\d\d",
        "t": r"[+-]\d\d\*\d\d",
        "C": r"\d\d/\d\d/\d\d",
        "L": r"\d\d:\d\d:\d\d",
    }
    date_reply = "1Updating Planetary Data#" + " " * 30 + "#"
    date_delay_s = 2.0  # it is deaf while it updates the planets
    utc_date = arcsec = False

    def __init__(self):
        self.ahead = timedelta(days=-1234.567)  # its UTC minus the truth
        self.west_hours, self.west_deg, self.latitude = 7.0, 100.0, 0.0
        self.motion = "still"
        self.refuses = self.ignores = ""
        self.heard = []
        self.now_us = 0

    def utc(self):
        return truth.datetime_of(self.now_us) + self.ahead

    def local(self):
        return self.utc() - timedelta(hours=self.west_hours)

    def lst_s(self):
        return float(truth.last_s(truth.us_of(self.utc().isoformat()), -self.west_deg))

    def answer(self, command):
        self.heard.append(command)
        if command[:2] == ":S":
            return self.set(command[2], command[3:-1])
        return self.status().get(command) or self.get(command[1:-1])

    def status(self):
        return {
            "\x06": "L" if self.motion != "tracking" else "P",
            ":D#": "\x7f#" if self.motion == "slewing" else "#",
        }

    def clock_text(self, seconds):
        return f"{datetime.min + timedelta(seconds=int(seconds)):%H:%M:%S}#"

    def get(self, name):
        local = self.local()
        return {
            "GS": lambda: self.clock_text(self.lst_s()),
            "GL": lambda: self.clock_text(local.hour * 3600 + local.minute * 60 + local.second),
            "GC": lambda: f"{local:%m/%d/%y}#",
            "Gg": lambda: _dms(self.west_deg % 360, 3, self.arcsec, False) + "#",
            "Gt": lambda: _dms(self.latitude, 2, self.arcsec) + "#",
        }.get(name, str)()

    def set(self, letter, value):
        if letter == self.refuses or not re.fullmatch(self.forms[letter], value):
            return "0"
        if letter == self.ignores:
            pass
        elif letter == "G":
            self.west_hours = _degrees(value)
        elif letter == "g":
            self.west_deg = _degrees(value)
        elif letter == "t":
            self.latitude = _degrees(value)
        elif letter == "L":  # converted with the offset that it has now
            midnight = datetime.combine(self.local(), datetime.min.time())
            self.ahead += midnight + timedelta(seconds=truth.hms_s(value)) - self.local()
        else:
            held = self.utc() if self.utc_date else self.local()
            self.ahead += datetime.strptime(value, "%m/%d/%y").date() - held.date()
        return self.date_reply if letter == "C" else "1"


class Autostar2(Meade):
    utc_date = True


class OnStep(Meade):
    forms = Meade.forms | {
        "G": r"[+-]\d\d(:(00|30|45))?",
        "g": r"[+-]?\d{3}\*\d\d(:\d\d)?",
        "t": r"[+-]\d\d\*\d\d(:\d\d)?",
        "L": r"\d\d:\d\d:\d\d(\.\d{3})?",
    }
    date_reply, date_delay_s = "1", 0

    def status(self):
        return {
            "\x06": "P",
            ":GU#": {"still": "nNpHE0#", "tracking": "NpE0#", "slewing": "npE0#"}[self.motion],
        }

    def get(self, name):
        if name[:2] == "Gg":
            return _dms((self.west_deg + 180) % 360 - 180, 3, name == "GgH") + "#"
        return _dms(self.latitude, 2, True) + "#" if name == "GtH" else super().get(name) or "0"


class AstroPhysics(Meade):
    forms = OnStep.forms | {"G": r"[+-]\d\d(:\d\d\.\d|:\d\d:\d\d)?", "L": Meade.forms["L"]}
    date_reply, date_delay_s, arcsec = (" " * 32 + "#") * 2, 0, True

    def status(self):
        return {
            ":GOS#": {
                "still": "P99000212P000#",
                "tracking": "029000212P000#",
                "slewing": "099S00212P000#",
            }[self.motion]
        }

    def set(self, letter, value):
        return super().set(letter, value[1:]) if value[0] == " " else "0"

    def clock_text(self, seconds):  # the short format, as after power-up
        return f"{int(seconds // 3600):02}:{int(seconds % 3600 // 6) / 10:04.1f}#"

    def get(self, name):
        return super().get(name).replace("/", ":")


class Gemini(Meade):
    forms = Meade.forms | {"G": r"[+-]\d\d"}
    date_reply, date_delay_s = "1Updating planetary data#" + " " * 24 + "#", 0

    def status(self):
        return {"\x06": "G#", ":Gv#": {"still": "N", "tracking": "T", "slewing": "S"}[self.motion]}

    def set(self, letter, value):
        zoned = any(command.startswith(":SG") for command in self.heard)
        return super().set(letter, value) if zoned or letter in "gt" else "0"


class TenMicron(Meade):
    forms = OnStep.forms | {
        "G": r"[+-]\d\d(\.\d|:\d\d\.\d|:\d\d:\d\d)",
        "g": r"[+-]\d{3}\*\d\d(:\d\d)?",
        "L": r"\d\d:\d\d:\d\d(\.\d\d)?",
    }
    date_delay_s, arcsec = 0, True

    def status(self):
        return {
            "\x06": "L",
            ":Gstat#": {"still": "5#", "tracking": "0#", "slewing": "6#"}[self.motion],
        }


class TenMicronUltra(TenMicron):
    """After another client has sent :U2#."""

    date_reply = "1"

    def clock_text(self, seconds):
        return super().clock_text(seconds)[:-1] + f".{int(seconds % 1 * 100):02}#"

    def get(self, name):
        return f"{self.local():%Y-%m-%d}#" if name == "GC" else super().get(name)


def attach(rig, mount, delay_s=0.02):
    """From now on the mount answers whenever the rig's time passes."""
    plain_run, replies = rig.run, []
    mount.delay_s = delay_s

    def run(seconds, wake_on=""):
        end_us = rig.now_us + round(seconds * 1e6)
        while rig.now_us < end_us and not (wake_on and rig.console):
            plain_run(min(end_us - rig.now_us, 5000 if replies or wake_on else 10**7) / 1e6, "feed")
            while rig.feed:
                at_us, command = rig.feed.pop(0)
                mount.now_us = at_us + len(command) * 1042
                if replies and replies[-1][2]:
                    continue
                deaf_s = mount.date_delay_s * command.startswith(b":SC")
                reply = mount.answer(command.decode()).encode("latin-1")
                replies.append((mount.now_us + mount.delay_s * 1e6, reply[:1], False))
                replies.append((replies[-1][0] + 3000 + deaf_s * 1e6, reply[1:], deaf_s))
            while replies and replies[0][0] <= rig.now_us:
                rig.send("feed", replies.pop(0)[1])
        mount.now_us = rig.now_us

    rig.run = run
    return mount
