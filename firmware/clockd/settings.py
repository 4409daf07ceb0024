"""The settings: their defaults, their limits, and their file. Values are stored as typed."""

from clockd import store
from clockd.text import parse_fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BAUDS = "9600 1200 2400 4800 19200 38400 57600 115200"

# A string lists the choices, default first. An integer is a text's longest length. A tuple is a
# number's (default, decimal places, lowest, highest); a word for a default reads as None.
RULES: "dict[str, Any]" = {
    "longitude": ("none", 9, "-180", "180"),
    "latitude": ("none", 9, "-90", "90"),
    "elevation": ("0", 0, "-500", "9000"),
    "utc_offset": ("0", 2, "-12", "14"),
    "dut1": ("auto", 6, "-0.9", "0.9"),
    "error_limit": ("5", 6, "0.001", "900"),
    "feed": "off nmea lx200 mount text",
    "feed_baud": _BAUDS,
    "mount": "none meade autostar2 onstep onstepx astro-physics gemini 10micron",
    "pulse": "off on",
    "gps": "off on",
    "gps_baud": _BAUDS,
    "ntp": 80,
    "wifi_ssid": 32,
    "wifi_password": 64,
    "rtc": "ds3231 ds3231m",
    "trim": "register software",
    "page": "last utc target health",
    "sidereal": "apparent mean",
    "target_ra": ("none", 6, "0", "24"),
    "brightness": ("auto", 0, "0", "255"),
    "day_brightness": ("128", 0, "1", "255"),
    "night_brightness": ("1", 0, "0", "255"),
    "deep_dim": "off on",
    "panel": "ssd1306 ssd1306-32 sh1106 ssd1309",
    "flip": "off on",
}


def default(name: str) -> str:
    rule = RULES[name]
    if isinstance(rule, int):
        return ""
    text: str = rule.split()[0] if isinstance(rule, str) else rule[0]
    return text


def parse(name: str, text: str) -> "Any":
    """The value as the firmware uses it: a string, a scaled integer, or None."""
    rule = RULES.get(name)
    if rule is None:
        raise ValueError("no setting is called " + name[:24])
    if isinstance(rule, str):
        if text not in rule.split():
            raise ValueError("%s is one of: %s" % (name, rule))
        return text
    if isinstance(rule, int):
        if len(text.encode()) > rule or (text and min(text) < " "):
            raise ValueError("%s takes up to %d bytes of printable text" % (name, rule))
        if name == "ntp" and text:
            ntp_address(text)
        return text
    word, places, lowest, highest = rule
    if text == word and word.isalpha():
        return None
    try:
        value = parse_fixed(text, places)
        if not parse_fixed(lowest, places) <= value <= parse_fixed(highest, places):
            raise ValueError
    except ValueError:
        either = word + " or " if word.isalpha() else ""
        raise ValueError("%s is %sa number from %s to %s" % (name, either, lowest, highest))
    if name == "utc_offset" and value % 25:
        raise ValueError("utc_offset is in whole quarters of an hour")
    return value


def ntp_address(text: str) -> tuple[str, int]:
    parts = (text + ":123").split(":")
    labels = parts[0].replace("-", "a").split(".")
    numeric = "".join(labels).isdigit()
    if (
        len(parts) > 3
        or (numeric and not (len(labels) == 4 and all(n and int(n) < 256 for n in labels)))
        or not (parts[1].isdigit() and 0 < int(parts[1]) < 65536)
        or not all(0 < len(label) < 64 for label in labels)
        or not all(c.isalpha() or c.isdigit() for c in "".join(labels))
    ):
        raise ValueError("ntp is HOST or HOST:PORT")
    return parts[0], int(parts[1])


class Settings:
    def __init__(self) -> None:
        # Only what the user has set, with any keys that a later firmware added.
        self._stored: dict[str, Any] = {}
        self.values = {name: parse(name, default(name)) for name in RULES}
        store.load("settings.json", self._adopt)

    def text(self, name: str) -> str:
        return str(self._stored.get(name, default(name)))

    def dut1_day(self) -> int | None:
        """When the manual dut1 was given, if the date was known."""
        return None if self.values["dut1"] is None else self._stored.get("dut1_day")

    def change(self, changes: dict[str, str], today: int | None) -> None:
        """All or none: nothing changes unless every value is good and the file is saved."""
        for name, text in changes.items():
            parse(name, text)
        stored = self._stored.copy()
        stored.update(changes)
        if "dut1" in changes:
            stored["dut1_day"] = today
        if stored != self._stored or "settings.json" in store.problems:
            store.save("settings.json", stored)
        self._adopt(stored)

    def reset(self, names: tuple[str, ...]) -> None:
        """Back to the defaults, even if that cannot be saved."""
        changes = {name: default(name) for name in names}
        self.values.update({name: parse(name, changes[name]) for name in names})
        try:
            if store.problems.get("settings.json") != "corrupt":
                self.change(changes, None)
        except OSError:
            pass

    def _adopt(self, stored: "dict[str, Any]") -> None:
        self.values.update({name: parse(name, stored[name]) for name in stored if name in RULES})
        self._stored = stored
