import pytest

from lastclock import InputError, LinkError, sidereal_time
from lastclock.iers import earth as iers
from support import finals, interpreters
from support.live import web_server
from support.truth import hms_s

SAMPLE = finals.real(57740, 57770)


@pytest.mark.parametrize(
    ("instant", "gast"),
    [
        ("2023-11-16", "03:39:14.593"),
        ("2016-12-31T23:59:59", "06:43:19.298"),
        ("2016-12-31T23:59:60", "06:43:20.301"),
        ("2016-12-31T16:59:60-07:00", "06:43:20.301"),
        ("2017-01-01T00:00:00", "06:43:21.304"),
    ],
)
def test_sidereal_time_uses_the_packaged_data(instant, gast):
    assert sidereal_time(instant, longitude=0).gast_s == pytest.approx(hms_s(gast), abs=6e-4)


def test_a_leap_second_is_not_interpolated_across():
    assert sidereal_time("2016-12-31T12:00", longitude=0).dut1_s == pytest.approx(-0.408, abs=5e-4)


def test_the_inverse_can_land_in_a_leap_second(cli):
    (utc,) = cli("ut", "06:43:20.8", "--date", "2016-12-31", "--longitude", 0, "--json").json[
        "utc"
    ][1:]
    assert utc.startswith("2016-12-31T23:59:60.49")


def test_outside_the_data_there_is_a_warning(cli, tmp_path):
    (tmp_path / "f").write_text(SAMPLE)
    for args in (["lst", "2025-01-01"], ["ut", "1:0:0", "--date", "2025-01-01"]):
        result = cli(*args, "--longitude", 0, "--iers-file", tmp_path / "f", "--json")
        # On that day it was 0.0463 s.
        assert abs(result.json["dut1_s"] - 0.0463) < result.json["dut1_within_s"]
        assert "outside the IERS data" in result.stderr


@pytest.mark.parametrize("today_mjd", [57600, 61394])
def test_the_boards_value_follows_the_file_on_every_day(today_mjd, tmp_path):
    table, _ = iers.load().table(today_mjd - 51544)
    code = f"""
from clockd.timebase.earth import Earth
earth = Earth()
earth.adopt({table!r})
for day in range(earth.first_day, earth.last_day + 1):
    print(day + 51544, earth.dut1_us(earth.leaps.tai_us(day, 0) // 10**6))
"""
    board = dict(map(int, line.split()) for line in interpreters.unix(code, tmp_path).splitlines())
    file = {int(x[7:12]): float(x[58:68]) for x in finals.real(min(board), max(board)).splitlines()}
    assert len(board) > 366
    assert max(abs(board[mjd] / 1e6 - file[mjd]) for mjd in file) < 0.5e-3


def _as_iers_csv(text):
    rows = [
        f"{x[7:12]};final;0,1;final;{x[58:68].strip().replace('.', ',')}" for x in text.splitlines()
    ]
    return "\n".join(["MJD;Type;x_pole;Type;UT1-UTC", *rows])


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "data",
    [
        SAMPLE.encode("utf-8-sig"),
        SAMPLE.encode("utf-16"),
        SAMPLE.replace("\n", "\r\n\r\n").encode(),
        ("Données IERS\n" + SAMPLE.lower().replace(".", ",")).encode("cp1252"),
        "\n".join("  " + line.strip() for line in SAMPLE.splitlines()).encode(),
        (SAMPLE + "17 118 57771.00\n17 119 57772.00     \n\0").encode(),
        _as_iers_csv(SAMPLE).encode(),
    ],
    ids=range(7),
)
def test_the_file_however_it_was_saved(tmp_path, data):
    (tmp_path / "f").write_bytes(data)
    loaded = iers.load(tmp_path / "f")
    assert (loaded.first_day, loaded.last_day) == (57740 - 51544, 57770 - 51544)
    assert loaded.dut1_s(57753 - 51544, 0) == pytest.approx(-0.4077601)
    assert loaded.dut1_s(57754 - 51544, 0) == pytest.approx(0.5912821)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<!DOCTYPE html><html>", "web page"),
        ("", "no run"),
        (SAMPLE[: 188 * 5 + 63], "line 6: the row is cut short"),
        (SAMPLE[:188] + SAMPLE[376:], "line 2.*does not follow"),
        (SAMPLE.replace("-0.4077601", "-0.1077601"), "line 14.*cannot go"),
        (SAMPLE + "oops\n", "line 32"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_with_its_line(text, cause):
    with pytest.raises(InputError, match=cause):
        iers.parse(text, "file")


def test_a_download_is_used_and_a_bad_one_changes_nothing(ready, rig_cli):
    newer = finals.with_leap(1, days=9000)
    with web_server(newer.encode()) as url:
        report = rig_cli(ready, "iers", "--url", url, "--json").json
    assert report["ends"] == ready.clock.status().dut1_ends
    assert iers.load().source == "the last download"
    with web_server(b"<html>Service unavailable</html>") as url:
        assert "web page" in rig_cli(ready, "iers", "--url", url, status=2).stderr
    for body, promised in ((None, None), (SAMPLE.encode(), 10**6)):
        with web_server(body, promised) as url, pytest.raises(LinkError):
            iers.download(url)
    assert ready.clock.status().dut1_ends == report["ends"]
    assert iers.load().source == "the last download"


def test_the_override_and_the_end_of_the_table(make_rig, tmp_path):
    (tmp_path / "f").write_text(finals.real(60200, 60270))
    rig = make_rig("2023-11-16T00:00:00").ready(dut1="100ms")
    report = rig.clock.load_iers(tmp_path / "f")
    assert (report.ends, report.days_left) == ("2023-11-22", 6)
    assert "manual" in report.warnings[0]
    assert (rig.clock.status().dut1_source, rig.clock.status().dut1_s) == ("manual", 0.1)
    rig.clock.set(dut1="auto")
    assert rig.clock.status().dut1_s == pytest.approx(0.0106376, abs=5e-5)
    rig.power_cycle(8 * 86400)
    assert rig.clock.status().dut1_source == "expired"
    assert "dUT1 EXPIRED" in rig.text()
