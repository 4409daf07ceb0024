"""What an observer of the simulated world can know, and the firmware cannot."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Facts:
    restarts: int
    last_restart: str  # "power", "reset" or "watchdog"
    flash_reads: int
    flash_writes: int
    bus_resets: int  # of an ESP32's I2C controller
    pins: dict[str, int]
    feed_baud: int
    ntp_requests: int
    open_sockets: int


@dataclass(frozen=True)
class RtcFacts:
    registers: list[int]
    phase_ns: int  # into its present second
    rate_ppb: int


@dataclass(frozen=True)
class LedFacts:
    symbols: list[str]  # from the left, as "7", "7~" if doubtful, or "?"; none while dark
    intensities: list[int]  # of each chip: 0 to 15, or -1 if it is dark
    brightest: int
    ever_showed_noise: bool


@dataclass(frozen=True)
class PanelFacts:
    level: int
    brightest: int
    bytes_heard: int
    commands: list[list[int]]  # each command that takes a value, and its last value
    ever_inverted: bool
    ever_showed_noise: bool
    all_written: bool  # every visible column

    def value(self, command: int) -> int:
        return next(value for code, value in self.commands if code == command)
