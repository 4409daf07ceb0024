"""Nothing in a site file is dropped or guessed without a word."""

import pytest

from lastclock import InputError, LastclockWarning
from lastclock.inputs import sitefile

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lon: -80.38\nfeed = 'nmea'", "line 1: it is not TOML"),
        ("utc offset -5\nfeed = 'nmea'", "line 1: it is not TOML"),
        ("longtitude 80W\nfeed = 'nmea'", "line 1: it is not TOML"),
        ("38.43, -80.38\nfeed = 'nmea'", "line 1: it is not TOML"),
        ("feed = 'nmea'\nOur dome", "line 2: it is not TOML"),
        ("lon = -80.38", "did you mean longitude"),
        ("[north]\nlongitude = 1\n[south]\nlatitude = -2", "line 4.*one site"),
        ("north.longitude = 1\nsouth = {latitude = -2}", "line 2.*one site"),
        ("[north]\nlongitude = 1\n[south]\nlongitude = 2", "line 4.*one site"),
        ("longitude = 1\n[north]\nlatitude = 2\n[south]\nelevation = 3", "line 5.*one site"),
        ("longitude = 1\n[south]\nlongitude = 2", "line 3.*given twice"),
        ("[[site]]\nlongitude = 1", "line 1.*not a list"),
        ("error_limit = 1,000 ms", "1 ms or 1000 ms"),
        ("elevation = 2.400", "2.4 or 2400"),
        ('wifi_ssid = ["a","b"]', "not a list"),
        ("wifi_ssid = 1.50", "in quotes"),
        ("wifi_ssid = 2027-01-01", "in quotes"),
        ('wifi_ssid = "a" "b"', "in quotes"),
        ("format = 1.5", "format is 1"),
        ("feed = " + "[" * 1000, "nested too deeply"),
        ("[a.b]\nfeed = 'nmea'", "nested too deeply"),
        ("elevation = " + "9" * 1000, "elevation"),
        ("elevation = " + "9" * 5000, "longer than the limit of 2,000"),
    ],
    ids=lambda value: value[:24],
)
def test_it_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        sitefile.loads(text, "site")


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("format = 1.0\nelevation = 2_400.0", {"elevation": "2400"}),
        ("site = {longitude = 1.5, latitude = 2e0}", {"longitude": "1.5", "latitude": "2"}),
        ("longitude = 1\n[site]\nlatitude = 2", {"longitude": "1", "latitude": "2"}),
        ("utc offset = +0100", {"utc_offset": "1"}),
        ("target_ra = 05:30:00", {"target_ra": "5.5"}),
        ('wifi_ssid = """\nthe [[[dome]]]"""', {"wifi_ssid": "the [[[dome]]]"}),
        ("wifi_ssid = \"a='''b\"\nfeed='text'", {"wifi_ssid": "a='''b", "feed": "text"}),
        ("longitude = \u200e-80.38\ufeff", {"longitude": "-80.38"}),
        ("feed =" + " " * 900 + "nmea" + " " * 63_000, {"feed": "nmea"}),
    ],
    ids=range(9),
)
def test_it_is_read(text, settings):
    assert sitefile.loads(text, "site") == settings


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"\nOur dome\nfeed = 'nmea'", r"skipped line 2 \('Our dome'\), as a title"),
        (b"Day One Observatory\nfeed = 'nmea'", "as a title"),
        (b"Mountain Pass, 2024\nfeed = 'nmea'", "skipped line 1, as a title"),
        (b"[site]\nlongitude = 1\n[wall]\npage = 'utc'", "'site', 'wall' were all applied"),
        ('wifi_ssid = "Купол"'.encode("cp1251"), "Windows-1252; check line 1 .*Êóïîë"),
    ],
)
def test_what_was_skipped_or_guessed_is_said(tmp_path, data, said):
    (tmp_path / "site").write_bytes(data)
    with pytest.warns(LastclockWarning, match=said):
        assert sitefile.load(tmp_path / "site")


@pytest.mark.parametrize(
    "line",
    [
        "wifi_password = s3cret",
        "wifi password s3cret",
        "password: s3cret",
        "wifi_password: s3cret=x",
        "wifi_password s3cret=x",
        "wifi_password = my s3cret=x",
        'wifi_password = "s3cret',
        'wifi_password = ["s3cret"]',
        'wifi_password = "s3cret é"\nfeed = 1',
        'wifi_password = """\ns3cret é"""\nfeed = 1',
    ],
)
def test_a_password_is_never_quoted(cli, tmp_path, line):
    (tmp_path / "site").write_bytes(line.encode("cp1252"))
    assert "s3cret" not in cli("config", "apply", tmp_path / "site", status=2).output
