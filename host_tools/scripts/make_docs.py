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

This page is reference: other boards, and the optional parts. Begin with the
[build guide](build.md), which has the main picture and a warning about the coin cell.

## Every board's pins

NTP, which takes the time from a network, needs a board with Wi-Fi. The plain Pico is the best
tested, and the Picos time their pins more closely than the ESP32s.

A Pico's number in brackets is the pin's place on its header. ESP32 boards differ in their headers,
so go by the GPIO numbers printed on them. Each part also needs a ground, and all but the LEDs run
from the 3V3 pin. Only SDA and SCL are essential; without SQW the clock polls the DS3231 instead.

{table}

An ESP32 needs `--port`, or your answer when `setup` asks. If it cannot connect, hold BOOT while you
press RESET, and run it again. On any board, MicroPython 1.24 or later is left in place; 1.28 is the
one tested.

## Other parts

A 2.42-inch OLED has digits 14 mm tall, which can be read from three metres.

| Part | What to do |
|---|---|
| A 2.42-inch OLED | Set `panel=ssd1309`. Move its jumpers from SPI to I2C, and wire RES |
| An SH1106, or a 128x32 OLED | Set `panel` to `sh1106` or `ssd1306-32` |
| A chip marked DS3231M | It drifts more. Set `rtc=ds3231m` |

## A mount's RS-232 socket

RS-232 uses voltages that destroy the board, so it needs a level shifter. Search for "MAX3232 RS232
to TTL module", which costs about $2; a MAX232 will not work at 3.3 V.

![The Pico, a MAX3232 and a mount](wiring-rs232.svg)

Modules disagree about what TX and RX mean, so the picture gives the chip's own pins. If
nothing arrives, swap those two wires on the Pico's side. Read [your mount's page](feeds.md) before
you make the cable: some sockets carry 12 V, and some are not RS-232.

## LED digits

[The LEDs](leds.md#building) need a buffer, which raises the board's 3.3 V signals to 5 V.

![The Pico, a 74AHCT125, a chain of MAX7219 modules and their supply](wiring-leds.svg)

A buffer passes nothing unless its enable pin (OE) is grounded. The resistors keep the LEDs from
latching noise before the firmware starts. Put the capacitor close to the chip. With the chip's
notch at the top, its pins count from 1 down the left side, then up the right.

## GPS

![The Pico and a GPS receiver](wiring-gps.svg)

PPS is the receiver's pulse each second. [Turn it on](gps.md) with `lastclock set gps=on`.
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
