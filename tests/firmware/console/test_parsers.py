"""Every parser, on MicroPython: whole, byte by byte, among noise, and fuzzed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.interpreters import Evaluator

SETUP = """
from clockd.feed import lx200
from clockd.feed import mount
from clockd.feed.mounts.families import watcher
from clockd.console.lines import Lines, unquote
from clockd.sources.gps_sentences import Receiver
from clockd.basics import instants
from clockd.basics.sentence import frame
from clockd.settings import rules as settings
class Time:
    problem, known = None, True
    values = {"longitude": -80_382_200_000, "latitude": 38_433_100_000, "mount": "meade"}
    values.update(feed_time="utc", feed_baud="9600")
    def at(self, ticks): return 0, 0
    def offset_min(self): return -300
    def local(self, tai_s, offset): return 0, 3723
    def last_at(self, tai_s, us): return 3723, 456_789
def console(pieces):
    lines, found = Lines(), []
    for byte in b"".join(pieces):
        if lines.push(byte):
            found.append(lines.take())
    return found
def polls(pieces):
    link = lx200.Feed(Time())
    return b"".join(link.receive(piece) for piece in pieces).decode()
def gps(pieces):
    receiver = Receiver()
    return [fix for piece in pieces for fix in receiver.receive(piece)]
def mount_reply(pieces):
    link = mount.Feed(Time(), watcher(Time.values["mount"]))
    link.poll(0)
    for piece in pieces:
        link.receive(piece)
        link.poll(1)
    link.poll(2)
    return link.fast_ms
"""
RMC = b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"

RMC_TIME = [34415, 45_319_000_000]  # its year of 94 is read as 2094, and the listener judges that
# The parser, what makes it start afresh after noise, its input, and the result.
CASES = [
    ("console", b"\x15", b"@7 set a=b\r\n", [["@7 ", ["set", "a=b"], ""]]),
    ("polls", b"#", b":GS#", "01:02:03#"),
    ("polls", b"", b":GSH#", "01:02:03.4567#"),
    ("polls", b"#", b"\x06:GG#:SL01:02:03#:GL#", "P+05#001:02:03#"),
    ("gps", b"", RMC, [RMC_TIME]),
    ("gps", b"\n", b"$GNRMC,,V,,,,,,,,,,N*4D\r\n", [None]),
]


@pytest.fixture(scope="module")
def board():
    evaluator = Evaluator(SETUP)
    yield evaluator
    evaluator.close()


def bytewise(data):
    return [bytes([byte]) for byte in data]


@pytest.mark.parametrize(("parser", "restart", "data", "expected"), CASES)
def test_whole_and_byte_by_byte(board, parser, restart, data, expected):
    assert board(f"{parser}({[data]})") == board(f"{parser}({bytewise(data)})") == expected
    assert board(f"{parser}({[data + data[:3]]})")[: len(expected)] == expected


@pytest.mark.parametrize(("parser", "restart", "data", "expected"), CASES)
@given(noise=st.binary(max_size=300) | st.text(":#$*,SGRMC\r\n 0", max_size=40).map(str.encode))
def test_among_noise(board, parser, restart, data, expected, noise):
    assert board(f"{parser}({[noise, restart + data]})")[-len(expected) :] == expected


@pytest.mark.parametrize(
    ("reply", "fast_ms"),
    [(b"01:02:05#", 1794), (b"01:02.0#", -1956), (b"01:02:03.45#", -4), (b"+01.034300#", 26)],
)
def test_a_mounts_sidereal_time_in_each_format(board, reply, fast_ms):
    assert board(f"mount_reply({[reply]})") == board(f"mount_reply({bytewise(reply)})") == fast_ms
    assert board(f"mount_reply({[bytes([255, 0]) + reply + b'zz']})") == fast_ms


@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text("0123456789:.#*-", max_size=14).map(str.encode))
def test_any_reply_from_a_mount_is_a_time_or_nothing(board, reply):
    fast_ms = board(f"mount_reply({bytewise(reply)})")
    assert fast_ms is None or abs(fast_ms) <= 43_200_000


@settings(max_examples=300)
@given(st.integers(1, len(RMC) - 3), st.integers(0, 255))
def test_a_damaged_sentence_never_gives_another_time(board, at, byte):
    assert board(f"gps({[RMC[:at] + bytes([byte]) + RMC[at + 1 :]]})") in (
        [],
        [RMC_TIME],
    )


@settings(max_examples=300)
@given(st.lists(st.text("0123456789.-AVNSEW", max_size=10), max_size=14))
def test_any_fields_under_a_good_checksum(board, fields):
    frame = f"frame({'GPRMC,' + ','.join(fields)!r})"
    for fix in board(f"gps([{frame}])"):
        assert fix is None or 0 <= fix[1] < 86_401_000_000


@settings(max_examples=300)
@given(
    st.sampled_from(
        [
            "instants.parse_iso(%r)",
            "unquote(%r)",
            "settings.parse('ntp', %r)",
            "settings.parse('dut1', %r)",
        ]
    ),
    st.text("0123456789-:.TZ%+af_ ", max_size=24),
)
def test_any_word_is_read_or_refused(board, call, text):
    try:
        assert board(call % text) is not None
    except ValueError as error:
        assert error.args[1] == "ValueError"
