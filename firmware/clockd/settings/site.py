"""The settings of the site and of timekeeping."""

from clockd.settings.kinds import Choice, Number, Text


class _QuarterHours(Number):
    def parse(self, text: str) -> int | None:
        hundredths = super().parse(text)
        if hundredths and hundredths % 25:
            raise ValueError(self.name + " is in whole quarters of an hour")
        return hundredths


class _Address(Text):
    def parse(self, text: str) -> str:
        if not super().parse(text):
            return text
        parts = (text + ":123").split(":")
        labels = parts[0].replace("-", "a").split(".")
        if len(labels) > 1 and not labels[-1]:
            labels.pop()  # a name in full ends in a dot
        numeric = "".join(labels).isdigit()
        if (
            len(parts) > 3
            or (numeric and not (len(labels) == 4 and all(n and int(n) < 256 for n in labels)))
            or not (parts[1].isdigit() and 0 < int(parts[1]) < 65536)
            or not all(0 < len(label) < 64 for label in labels)
            or not all(c.isalpha() or c.isdigit() for c in "".join(labels))
        ):
            raise ValueError(self.name + " is HOST or HOST:PORT")
        return text


SETTINGS = (
    Number(
        "longitude",
        "none",
        "-180",
        "180",
        __debug__ and "Degrees east, or an angle such as `80.3822W`. Without it there is no LAST",
        places=9,
    ),
    Number(
        "latitude",
        "none",
        "-90",
        "90",
        __debug__ and "Degrees north, or an angle such as `33.9S`. For dimming and for mounts",
        places=9,
    ),
    Number("elevation", "0", "-500", "9000", __debug__ and "Metres, for NMEA's GGA"),
    _QuarterHours(
        "utc_offset",
        "0",
        "-12",
        "14",
        __debug__ and "Civil time minus UTC, as `5.5` or `+5:30`. It does not follow summer time",
        places=2,
    ),
    Number(
        "dut1",
        "auto",
        "-3600",
        "3600",
        __debug__
        and "A manual [UT1-UTC](ut1.md) in seconds, which overrides the table. It must be "
        "possible on the date",
        places=6,
    ),
    Number(
        "error_limit",
        "5",
        "0.001",
        "900",
        __debug__ and "Seconds, or with `ms`. Past this bound the time is not valid",
        places=6,
    ),
    Choice("rtc", "ds3231 ds3231m", __debug__ and "Which datasheet the bound uses"),
    Choice("trim", "register software", __debug__ and "[How drift is corrected](drift.md)"),
    _Address(
        "ntp",
        80,
        __debug__ and "[An NTP server](timekeeping.md#ntp), as `HOST` or `HOST:PORT`; or `off`",
    ),
    _Address(
        "ut1_server",
        80,
        __debug__ and "[An NTP server that gives UT1](ut1.md#from-a-server), likewise; or `off`",
    ),
    Text("wifi_ssid", 32, __debug__ and "The network on which to reach them"),
    Text(
        "wifi_password",
        64,
        __debug__
        and "`-` asks for it. No command gives it back, but it is stored unencrypted, so anyone "
        "who holds the board can read it",
    ),
)
