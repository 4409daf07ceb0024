"""Draws parts that stand in columns, and runs each wire down a lane of its own between them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import schemdraw
from schemdraw import elements
from schemdraw.types import Side

ROW = 0.6  # in schemdraw's units, as are the other lengths
_BODY = 4.0
_LEAD = 0.7
_LANE = 0.4
_FILL = "#f3f3ee"

Point = tuple[float, float]


class Pin(NamedTuple):
    name: str
    number: int | None = None


@dataclass(frozen=True)
class Part:
    """A box whose pins run down from `row`; None leaves a gap. Or a symbol with two ends."""

    title: str
    column: int
    row: float
    left: Sequence[Pin | None] = ()
    right: Sequence[Pin | None] = ()
    symbol: type[elements.Element2Term] | None = None

    def __getitem__(self, key: str | int) -> "End":
        """Its one pin of that name or number."""
        (end,) = [
            End(self.column + side, self.column, side, self.row + at)
            for side, pins in enumerate((self.left, self.right))
            for at, pin in enumerate(pins)
            if pin and key in pin
        ]
        return end


class End(NamedTuple):
    gap: int  # gap N lies to the left of column N
    column: int
    side: int  # 0 left, 1 right
    row: float


class Wire(NamedTuple):
    colour: str
    ends: Sequence[End]
    around_row: float = 0  # where it passes a column, if its ends lie on both sides of one


def _element(part: Part) -> elements.Element:
    if part.symbol:
        symbol = part.symbol()
        symbol.right(_BODY + 2 * _LEAD).label(part.title)
        return symbol
    rows = max(len(part.left), len(part.right))
    sides: dict[Side, Sequence[Pin | None]] = {"L": part.left, "R": part.right}
    pins = [
        elements.IcPin(
            pin.name, str(pin.number or ""), side, slot=f"{rows - at}/{rows}", lblsize=12
        )
        for side, column in sides.items()
        for at, pin in enumerate(column)
        if pin
    ]
    box = elements.Ic((_BODY, rows * ROW), pins, leadlen=_LEAD, pinspacing=ROW)
    box.right().fill(_FILL).label(part.title, "top")
    return box


def _place(drawing: schemdraw.Drawing, part: Part, x: float) -> None:
    """`x` is where the tips of its left pins lie."""
    if part.symbol:
        drawing.add(_element(part).at((x, -part.row * ROW)))
        return
    bottom_row = part.row + max(len(part.left), len(part.right)) - 0.5
    drawing.add(_element(part).at((x + _LEAD, -bottom_row * ROW)))


def _run(drawing: schemdraw.Drawing, colour: str, lanes: dict[float, list[Point]]) -> None:
    """Each lane's points are joined to it, with a dot wherever three or more wires meet."""
    for x, points in lanes.items():
        ys = [y for _, y in points]
        strokes = [(point, (x, point[1])) for point in points if point[0] != x]
        for start, end in [*strokes, *[((x, min(ys)), (x, max(ys)))] * (min(ys) != max(ys))]:
            drawing.add(elements.Line(lw=2.5).endpoints(start, end).color(colour))
        for y, count in Counter(ys).items():
            if count + (y > min(ys)) + (y < max(ys)) > 2:
                drawing.add(elements.Dot(radius=0.11).at((x, y)).color(colour))


def draw(parts: Sequence[Part], wires: Sequence[Wire]) -> schemdraw.Drawing:
    """Lanes are given out from left to right, in the order of the wires."""
    drawing = schemdraw.Drawing(canvas="svg", show=False, bgcolor="white", fontsize=13, margin=0.6)
    in_gap: dict[int, list[Wire]] = defaultdict(list)
    for wire in wires:
        for gap in {end.gap for end in wire.ends}:
            in_gap[gap].append(wire)
    width, gap_x, column_x = _BODY + 2 * _LEAD, [0.0], []
    for column in range(max(part.column for part in parts) + 1):
        column_x.append(gap_x[column] + (len(in_gap[column]) + 1) * _LANE)
        gap_x.append(column_x[column] + width)
    for part in parts:
        _place(drawing, part, column_x[part.column])
    for wire in wires:
        lanes: dict[float, list[Point]] = defaultdict(list)
        for end in wire.ends:
            lane_x = gap_x[end.gap] + (in_gap[end.gap].index(wire) + 1) * _LANE
            lanes[lane_x].append((column_x[end.column] + end.side * width, -end.row * ROW))
        if len(lanes) > 1:
            first, last = sorted(lanes)
            lanes[first].append((last, -wire.around_row * ROW))
            lanes[last].append((last, -wire.around_row * ROW))
        _run(drawing, wire.colour, lanes)
    return drawing
