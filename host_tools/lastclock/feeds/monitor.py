"""Reads a feed, and checks each line against this computer's clock."""

import csv
import re
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from clockd.astro.sidereal import DAY_US
from clockd.basics.civil import day_of
from clockd.basics.instants import parse_hms_us
from clockd.basics.sentence import unframe
from clockd.sources.gps_sentences import Receiver
from lastclock.device.console import Transport
from lastclock.errors import InputError
from lastclock.inputs import instants
from lastclock.sky.sidereal import Site

_QUIET_S = 0.1  # longer than an adapter holds back a part of a line
_LONGEST_BURST_MS = 3000  # at 1200 baud


@dataclass(frozen=True)
class Reading:
    received: str
    line: str
    verdict: str  # ok, unchecked, invalid (as the clock itself says), off, or corrupt
    utc_fast_ms: float | None = None
    last_fast_ms: float | None = None
    bound_ms: float | None = None


def lines(transport: Transport, poll: bytes = b"") -> Iterator[tuple[int, bytes] | None]:
    """Each whole line with when it began, and None whenever the port is quiet for a moment."""
    pending, began_us = b"", 0
    joined = False  # the port may have opened in the middle of a line
    opened_s, polled_s = transport.monotonic_s(), float("-inf")
    while True:
        if poll and transport.monotonic_s() > polled_s + 1:
            polled_s, joined = transport.monotonic_s(), True
            transport.write(poll)
        data = transport.read(0.02)
        if not data:
            joined = joined or (not pending and transport.monotonic_s() > opened_s + _QUIET_S)
            yield None
        for piece in re.findall(rb"[^\n#]*[\n#]|[^\n#]+", data):
            began_us = began_us if pending else transport.utc_us()
            pending += piece
            if pending[-1] in b"\n#" or len(pending) > 400:
                if joined or pending.startswith(b"$"):
                    yield began_us, pending
                pending, joined = b"", True


class Checker:
    def __init__(self, longitude: str | None, dut1: str | None, tolerance_ms: float) -> None:
        self._tolerance_ms = tolerance_ms
        self._longitude_given = longitude is not None
        self._site = Site(longitude or 0, dut1, None)
        self._site_known = self._longitude_given
        self._receiver = Receiver()
        self._burst = ("", 0)  # a second's name, and when its first line began
        self._whole = False  # that line was the burst's first
        self._following = False  # the last line was read, so none has been missed
        self._on_ut1: bool | None = None  # as the last PLAST showed; None before the first
        self._bursts = 0
        self._bound_ms = 0.0  # the last PLAST's

    def _last_fast_ms(self, last_us: int, day: int, us: int) -> float | None:
        if not self._site_known:
            return None
        return round(
            ((last_us / 1e6 - self._site.at(day, us).last_s + 43200) % 86400 - 43200) * 1e3, 1
        )

    def check(self, began_us: int, raw: bytes) -> Reading:
        text = raw.decode("ascii", "backslashreplace").strip("\r\n")
        text = re.sub(r"[\0-\x1f\x7f]", lambda match: f"\\x{ord(match[0]):02x}", text)
        utc_ms = last_ms = bound_ms = None
        verdict = ""
        try:
            if raw.startswith(b"$"):
                verdict, utc_ms, last_ms, bound_ms = self._sentence(began_us, raw)
            else:
                last_ms = self._last_fast_ms(
                    parse_hms_us(text.rstrip("#")), *divmod(began_us, DAY_US)
                )
        except (ValueError, IndexError):
            verdict = "corrupt"
        self._following = verdict != "corrupt"
        if not verdict:
            errors_ms = [abs(ms) for ms in (utc_ms, last_ms) if ms is not None]
            verdict = "ok" if errors_ms else "unchecked"
            if max(errors_ms, default=0) > self._tolerance_ms + (bound_ms or 0):
                verdict = "off"
        received = instants.iso(*divmod(began_us, DAY_US))
        return Reading(received, text, verdict, utc_ms, last_ms, bound_ms)

    def _sentence(
        self, began_us: int, raw: bytes
    ) -> tuple[str, float | None, float | None, float | None]:
        parts = unframe(raw)
        kind = parts[0] if parts[0] == "PLAST" else parts[0][2:]
        if kind not in ("RMC", "GGA", "ZDA", "PLAST"):
            return "unchecked", None, None, None
        if kind == "PLAST":  # four decimals are the UTC at which a second of UT1 began
            self._on_ut1 = len(parts[1].partition(".")[2]) == 4
        # Later lines queue behind the first, which marks the second.
        if self._burst[0] != parts[1] and not (kind == "PLAST" and self._on_ut1 and self._bursts):
            self._burst, self._whole = (parts[1], began_us), self._following or kind == "RMC"
            self._bursts += 1
        if not parts[1] or _is_void(kind, parts):
            return "invalid", None, None, None
        if (
            any(self._receiver.receive(raw))
            and self._receiver.position_ndeg
            and not self._longitude_given
        ):
            self._site.longitude_ndeg, self._site_known = self._receiver.position_ndeg[1], True
        us = _clock_us(parts[1])
        day = (self._burst[1] - us + DAY_US // 2) // DAY_US
        if kind == "ZDA":
            day = day_of(int(parts[4]), int(parts[3]), int(parts[2]))
        elif kind != "GGA":
            date = parts[9 if kind == "RMC" else 2]
            day = day_of(2000 + int(date[4:]), int(date[2:4]), int(date[:2]))
        fast_ms = round((day * DAY_US + us - self._burst[1]) / 1000, 1)
        # The rest of a burst is late by an unknown part of its length.
        utc_ms = fast_ms if self._whole or abs(fast_ms) > _LONGEST_BURST_MS else None
        if kind != "PLAST":
            return self._standard(utc_ms)
        self._bound_ms = float(parts[5])
        return "", utc_ms, self._last_fast_ms(_clock_us(parts[3]), day, us), self._bound_ms

    def _standard(self, fast_ms: float | None) -> tuple[str, float | None, None, float | None]:
        """Nothing in RMC, GGA or ZDA says whether its time is UTC or UT1."""
        if fast_ms is None or not (self._on_ut1 or (self._on_ut1 is None and self._bursts == 1)):
            return "", fast_ms, None, None
        dut1_ms = self._site.dut1(*divmod(self._burst[1], DAY_US))[0] * 1000
        ut1_fast_ms = round(fast_ms - dut1_ms, 1)
        if self._on_ut1:
            return "", ut1_fast_ms, None, self._bound_ms
        undecided = abs(ut1_fast_ms) <= self._tolerance_ms < abs(fast_ms)
        return "", None if undecided else fast_ms, None, None


def _is_void(kind: str, parts: list[str]) -> bool:
    if kind == "GGA":
        return parts[6] in ("", "0")
    return kind != "ZDA" and parts[2 if kind == "RMC" else 4] != "A"


def _clock_us(text: str) -> int:
    return parse_hms_us(f"{text[:2]}:{text[2:4]}:{text[4:]}")


class CsvLog:
    """Appends, so that a second run loses nothing of the first."""

    def __init__(self, path: Path) -> None:
        header = ",".join(field.name for field in fields(Reading))
        try:
            self._file = path.open("a+", newline="", encoding="utf-8", errors="replace")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
        self._file.seek(0)
        first = self._file.readline(200).strip("\ufeff\r\n")
        if first not in ("", header):
            self._file.close()
            raise InputError(f"{path} exists and is not a monitor log; choose another name")
        if not first:
            self._file.write(header + "\r\n")

    def add(self, reading: Reading) -> None:
        # A spreadsheet would run a cell that starts like a formula.
        csv.writer(self._file).writerow(
            "'" + cell if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell
            for cell in astuple(reading)
        )
        self._file.flush()

    def close(self) -> None:
        self._file.close()
