"""The wiring pictures of a Pico, from its board file."""

from collections.abc import Callable

import schemdraw
from schematic import Part, Pin, Wire, draw
from schemdraw import elements

from lastclock.install.boards import Board

RED, BLACK, BLUE, GOLD, GREEN, PURPLE = "#d22", "#222", "#16c", "#c90", "#193", "#84b"

# Pins 1 to 40 of every Pico model (Raspberry Pi Pico Datasheet).
HEADER = """
GP0 GP1 GND GP2 GP3 GP4 GP5 GND GP6 GP7 GP8 GP9 GND GP10 GP11 GP12 GP13 GND GP14 GP15
GP16 GP17 GND GP18 GP19 GP20 GP21 GND GP22 RUN GP26 GP27 AGND GP28 VREF 3V3 3V3_EN GND VSYS VBUS
""".split()  # noqa: SIM905


def header_number(board: Board, use: str) -> int:
    return HEADER.index(f"GP{board.pins[use]}") + 1


def _header_pin(number: int) -> Pin:
    return Pin(HEADER[number - 1], number)


def _used_pins(board: Board, *uses: str | int) -> list[Pin | None]:
    """Each is a use from the board file, or a number on the header."""
    return [_header_pin(header_number(board, u) if isinstance(u, str) else u) for u in uses]


def _named(names: str) -> list[Pin | None]:
    return [Pin(name) for name in names.split()]


def _symbol(title: str, column: int, row: float, kind: type[elements.Element2Term]) -> Part:
    return Part(title, column, row, [Pin("a")], [Pin("b")], kind)


def clock(board: Board) -> schemdraw.Drawing:
    left = [_header_pin(number) for number in range(1, 21)]
    right = [_header_pin(number) for number in range(40, 20, -1)]
    pico = Part("Pico, from above\nUSB at this end", 1, 0, left, right)
    rtc = Part("DS3231", 0, 0.5, right=_named("32K SQW SCL SDA VCC GND"))
    oled = Part("OLED", 0, 9.5, right=_named("GND VCC SCL SDA"))
    button = _symbol("Button", 0, 16.5, elements.Button)
    sda, scl, sqw, press = (pico[header_number(board, u)] for u in ("sda", "scl", "sqw", "button"))
    wires = [
        Wire(RED, [pico["3V3"], rtc["VCC"], oled["VCC"]], around_row=-3),
        Wire(BLACK, [pico[8], rtc["GND"], oled["GND"]]),
        Wire(BLUE, [sda, rtc["SDA"], oled["SDA"]]),
        Wire(GOLD, [scl, rtc["SCL"], oled["SCL"]]),
        Wire(GREEN, [sqw, rtc["SQW"]]),
        Wire(PURPLE, [press, button["a"]], around_row=18),
        Wire(BLACK, [pico[18], button["b"]]),
    ]
    return draw([pico, rtc, oled, button], wires)


def leds(board: Board) -> schemdraw.Drawing:
    """The buffer's pin numbers are those of TI's SN74AHCT125."""
    pico = Part("Pico", 0, 0, right=_used_pins(board, "led_din", "led_cs", "led_clk", 23))
    inputs = [Pin("1A", 2), Pin("2A", 5), Pin("3A", 9), Pin("GND", 7), Pin("4A", 12)]
    enables = [Pin("1OE", 1), Pin("2OE", 4), Pin("3OE", 10), Pin("4OE", 13)]
    outputs = [Pin("1Y", 3), Pin("2Y", 6), Pin("3Y", 8), Pin("4Y", 11), None, Pin("VCC", 14)]
    buffer = Part("74AHCT125", 1, 0, inputs + enables, outputs)
    chain = Part("First MAX7219 module", 2, 0, [*_named("DIN CS CLK"), None, *_named("GND VCC")])
    supply = Part("5 V supply", 2, 9, _named("+5V GND"))
    capacitor = _symbol("100 nF", 1, 11, elements.Capacitor)
    pulls = [_symbol("10 kΩ", 1, 13 + 2 * at, elements.ResistorIEC) for at in range(3)]
    grounded = [pico[23], buffer["GND"], buffer["4A"], *(buffer[pin.name] for pin in enables)]
    grounded += [capacitor["a"], *(pull["b"] for pull in pulls), chain["GND"], supply["GND"]]
    signals = [("led_clk", "3", "CLK", GOLD), ("led_cs", "2", "CS", GREEN)]
    signals += [("led_din", "1", "DIN", BLUE)]
    wires = [Wire(RED, [supply["+5V"], chain["VCC"], buffer["VCC"], capacitor["b"]])]
    for (use, gate, name, colour), pull in zip(signals, reversed(pulls), strict=True):
        wires.append(Wire(colour, [pico[header_number(board, use)], buffer[f"{gate}A"], pull["a"]]))
        wires.append(Wire(colour, [buffer[f"{gate}Y"], chain[name]]))
    wires.append(Wire(BLACK, grounded, around_row=18.5))
    return draw([pico, buffer, chain, supply, capacitor, *pulls], wires)


def rs232(board: Board) -> schemdraw.Drawing:
    """A module brings the chip's capacitors. The numbers are those of the MAX3232 itself."""
    pico = Part("Pico", 0, 0, right=_used_pins(board, 36, "feed_tx", "feed_rx", 13))
    logic = [Pin("VCC", 16), Pin("T1IN", 11), Pin("R1OUT", 12), Pin("GND", 15)]
    shifter = Part("MAX3232 module", 1, 0, logic, [None, Pin("T1OUT", 14), Pin("R1IN", 13)])
    mount = Part("The mount's RS-232 socket", 2, 1, _named("RX TX GND"))
    wires = [
        Wire(RED, [pico["3V3"], shifter["VCC"]]),
        Wire(BLUE, [pico[header_number(board, "feed_tx")], shifter["T1IN"]]),
        Wire(GREEN, [pico[header_number(board, "feed_rx")], shifter["R1OUT"]]),
        Wire(BLUE, [shifter["T1OUT"], mount["RX"]]),
        Wire(GREEN, [shifter["R1IN"], mount["TX"]]),
        Wire(BLACK, [pico[13], shifter["GND"], mount["GND"]], around_row=4.5),
    ]
    return draw([pico, shifter, mount], wires)


def gps(board: Board) -> schemdraw.Drawing:
    pico = Part("Pico", 0, 0, right=_used_pins(board, 36, "gps_tx", "gps_rx", "pps", 3))
    receiver = Part("3.3 V GPS receiver", 1, 0, _named("VCC RX TX PPS GND"))
    wires = [
        Wire(RED, [pico["3V3"], receiver["VCC"]]),
        Wire(BLUE, [pico[header_number(board, "gps_tx")], receiver["RX"]]),
        Wire(GREEN, [pico[header_number(board, "gps_rx")], receiver["TX"]]),
        Wire(GOLD, [pico[header_number(board, "pps")], receiver["PPS"]]),
        Wire(BLACK, [pico[3], receiver["GND"]]),
    ]
    return draw([pico, receiver], wires)


PICTURES: dict[str, Callable[[Board], schemdraw.Drawing]] = {
    f"wiring-{picture.__name__}.svg": picture for picture in (clock, leds, rs232, gps)
}
