"""Damaged and odd files for each reader. Run with a reader's name, it reads them under caps."""

import random
import resource
import sys
import tempfile
import warnings
from pathlib import Path

from lastclock import InputError, resources
from lastclock.iers import earth
from lastclock.inputs import sitefile, textfile
from lastclock.inputs.log_file import ROW_LIMIT, Log
from lastclock.sim import scenario
from lastclock.sky import almanac_table
from lastclock.sky.observing_log import add_last
from lastclock.sky.sidereal import Site
from support import finals
from support.paths import FIXTURES, ROOT

CAP_BYTES = 300_000_000
CAP_S = 60  # of CPU. A cost that grew as the square of these files would take hours

_TABLE = "".join((resources.DATA / "almanac-2016.csv").read_text().splitlines(keepends=True)[:6])
_START = '{"start": "2027-01-10"}\n'


def _read_log(path):
    with path.open("rb") as file:
        log = Log(textfile.saved_lines(file, path.name, ROW_LIMIT), path.name)
        add_last(log, Site(0, 0, None), None, textfile.as_saved)


# Each reader, its limit, good files, and openings that lead it on to what follows.
READERS = {
    "site": (
        sitefile.load,
        sitefile.LIMIT_BYTES,
        [(FIXTURES / "format1/site.toml").read_text()],
        ["", "longitude = ", 'wifi_ssid = "', 'ntp = """', "["],
    ),
    "table": (
        almanac_table.load,
        almanac_table.LIMIT_BYTES,
        [_TABLE],
        ["", "date,gast\n", "date,gast\n2016-01-01,", 'date,eqeq,x\n2016-01-01,1,"'],
    ),
    "log": (
        _read_log,
        4_000_000,  # it has none
        ['Date,UT,Note\n13/03/2027,4:30,"a, b"\n14/03/2027,5:00,c\n', "JD;a\n2461478,6875;1\n"],
        ["", "UTC,a\n", "Date,UT\n01/02/2027,", 'JD,a\n2461478.5,"'],
    ),
    "iers": (
        lambda path: earth.load(path).table(6200),
        earth.LIMIT_BYTES,
        [finals.real(57750, 57756), (FIXTURES / "eop-with-data-type.csv").read_text()[:400]],
        ["", "MJD,UT1-UTC\n", "MJD,UT1-UTC\n60000,"],
    ),
    "scenario": (
        scenario.load,
        scenario.LIMIT_BYTES,
        [(ROOT / "tests/scenarios/first-light.jsonl").read_text()],
        ["", _START, _START + '{"at": 0, "set": {"longitude": "'],
    ),
}
FILLERS = [
    "[",
    "{a=",
    "9",
    " ",
    "\n",
    " \n",
    ",",
    ",,\n",
    "a.",
    '"',
    '\\"',
    "m 1",
    "1:",
    "#\n",
    "é\n",
]
FILLERS += ["1 " * 400 + "x\n", "2016-01-01,1:2:3\n", "60000,0.1\n", '{"at": 0, "pps": 1}\n']
_PIECES = [
    b"", b"\n", b"\0", b"\xff", b'"', b"'''", b",", b";", b".", b"-", b"[", b"{}", b"=", b"e999",
    b"nan", b"null", b"\\ud800", b"9" * 50, b"9" * 5000, "²٣−\u200e".encode(), b"00000", b"\t",
]  # fmt: skip


def read_or_refuse(read, path, data):
    path.write_bytes(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            read(path)
    except InputError as error:
        assert path.name in str(error) and len(str(error)) < 1000, error
        return 0
    return 1


def odd(name, size):
    for opening in READERS[name][3]:
        for filler in FILLERS:
            yield opening.encode() + filler.encode() * ((size - 100) // len(filler.encode()))


def damaged(name, count):
    chance = random.Random(14)
    for _ in range(count):
        data = chance.choice(READERS[name][2]).encode()
        for _ in range(chance.randint(1, 3)):
            size = len(data) or 1  # the damage so far may have left nothing
            at = chance.randrange(size)
            piece = chance.choice([*_PIECES, data[chance.randrange(size) :][:40]])
            data = data[:at] + piece + data[at + chance.choice([0, 1, 1, 5, 40]) :]
        yield data


def main(name, size, count):
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES + 4 * size,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CAP_S * (1 + size // 4_000_000),) * 2)
    read, limit = READERS[name][:2]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "odd-file"
        for data in odd(name, min(size, limit)):
            read_or_refuse(read, path, data)
        print(sum(read_or_refuse(read, path, data) for data in damaged(name, count)))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
