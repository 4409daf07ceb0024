"""The wiring pictures, traced as a builder would, against the pins that the firmware is given."""

import math
import re
from xml.etree import ElementTree

import pytest

from lastclock.install import boards
from support.paths import ROOT

SVG = "{http://www.w3.org/2000/svg}"
PICOS = [name for name in boards.names() if boards.load(name).port == "rp2"]
SYMBOLS = ("Button", "10 kΩ", "100 nF")


def header_number(gpio):
    """In the Pico's datasheet, every fifth pin from the third is a ground, up to GP22."""
    return [number for number in range(1, 30) if number % 5 != 3][gpio]


class Picture:
    """Reads the SVG itself: its boxes, their pins' labels, and the wires that touch them."""

    def __init__(self, name):
        root = ElementTree.parse(ROOT / f"docs/wiring-{name}.svg").getroot()
        self.texts = [
            (text[0].text, (float(text.get("x")), float(text.get("y")) + float(text[0].get("dy"))))
            for text in root.iter(SVG + "text")
        ]
        self.boxes, self.wires, self.thin = [], [], []
        for path in root.iter(SVG + "path"):
            points = re.findall(r"([-\d.]+),([-\d.]+)", path.get("d"))
            points, style = [(float(x), float(y)) for x, y in points], path.get("style")
            if "stroke-width:2.5" in style:
                self.wires.append((points[0], points[-1]))
            else:
                (self.thin if "fill:none" in style else self.boxes).append(points)

    def nearest(self, point, fits):
        return min((math.dist(at, point), text) for text, at in self.texts if fits(text, at))

    def pin(self, root, box):
        """As "part name number", for a line that starts on that box's side."""
        (left, right), (top, bottom) = ((min(axis), max(axis)) for axis in zip(*box, strict=True))
        if root[0] not in (left, right) or not top < root[1] < bottom:
            return None
        part = self.nearest(((left + right) / 2, top), lambda _, at: at[1] < top)[1]
        name = self.nearest(root, lambda _, at: left < at[0] < right and top < at[1])[1]
        away, number = self.nearest(root, lambda text, _: text.isdigit())
        return f"{part.split(',')[0]} {name}" + f" {number}" * (away < 12)

    def symbol(self, end):
        return self.nearest(end, lambda text, at: text in SYMBOLS and at[1] < end[1] + 9)[1]

    def terminals(self):
        for first, *_, last in self.thin:
            if pins := [pin for box in self.boxes if (pin := self.pin(first, box))]:
                yield pins[0], last
            else:
                yield from ((self.symbol(end), end) for end in (first, last))

    def nets(self):
        """What each wire joins. Lines that only cross are not joined."""
        nets = []
        for wire in self.wires:
            met = [net for net in nets if any(touch(wire, other) for other in net)]
            nets = [net for net in nets if net not in met]
            nets.append([wire, *(other for net in met for other in net)])
        terminals = list(self.terminals())
        return sorted(
            sorted(name for name, at in terminals if any(lies_on(at, wire) for wire in net))
            for net in nets
        )


def lies_on(point, line):
    return math.dist(line[0], point) + math.dist(point, line[1]) - math.dist(*line) < 0.03


def touch(one, other):
    return any(lies_on(end, other) for end in one) or any(lies_on(end, one) for end in other)


def expected(pins):
    """The chips' numbers are from the SN74AHCT125's and the MAX3232's datasheets."""
    pico = {use: f"Pico GP{gpio} {header_number(gpio)}" for use, gpio in pins.items()}
    power, buffer, led, shifter = (
        "Pico 3V3 36",
        "74AHCT125",
        "First MAX7219 module",
        "MAX3232 module",
    )
    mount, gps = "The mount's RS-232 socket", "3.3 V GPS receiver"
    low = [f"{buffer} {pin}" for pin in ("GND 7", "1OE 1", "2OE 4", "3OE 10", "4OE 13", "4A 12")]
    return {
        "clock": [
            [power, "DS3231 VCC", "OLED VCC"],
            ["Pico GND 8", "DS3231 GND", "OLED GND"],
            [pico["sda"], "DS3231 SDA", "OLED SDA"],
            [pico["scl"], "DS3231 SCL", "OLED SCL"],
            [pico["sqw"], "DS3231 SQW"],
            [pico["button"], "Button"],
            ["Pico GND 18", "Button"],
        ],
        "leds": [
            [pico["led_din"], f"{buffer} 1A 2", "10 kΩ"],
            [pico["led_cs"], f"{buffer} 2A 5", "10 kΩ"],
            [pico["led_clk"], f"{buffer} 3A 9", "10 kΩ"],
            [f"{buffer} 1Y 3", f"{led} DIN"],
            [f"{buffer} 2Y 6", f"{led} CS"],
            [f"{buffer} 3Y 8", f"{led} CLK"],
            ["5 V supply +5V", f"{buffer} VCC 14", f"{led} VCC", "100 nF"],
            ["Pico GND 23", "5 V supply GND", f"{led} GND", "100 nF", *low, *["10 kΩ"] * 3],
        ],
        "rs232": [
            [power, f"{shifter} VCC 16"],
            [pico["feed_tx"], f"{shifter} T1IN 11"],
            [pico["feed_rx"], f"{shifter} R1OUT 12"],
            [f"{shifter} T1OUT 14", f"{mount} RX"],
            [f"{shifter} R1IN 13", f"{mount} TX"],
            ["Pico GND 13", f"{shifter} GND 15", f"{mount} GND"],
        ],
        "gps": [
            [power, f"{gps} VCC"],
            [pico["gps_tx"], f"{gps} RX"],
            [pico["gps_rx"], f"{gps} TX"],
            [pico["pps"], f"{gps} PPS"],
            ["Pico GND 3", f"{gps} GND"],
        ],
    }


@pytest.mark.parametrize("name", ["clock", "leds", "rs232", "gps"])
def test_each_wire_lands_on_the_firmwares_pin_on_every_pico(name):
    nets = Picture(name).nets()
    for board in PICOS:
        assert nets == sorted(map(sorted, expected(boards.load(board).spec()["pins"])[name]))
