"""What can be changed in the simulated world. Typed calls and scenario events share these.

A number's annotation holds its lowest and highest value. docs/simulator.md explains each.
"""

from typing import Annotated, Literal, TypedDict

_DAY_US = 86_400_000_000
_Count = Annotated[int, 0, 1_000_000]
_WithinSecondUs = Annotated[int, 0, 999_999]
_DelayUs = Annotated[int, 0, 60_000_000]
Failure = Literal["KeyError", "MemoryError", "OSError", "RuntimeError", "ZeroDivisionError"]


class Rtc(TypedDict, total=False):
    ppm: Annotated[float, -100_000, 100_000]
    celsius: Annotated[float, -100, 125]
    ppm_per_degree: Annotated[float, -100, 100]
    step_ppm: Annotated[float, 0, 1]
    running: bool
    rephases: bool
    mems: bool
    attached: bool


class Display(TypedDict, total=False):
    attached: bool
    address: Literal[0x3C, 0x3D]


class Leds(TypedDict, total=False):
    kind: Literal["matrix8", "matrix4", "segments"]
    digits_are_columns: bool
    digits_reversed: bool
    bits_reversed: bool
    input_left: bool
    wakes_in_test: bool
    crash: Failure


class Wires(TypedDict, total=False):
    sqw: Literal["wired", "absent", "inverted", "doubled"]
    lose_edges: _Count
    held_clocks: Annotated[int, -1, 100]
    fail_every: _Count
    stretch_us: Annotated[int, 0, 20_000]
    hangs: bool
    crash: Failure


class Cpu(TypedDict, total=False):
    ppm: Annotated[int, -10_000, 10_000]
    glance_us: Annotated[int, 25, 10_000]
    collect_us: _WithinSecondUs
    first_ticks_us: Annotated[int, 0, 2**30 - 1]
    first_ticks_ms: Annotated[int, 0, 2**30 - 1]


class Flash(TypedDict, total=False):
    full: bool
    cut_after: _Count


class Console(TypedDict, total=False):
    host_reads: bool


class Receiver(TypedDict, total=False):
    attached: bool
    fix: bool
    ublox: bool
    talks: Literal["rmc", "zda", "binary"]
    status: Literal["A", "D"]
    position: bool
    error_s: Annotated[int, -(10**9), 10**9]
    delay_us: _DelayUs
    wander_us: _WithinSecondUs
    fixes_hz: Literal[1, 2, 5, 10]
    tag_us: _WithinSecondUs
    gsv_first: Annotated[int, 0, 20]
    rmc_every_s: Annotated[int, 1, 3600]
    void_every_s: _Count
    hoard_s: Annotated[int, 0, 100]
    pps: bool
    pulses_hz: Literal[1, 2, 5, 10]
    pulse_width_us: Annotated[int, 1, 999_000]
    pulse_low: bool
    pulse_late_us: _WithinSecondUs


class Network(TypedDict, total=False):
    in_range: bool
    answers: bool
    resolves: bool
    out_us: _DelayUs
    back_us: _DelayUs
    name_us: _DelayUs
    error_us: Annotated[int, -365 * _DAY_US, 365 * _DAY_US]
    dut1_us: Annotated[int, -3_600_000_000, 3_600_000_000]
    dispersion_us: Annotated[int, 0, 1_000_000_000]
    fault: Literal["", "unsynchronised", "mismatch", "RATE", "DENY", "RSTR"]
    radio_fails: Literal["", "OSError", "RuntimeError", "MemoryError", "hang", "brown-out"]


PARTS: dict[str, type] = {
    "rtc": Rtc,
    "display": Display,
    "leds": Leds,
    "wires": Wires,
    "cpu": Cpu,
    "flash": Flash,
    "console": Console,
    "receiver": Receiver,
    "network": Network,
}
