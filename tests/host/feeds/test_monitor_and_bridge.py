"""The receiving end of a feed, given a simulated clock's own bytes."""

import socket
from contextlib import ExitStack
from pathlib import Path

import pytest

from lastclock.feeds import bridge, monitor

BYTE_US = 1042


class RecordingEndedError(Exception):
    pass


class Recording:
    """A transport that plays a rig's feed at wire speed, from a given moment."""

    def __init__(self, feed, start_us, each_read=lambda now_s: None):
        self._bytes = [
            (at_us + count * BYTE_US, byte)
            for at_us, data in feed
            for count, byte in enumerate(data, 1)
            if at_us + count * BYTE_US > start_us
        ]
        self._start_us = self._now_us = start_us
        self._each_read = each_read

    def utc_us(self):
        return self._now_us

    def monotonic_s(self):
        return (self._now_us - self._start_us) / 1e6

    def read(self, timeout_s):
        self._each_read(self.monotonic_s())
        if not self._bytes:
            raise RecordingEndedError
        self._now_us = min(self._bytes[0][0], self._now_us + round(timeout_s * 1e6))
        return bytes([self._bytes.pop(0)[1]]) if self._bytes[0][0] == self._now_us else b""

    def close(self):
        pass


def watch(cli, monkeypatch, recording, count, status):
    monkeypatch.setattr("lastclock.cli.feeds.SerialTransport", lambda port, baud: recording)
    return cli(
        "monitor", "--port=feed", "--dut1=0", "--count", count, "--json", status=status
    ).lines


def test_the_monitor_may_start_anywhere_in_a_burst(rig, cli, monkeypatch):
    rig.ready(feed="nmea").run(4)
    for late_us in range(0, 260_000, 13_000):
        readings = watch(cli, monkeypatch, Recording(rig.feed, rig.feed[0][0] + late_us), 6, 0)
        timed = [reading for reading in readings if reading["utc_fast_ms"] is not None]
        assert timed[0]["line"].startswith("$GPRMC")
        assert all(abs(reading["utc_fast_ms"]) < 3 for reading in timed)


def test_a_wrong_day_shows_even_in_part_of_a_burst():
    reading = monitor.Checker("0", "0", 100).check(0, b"$GPZDA,000000.00,02,01,2025,00,00*60\r\n")
    assert reading.verdict == "off"


def test_the_monitor_calls_a_void_fix_invalid(rig, cli, monkeypatch):
    rig.ready(feed="nmea", latitude="none").run(3)
    readings = watch(cli, monkeypatch, Recording(rig.feed, rig.feed[0][0]), 4, 1)
    assert [reading["verdict"] for reading in readings] == ["invalid", "invalid", "ok", "ok"]


def seconds_in(data):
    return [int(line[11:13]) for line in data.splitlines() if line.startswith(b"$GPRMC")]


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="only Linux shows a client's queue")
def test_the_bridge_gives_a_stalled_client_current_lines_and_serves_a_half_closed_one(rig):
    rig.ready(feed="nmea").run(30)
    with ExitStack() as stack:
        server = stack.enter_context(bridge.listen("0"))
        stalled, half_closed = (
            stack.enter_context(socket.create_connection(server.getsockname())) for _ in range(2)
        )
        half_closed.shutdown(socket.SHUT_WR)
        got = {stalled: b"", half_closed: b""}

        def each_read(now_s):
            for client in got if now_s > 20 else [half_closed]:
                with pytest.raises(BlockingIOError):
                    while data := client.recv(4096, socket.MSG_DONTWAIT):
                        got[client] += data

        with pytest.raises(RecordingEndedError):
            bridge.serve(Recording(rig.feed, rig.feed[0][0] - 500_000, each_read), server, False)
    sent = seconds_in(b"".join(data for _, data in rig.feed))
    assert seconds_in(got[half_closed]) == sent
    old = [second for second in seconds_in(got[stalled]) if second in sent[:19]]
    assert old == sent[: len(old)] and len(old) <= 3
    assert seconds_in(got[stalled])[-8:] == sent[-8:]
