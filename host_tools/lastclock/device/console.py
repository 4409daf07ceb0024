"""The host's side of the console protocol."""

import json
import re
import secrets
from typing import Any, Protocol
from zlib import crc32

from lastclock.device import versions
from lastclock.errors import DeviceError, InputError, LinkError

PROTOCOL = 1
_CROWDED_S = 5  # an NTP request, which may have had the room, takes a little less

# How any firmware refuses a command, an option, a setting or a value that it has never heard of.
_UNKNOWN = re.compile(r"unknown command|no setting is| has no option | is one of| a number from ")


class Transport(Protocol):
    name: str

    def utc_us(self) -> int: ...
    def monotonic_s(self) -> float: ...
    def write(self, data: bytes) -> None: ...
    def read(self, timeout_s: float) -> bytes: ...
    def close(self) -> None: ...


class Silence(LinkError):
    """The port is there, but no reply came."""


class Console:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport
        self._tag = secrets.randbelow(100_000)  # so that a reply left by another run is not ours
        self.sent_utc_us = self.heard_utc_us = 0  # around the last exchange
        self._outdated: str | None = None

    def greet(self, attempts: int = 4) -> dict[str, Any]:
        """Several attempts, because opening the port may have rebooted the board."""
        for _ in range(attempts):
            self.transport.write(b"\x15")  # discards what another program left half sent
            try:
                version = self.request("version", timeout_s=1.5)
            except (Silence, InputError):
                continue
            if version["protocol"] != PROTOCOL:
                raise DeviceError(
                    f"the clock speaks protocol {version['protocol']}; upgrade these tools"
                )
            self._outdated = versions.outdated(version["firmware"])
            return version
        raise Silence(
            f"no clock answers on {self.transport.name}; check that this is its USB console and "
            "not its feed, or install the firmware with `lastclock flash`"
        )

    def request(self, command: str, timeout_s: float = 10) -> dict[str, Any]:
        """A small board may lack the memory for it only while it is busy with something else."""
        for _ in range(2):
            try:
                return self._ask(command, timeout_s)
            except DeviceError as error:
                if not str(error).startswith("out of memory"):
                    raise
            until_s = self.transport.monotonic_s() + _CROWDED_S
            while (left_s := until_s - self.transport.monotonic_s()) > 0:
                self.transport.read(max(left_s, 0.001))
        return self._ask(command, timeout_s)

    def _ask(self, command: str, timeout_s: float) -> dict[str, Any]:
        transport = self.transport
        self._tag += 1
        tag = b"@%d " % self._tag
        line = tag + command.encode() + b" "
        line += b"*%d\n" % crc32(line)
        self.sent_utc_us = transport.utc_us()
        # An ESP32 loses what its 260-byte buffer cannot hold, so a long line is paced.
        early = b""
        for at in range(0, len(line), 64):
            if at >= 192:
                early += transport.read(0.02)
            transport.write(line[at : at + 64])
        kind, _, rest = self._reply(tag, early, timeout_s).partition(" ")
        if kind == "err":
            code, _, message = rest.partition(" ")
            if self._outdated and code == "input" and _UNKNOWN.search(message):
                message = f"{self._outdated}, and cannot do that; {versions.REMEDY}"
            raise (DeviceError if code == "device" else InputError if code == "input" else Silence)(
                message
            )
        try:
            return dict(json.loads(rest))
        except (ValueError, TypeError) as error:
            raise Silence(f"a garbled reply on {transport.name}; try another cable") from error

    def _reply(self, tag: bytes, pending: bytes, timeout_s: float) -> str:
        transport = self.transport
        deadline_s = transport.monotonic_s() + timeout_s
        arrivals = [(len(pending), transport.utc_us())]  # how much had come by each time
        while (start := pending.find(tag)) < 0 or (end := pending.find(b"\n", start)) < 0:
            left_s = deadline_s - transport.monotonic_s()
            if left_s <= 0 or len(pending) > 200_000:
                raise Silence(f"the clock on {transport.name} stopped answering; check its cable")
            pending += transport.read(max(left_s, 0.001))
            arrivals.append((len(pending), transport.utc_us()))
        self.heard_utc_us = next(utc_us for size, utc_us in arrivals if size > start)
        return pending[start + len(tag) : end].decode(errors="replace").strip()
