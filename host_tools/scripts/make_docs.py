"""Write docs/wiring.md from the board files, and docs/settings.md from the declarations.

Usage: python host_tools/scripts/make_docs.py docs
"""

import sys
from pathlib import Path

from lastclock.inputs import setting_help
from lastclock.install import boards

INTRO = """# Wiring

<!-- Written by host_tools/scripts/make_docs.py from boards/; run `make generated`. -->

Numbers are GPIO numbers, as printed on the board or its pinout card, not positions on the header.
A dotted wire is optional. Everything runs at 3.3 V but [the LEDs](leds.md#building), which need
5 V. Read the [build guide](build.md#parts) first: it has a warning about the coin cell.
"""

# The board's pin, whether the clock needs it, and where it goes.
WIRES = (
    ("3V3", True, "DS3231 VCC, OLED VCC, GPS VCC"),
    ("GND", True, "DS3231 GND, OLED GND, GPS GND, LED GND, the feed's ground"),
    ("sda", True, "DS3231 SDA, OLED SDA"),
    ("scl", True, "DS3231 SCL, OLED SCL"),
    ("sqw", False, "DS3231 SQW"),
    ("oled_reset", False, "OLED RES, if it has one"),
    ("button", False, "button, whose other leg goes to GND"),
    ("feed_tx", False, "the mount's RX (through a level shifter for RS-232)"),
    ("feed_rx", False, "the mount's TX (likewise)"),
    ("pulse", False, "whatever counts sidereal seconds"),
    ("gps_tx", False, "GPS RX"),
    ("gps_rx", False, "GPS TX"),
    ("pps", False, "GPS PPS"),
    ("led_din", False, "LED DIN (through a buffer, to 5 V)"),
    ("led_clk", False, "LED CLK (likewise)"),
    ("led_cs", False, "LED CS or LOAD (likewise)"),
)


def section(board: boards.Board) -> str:
    prefix = "GP" if board.port == "rp2" else "GPIO"
    lines = ["┌────────┐"]
    for name, needed, where in WIRES:
        label = f"{prefix}{board.pins[name]}" if name in board.pins else name
        lines.append(f"│ {label:>6} ├{('─' if needed else '┄') * 6} {where}")
    diagram = "\n".join([*lines, "└────────┘"])
    return f"\n## {board.title}\n\n`--board {board.name}`\n\n```\n{diagram}\n```\n"


def page() -> str:
    return INTRO + "".join(section(boards.load(name)) for name in boards.names())


if __name__ == "__main__":
    Path(sys.argv[1], "wiring.md").write_text(page(), encoding="utf-8")
    Path(sys.argv[1], "settings.md").write_text(setting_help.manual_page(), encoding="utf-8")
