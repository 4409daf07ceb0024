"""Write docs/wiring.md and its pictures from the board files, and docs/settings.md from the
declarations.

Usage: python host_tools/scripts/make_docs.py docs
"""

import re
import sys
from pathlib import Path

import schemdraw
import wiring

from lastclock.inputs import setting_help
from lastclock.install import boards

PAGE = """# Wiring

<!-- Written by host_tools/scripts/make_docs.py from boards/; run `make generated`. -->

*This page is reference for other boards and optional parts.* The [guide](build.md) has the main
picture, and a warning about the coin cell.

## Every board's pins

The plain Pico is the best tested, and the Picos time their pins more closely than the ESP32s.

A Pico's number in brackets is the pin's place on its header. ESP32 boards differ in their headers,
so go by the GPIO numbers printed on them. Each part also needs a ground, and all but the LEDs run
from the 3V3 pin. Only SDA and SCL are essential; without SQW the clock polls the DS3231 instead.

{table}

An ESP32 needs `--port`, or your answer when `setup` asks. If it cannot connect, hold BOOT while you
press RESET, and run it again. On any board, MicroPython 1.24 or later is left in place; 1.28 is the
one tested.

## Other parts

A 2.42-inch OLED has digits 14 mm tall, which can be read from three metres. Move its jumpers from
SPI to I2C, and set `panel=ssd1309`. Wire its RES (reset) pin too, which also lets the clock blank
it if the data wires fail.

For a 128x32 OLED, set `panel=ssd1306-32`. A chip marked DS3231M drifts more, so set `rtc=ds3231m`.

## LED digits

[The LEDs](leds.md) need signals of at least 3.5 V, and the board gives 3.3. So buy a 74AHCT125
buffer, a 100 nF capacitor and three 10 kΩ resistors.

![The Pico, a 74AHCT125, a chain of MAX7219 modules and their supply](wiring-leds.svg)

A buffer passes nothing unless its enable pin (OE) is grounded. The resistors keep the LEDs from
latching noise before the firmware starts. Put the capacitor close to the chip. With the chip's
notch at the top, its pins count from 1 down the left side, then up the right.

## GPS

![The Pico and a GPS receiver](wiring-gps.svg)

Then [turn it on](gps.md).
"""

_LONG_NUMBER = re.compile(r"-?\d+\.\d{3,}(e-\d+)?|-0(\.0)?(?![.\d])")

# Each use in a board file, and where its wire goes.
USES = {
    "sda": "DS3231 and OLED SDA",
    "scl": "DS3231 and OLED SCL",
    "sqw": "DS3231 SQW",
    "oled_reset": "OLED RES, if any",
    "button": "Button, to ground",
    "feed_tx": "Mount's RX",
    "feed_rx": "Mount's TX",
    "pulse": "Sidereal pulse out",
    "gps_tx": "GPS RX",
    "gps_rx": "GPS TX",
    "pps": "GPS PPS",
    "led_din": "LED DIN",
    "led_clk": "LED CLK",
    "led_cs": "LED CS or LOAD",
}


def _pin_words(board: boards.Board, use: str) -> str:
    if use not in board.pins:
        return ""
    if board.port == "rp2":
        return f"GP{board.pins[use]} ({wiring.header_number(board, use)})"
    return f"GPIO{board.pins[use]}"


def table() -> str:
    """Boards with the same pins share a column."""
    columns: dict[tuple[str, ...], list[str]] = {}
    for board in map(boards.load, boards.names()):
        pins = tuple(_pin_words(board, use) for use in USES)
        columns.setdefault(pins, []).append(f"`{board.name}`")
    rows = [
        ["Goes to", *map(", ".join, columns.values())],
        *zip(USES.values(), *columns, strict=True),
    ]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def _rounded(number: re.Match[str]) -> str:
    """The last digits of a float differ between computers."""
    return f"{round(float(number[0]), 2) + 0:g}"


def write(folder: Path) -> None:
    schemdraw.svgconfig.text = "text"  # not outlines, which depend on the fonts at hand
    for name, picture in wiring.PICTURES.items():
        svg = picture(boards.load("pico")).get_imagedata("svg").decode()
        (folder / name).write_bytes(_LONG_NUMBER.sub(_rounded, svg).encode())
    (folder / "wiring.md").write_text(PAGE.format(table=table()), encoding="utf-8")
    (folder / "settings.md").write_text(setting_help.manual_page(), encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
