"""Wi-Fi. In real time sockets are this computer's; in virtual time a model server answers them."""

import builtins
import struct

from runtime import Module
from timeline import Restart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from timeline import Timeline

# From the range kept for documentation; only the model hears them.
_SERVER, _UT1_SERVER = "192.0.2.123", "192.0.2.124"
_NAMES = {b"\x04time\x04test\x00": _SERVER, b"\x03ut1\x04test\x00": _UT1_SERVER}
_APART_US = 4_000_000  # like NIST's, they ignore a client that asks either of them sooner


class Radio:
    def __init__(self, timeline: "Timeline", utc: "Callable[[int], tuple[int, bool]]") -> None:
        self._timeline, self._utc = timeline, utc
        self.in_range = self.answers = self.resolves = True
        self.joined = self.started = False
        self.out_us = self.back_us = 4000
        self.name_us = 20_000
        self.error_us, self.dispersion_us = 0, 160
        self.dut1_us = 0  # what the UT1 server adds to UTC
        self._asked_us = -_APART_US
        self.radio_fails = ""  # the exception that starting it raises, "hang" or "brown-out"
        self.fault = ""  # "unsynchronised", "mismatch", or a kiss code
        self.requests = self.open_sockets = 0

    def _stamp(self, true_us: int, ip: str) -> int:
        ahead_us = self.dut1_us if ip == _UT1_SERVER else self.error_us
        seconds, us = divmod(true_us + ahead_us, 1_000_000)
        ntp_s = (self._utc(seconds)[0] + 3_155_673_600) % (1 << 32)
        return ntp_s << 32 | (us << 32) // 1_000_000

    def serve(self, ip: str, port: int, request: bytes) -> tuple[int, bytes] | None:
        """The reply, and when it arrives."""
        now_us = self._timeline.now_us
        if not self.in_range:
            return None
        if port == 53:
            if not self.resolves:
                return None
            if request[12:-4] not in _NAMES:
                return now_us + self.name_us, request[:2] + b"\x81\x83" + request[4:]
            alias = b"\xc0\x0c\x00\x05\x00\x01\x00\x00\x00\x3c\x00\x04\x01a\xc0\x0c"
            address = b"\x01a\xc0\x0c\x00\x01\x00\x01\x00\x00\x00\x3c\x00\x04"
            address += bytes(int(part) for part in _NAMES[request[12:-4]].split("."))
            head = request[:2] + b"\x81\x80\x00\x01\x00\x02\x00\x00\x00\x00"
            return now_us + self.name_us, head + request[12:] + alias + address
        self.requests += 1
        too_soon, self._asked_us = now_us - self._asked_us < _APART_US, now_us
        if ip not in _NAMES.values() or too_soon or not self.answers:
            return None
        kiss = self.fault.isupper()
        at_us = now_us + self.out_us
        head = struct.pack(
            ">BBHII4s",
            0xE4 if kiss or self.fault == "unsynchronised" else 0x24,
            0 if kiss else 2,
            0,
            20,
            (self.dispersion_us << 16) // 1_000_000,
            self.fault.encode() if kiss else b"TEST",
        )
        origin = bytes(8) if self.fault == "mismatch" else request[40:48]
        stamps = struct.pack(">QQ", self._stamp(at_us, ip), self._stamp(at_us + 300, ip))
        return at_us + 300 + self.back_us, head + stamps[:8] + origin + stamps

    def modules(self) -> dict[str, object]:
        radio, timeline = self, self._timeline
        self.joined, self.started, self.open_sockets = False, False, 0

        class Wlan:
            PM_NONE = 0

            def __init__(self, interface: int) -> None:
                pass

            def active(self, on: bool) -> None:
                if on and radio.started:
                    return
                radio.joined = radio.started = False
                timeline.spend(900_000 if on else 0)  # loading the radio's own firmware
                while on and radio.radio_fails == "hang":
                    timeline.spend(100_000)
                if on and radio.radio_fails == "brown-out":
                    raise Restart("brown-out")
                if on and radio.radio_fails:
                    raise getattr(builtins, radio.radio_fails)("Wifi Unknown Error 0x0101")
                radio.started = timeline.networked = on

            def config(self, pm: int) -> None:
                pass

            def connect(self, ssid: str, password: str) -> None:
                radio.joined = True

            def disconnect(self) -> None:
                radio.joined = False

            def isconnected(self) -> bool:
                return radio.joined and radio.in_range

            def ifconfig(self) -> tuple[str, str, str, str]:
                return "127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1"

        class Socket:  # no bind and no listen, so a firmware that used them would crash
            def __init__(self, family: int, kind: int) -> None:
                self._reply: tuple[int, bytes] | None = None
                self._open = True
                radio.open_sockets += 1

            def setblocking(self, blocking: bool) -> None:
                pass

            def connect(self, address: tuple[str, int]) -> None:
                self._peer = address

            def send(self, data: bytes) -> None:
                self._reply = radio.serve(self._peer[0], self._peer[1], data)

            def recv(self, size: int) -> bytes:
                reply = self._reply
                if reply is None or timeline.glance() < reply[0]:
                    raise OSError(11)
                self._reply = None
                return reply[1]

            def close(self) -> None:
                radio.open_sockets -= self._open
                self._open = False

        def getaddrinfo(host: str, port: int) -> list[tuple[tuple[str, int]]]:
            if not host.replace(".", "").isdigit():
                timeline.spend(20_000_000)  # the real one blocks while it waits
            return [((host, port),)]

        modules: dict[str, object] = {"network": Module(None, WLAN=Wlan, STA_IF=0)}
        if not timeline.real:
            modules["socket"] = Module(
                None, socket=Socket, getaddrinfo=getaddrinfo, AF_INET=2, SOCK_DGRAM=2
            )
        return modules
