import json
import random

import pytest

from lastclock import InputError
from lastclock.sim import scenario
from lastclock.sim.world.broadcast import sentence
from support import finals, truth
from support.paths import ROOT

FIRST_LIGHT = ROOT / "tests" / "scenarios" / "first-light.jsonl"
HEADER = '{"start": "2027-01-10T03:00:00Z"}\n'


def play(cli, tmp_path, text, **options):
    (tmp_path / "s.jsonl").write_text(text)
    result = cli("sim", "--scenario", tmp_path / "s.jsonl", **options)
    result.looks = [json.loads(line) for line in result.stdout.splitlines()]
    return result


@pytest.mark.parametrize("fast", [False, True])
def test_a_sync_and_ten_days_with_the_power_off(cli, tmp_path, fast):
    text = FIRST_LIGHT.read_text().replace('"board"', f'"fast": {json.dumps(fast)}, "board"')
    result = play(cli, tmp_path, text)
    blank, synced, off, later = result.looks
    assert (blank["status"]["state"], blank["fast_ms"]) == ("time_lost", None)
    assert 5.5 < synced["at"] < 12  # it waited for the sync
    assert synced["fast_ms"] == pytest.approx(40, abs=1)
    assert 50 < synced["status"]["error_bound_ms"] < 56
    assert off["status"] is None and "line 8: look failed: the power is off" in result.stderr
    assert later["fast_ms"] == pytest.approx(40 + 0.19 * 864, abs=1)
    assert later["status"]["valid"]
    if fast:
        assert "digits" not in later
    else:
        at_us = truth.us_of("2027-01-10T03:00:00") + round(
            later["at"] * 1e6 + later["fast_ms"] * 1e3
        )
        assert 0 <= truth.last_s(at_us, -80.3822) - truth.hms_s(later["digits"]) < 1.01
        assert (blank["digits"], later["status"]["temperature_c"]) == (None, -4)


@pytest.mark.parametrize("fast", [False, True])
def test_a_faulty_chip_is_covered_at_the_very_first_look(cli, tmp_path, fast):
    text = (FIRST_LIGHT.parent / "faulty-rtc.jsonl").read_text()
    (look,) = play(cli, tmp_path, text.replace("false", json.dumps(fast))).looks
    assert 190 < -look["fast_ms"] < look["status"]["error_bound_ms"]


def test_an_iers_file_beside_the_scenario_is_loaded(cli, tmp_path):
    (tmp_path / "eop.csv").write_text(finals.steady("2027-01-01", 0.25, 0, 30))
    events = ['{"at": 3, "sync": {}}', '{"at": 9, "iers": "eop.csv"}', '{"at": 15, "look": true}']
    (look,) = play(cli, tmp_path, HEADER + "\n".join(events)).looks
    assert look["status"]["dut1_s"] == pytest.approx(0.25, abs=1e-4)


def test_pulses_and_sentences_from_the_file_reach_the_firmware(cli, tmp_path):
    events = [{"at": 1, "set": {"longitude": 0, "dut1": 0, "gps": True}}]
    events.append({"at": 2, "sync": {"error_s": 0.02, "within_s": 0.05}})
    for second in range(10, 40):
        rmc = sentence(f"GNRMC,0300{second}.00,A,3826.0,N,07950.4,W,0.0,,100127,,,A").decode()
        events += [{"at": second, "pps": 1}, {"at": second + 0.1, "pps": 0}]
        events.append({"at": second + 0.3, "gps": rmc})
    events.append({"at": 39.5, "look": True})
    (look,) = play(cli, tmp_path, HEADER + "\n".join(map(json.dumps, events))).looks
    assert look["status"]["source"] == "gps"
    assert abs(look["fast_ms"]) < 0.5


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"at": 9, "look": true', "not JSON"),
        ('{"look": true}', '"at"'),
        ('{"at": NaN, "look": true}', '"at"'),
        ('{"at": "9", "look": true}', '"at" is given as the text "9"; write 9 without quotes'),
        ('{"at": "0:09", "look": true}', "as a number"),
        ('{"at": -1, "look": true}', "from 0 up"),
        ('{"at": 9, "look": "true"}', "write true without quotes"),
        ('{"at": 9, "rtc": {"ppm": "-1.5"}}', "write -1.5 without quotes"),
        ('{"at": 1e30, "look": true}', "2100"),
        ('{"at": 1, "look": true}', "earlier than line 2"),
        ('{"at": 9}', "no event"),
        ('{"at": 9, "at": 10, "look": true}', "twice"),
        ('{"at": 9, "exec": "1"}', "no event is called 'exec'"),
        ('{"at": 9, "rtc": {"__class__": 1}}', "rtc has no '__class__'"),
        ('{"at": 9, "rtc": {"ppm": "open(0)"}}', "ppm is a number"),
        ('{"at": 9, "wires": {"crash": "exit"}}', "crash is"),
        ('{"at": 9, "iers": "../eop.csv"}', "in the scenario's folder"),
        ('{"at": 9, "iers": "absent.csv"}', "absent.csv"),
        ('{"at": 9, "pps": true}', "pps is 0 or 1"),
        ('{"at": 9, "gps": "\\u20ac"}', "Latin-1"),
        ('{"at": 9, "set": {"longitude": "far"}}', "longitude"),
        ('{"at": 9, "set": {"wifi_ssid": ["a"]}}', "text or a number"),
        ("[" * 5000, "nested"),
        ('{"at": ' + "9" * 5000 + "}", "digits"),
        ('"' + "x" * 200_000, "longer"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_line_is_named_before_anything_is_played(cli, tmp_path, line, cause):
    result = play(cli, tmp_path, HEADER + '{"at": 5, "look": true}\n\n' + line, status=2)
    assert "line 4: " in result.stderr and cause in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: it is empty"),
        ('{"at": 0, "look": true}', "line 1: the header has no 'at'"),
        ('{"start": "2027-01-10", "board": "/etc/x.toml"}', "line 1: board is one of"),
        ('{"start": "2027-01-10", "fast": true}\n{"at": 0, "pps": 1}', "line 2: a fast scenario"),
    ],
)
def test_a_bad_header(cli, tmp_path, text, cause):
    assert cause in play(cli, tmp_path, text, status=2).stderr


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_a_damaged_scenario_is_read_or_refused(tmp_path):
    chance, good, refused = random.Random(1), FIRST_LIGHT.read_bytes(), 0
    pieces = [b"null", b"[]", b"{}", b"1e999", b"-", b'"', b"\xff", b"\\ud800", b"true", b"9" * 40]
    for _ in range(1500):
        at = chance.randrange(len(good))
        damaged = good[:at] + chance.choice(pieces) + good[at + chance.randrange(8) :]
        (tmp_path / "s").write_bytes(damaged)
        try:
            assert scenario.load(tmp_path / "s").events
        except InputError as error:
            assert ", line " in str(error)
            refused += 1
    assert 1000 < refused < 1500
