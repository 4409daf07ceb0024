"""An SNTP client (RFC 4330)."""

import os
from struct import unpack
from time import ticks_add, ticks_diff, ticks_ms

from clockd.basics import servers
from clockd.drivers import wifi
from clockd.runtime.tasks import IDLE
from clockd.timebase.records import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from clockd.drivers.radio import Radio
    from clockd.runtime.tasks import Steps
    from clockd.timebase.view import View

_APART_MS = 4050  # NIST refuses a client that asks more often than every 4 s
_DRIFT_US = 500  # of the CPU's crystal, between two exchanges


def _utc_us(stamp: int) -> int:
    """Modulo 2**32 seconds from 2000, which carries it over the rollover of 2036."""
    return (stamp - (3_155_673_600 << 32)) % (1 << 64) * 1_000_000 >> 32


def read_reply(reply: bytes, round_trip_us: int) -> tuple[int, int]:
    """UTC at the middle of the exchange, and its uncertainty. OSError says why it is refused."""
    if len(reply) < 48 or reply[0] & 7 != 4:
        raise OSError("not a server's reply")
    flags, stratum, _, root_delay, dispersion, code, _, _, received, sent = unpack(
        ">BBHII4sQQQQ", reply[:48]
    )
    if stratum == 0 and code in (b"RATE", b"DENY", b"RSTR"):
        raise OSError("kiss-o'-death " + code.decode())
    root_us = (root_delay // 2 + dispersion) * 1_000_000 >> 16
    if flags >> 6 == 3 or not 0 < stratum < 16 or not (received and sent):
        raise OSError("server not synchronised")
    if root_us > 1_000_000:
        raise OSError("server admits to an error of %d s" % (root_us // 1_000_000))
    received_us, sent_us = _utc_us(received), _utc_us(sent)
    if not 0 <= sent_us - received_us <= round_trip_us + 100:
        raise OSError("impossible reply")
    return (received_us + sent_us) // 2, (
        round_trip_us - sent_us + received_us
    ) // 2 + root_us + 100


def ask(
    time: "View", radio: "Radio", setting: str, address: str, ip: str
) -> "Steps[tuple[Sample, str]]":
    """A sample named for its setting, and the server's IP address: looked up unless it is given."""
    host, port = servers.address(address)
    if setting == "ntp" and servers.gives_ut1(host):  # an earlier release took this
        raise OSError("it gives UT1: set it as ut1_server")
    yield from wifi.join(radio, time.values["wifi_ssid"], time.values["wifi_password"])
    ip = ip or (yield from wifi.resolve(radio, host))
    return (yield from _poll(time, radio, setting, ip, port)), ip


def _exchange(radio: "Radio", ip: str, port: int) -> "Steps[tuple[bytes, int, int]]":
    while 0 <= ticks_diff(ticks_ms(), radio.asked_ms) < _APART_MS:
        yield IDLE
    nonce = os.urandom(8)
    try:
        return (yield from wifi.exchange(radio, ip, port, b"\x23" + bytes(39) + nonce, 24, nonce))
    finally:
        radio.asked_ms = ticks_ms()


def _poll(time: "View", radio: "Radio", setting: str, ip: str, port: int) -> "Steps[Sample]":
    """The better of two exchanges in a row that agree. One alone could be a stray."""
    last = None
    for _ in range(5):
        reply, sent, received = yield from _exchange(radio, ip, port)
        yield None
        round_trip_us = ticks_diff(received, sent)
        utc_us, within_us = read_reply(reply, round_trip_us)
        day, us = divmod(utc_us, 86_400_000_000)
        if 2_000_000 < us < 86_398_000_000:  # NTP cannot name a leap second
            ticks = ticks_add(sent, round_trip_us // 2)
            new = Sample(setting, time.tai_us(day, us), ticks, within_us, True)
            if last:
                slip_us = new.tai_us - last.tai_us - ticks_diff(ticks, last.ticks)
                if abs(slip_us) < within_us + last.within_us + _DRIFT_US:
                    return last if last.within_us + _DRIFT_US < within_us else new
            last = new
    raise OSError("its replies disagree")
