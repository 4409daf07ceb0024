from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lastclock import InputError, sidereal_time
from lastclock.inputs import angles, durations, instants, sitefile, values
from support.paths import FIXTURES
from support.truth import hms_s

SITE = -(80 + 22 / 60 + 55.79 / 3600)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        *(
            (text, -80.3822)
            for text in ("-80.3822", "80.3822W", "279.6178", "−80,3822", "80,3822° w", "279.6178E")
        ),
        *(
            (text, SITE)
            for text in (
                "W 80 22 55.79",
                "80° 22′ 55.79″ W",
                "80°22’55,79”W",
                "80º22'55.79''W",
                "80:22:55.79 west",
                "-80d22m55.79s",
                "-80D22M55.79S",
                "80d22m55.79sW",
                "WEST 80 deg 22 min 55.79 sec",
                "5h21m31.7193s W",
            )
        ),
        ("-00:30:10", -(30 * 60 + 10) / 3600),
        ("349*16 W", 10 + 44 / 60),
        ("10 44.5 E", 10 + 44.5 / 60),
        ("+180", 180),
    ],
)
def test_longitudes(text, degrees):
    assert angles.longitude_ndeg(text) / 1e9 == pytest.approx(degrees, abs=2e-7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-80W", "sign and a direction"),
        ("-80E", "sign and a direction"),
        ("80N", "E or W"),
        ("80 22 55 S", "E or W"),
        ("80 61 00", "61 minutes"),
        ("80:22:60", "60 seconds"),
        ("E80W", "two directions"),
        ("80.5 30", "last part"),
        ("361", "beyond"),
        ("-279", "beyond"),
        ("349*16", "LX200"),
        ("1 2 3 4", "too many"),
        ("80,22,55", "cannot read"),
        ("nan", "cannot read"),
        ("", "expected a number"),
    ],
)
def test_unclear_longitudes(text, cause):
    with pytest.raises(InputError, match=cause):
        angles.longitude_ndeg(text)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("33.5S", -33.5),
        ("33d30m00s", 33.5),
        ("33d30m00s S", -33.5),
        ("33d30mS", -33.5),
        ("s 33 30", -33.5),
    ],
)
def test_latitudes(text, degrees):
    assert angles.latitude_ndeg(text) / 1e9 == degrees


@pytest.mark.parametrize("text", ["33d30m00S", "91", "33W", "2h"])
def test_unclear_latitudes(text):
    with pytest.raises(InputError):
        angles.latitude_ndeg(text)


@given(st.text("0123456789 .,:-+°'\"dhmsewnTZ", max_size=24) | st.text(max_size=10))
def test_no_text_gets_past_as_another_kind_of_error(text):
    for parse in (
        angles.longitude_ndeg,
        angles.latitude_ndeg,
        instants.parse_instant,
        durations.parse_dut1_s,
    ):
        try:
            assert parse(text) is not None
        except InputError as error:
            assert str(error)


@pytest.mark.parametrize(
    "instant",
    [
        "2025-01-01T03:00:00Z",
        "2024-12-31T20:00-07:00",
        "2024-12-31 20:00:00 −0700",
        "2025-01-01t08:30:00,000+05:30",
        "20250101T030000Z",
        "2025-001T03",
        "2025-W01-3T03:00 UTC",
        datetime(2025, 1, 1, 3, tzinfo=UTC),
        datetime(2024, 12, 31, 20, tzinfo=timezone(timedelta(hours=-7))),
    ],
)
def test_instants(instant):
    assert sidereal_time(instant, longitude=0, dut1=0).gast_s == pytest.approx(
        hms_s("09:44:05.475"), abs=6e-4
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2025-02-30", "day"),
        ("2025-01-01T25:00", "time of day"),
        ("2025-01-01T12:00:60", "leap second"),
        ("2025-12-31T23:59:60", "no such leap second"),
        ("1999-12-31T23:59:59", "2000-2099"),
        ("2100-01-01", "2000-2099"),
        ("2025-01-01-12:00", "ISO 8601"),
        ("01/02/2025", "ISO 8601"),
    ],
)
def test_impossible_instants(text, cause):
    with pytest.raises(InputError, match=cause):
        sidereal_time(text, longitude=0, dut1=0)


def test_settings_as_people_type_them():
    typed = {
        "DUT1": "−45,5 ms",
        "utc-offset": "+05:30",
        "target_ra": "5h35m17s",
        "gps": True,
        "mount": "Astro Physics",
        "brightness": "dark",
    }
    plain = {
        "dut1": "-0.0455",
        "utc_offset": "5.5",
        "target_ra": "5.588056",
        "gps": "on",
        "mount": "astro-physics",
        "brightness": "0",
    }
    assert values.normalise(typed) == plain


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"dut1": "46"}, "did you mean 46ms"),
        ({"dut1": "nan"}, "not a number"),
        ({"longitud": "1"}, "did you mean longitude"),
        ({"feed": "gps"}, "one of"),
        ({"elevation": "1,200"}, "thousands"),
        ({"ntp": "a b"}, "HOST"),
        ({"ntp": "999.1.1.1"}, "HOST"),
        ({"utc_offset": "5:20"}, "quarters"),
    ],
)
def test_bad_settings(changes, cause):
    with pytest.raises(InputError, match=cause):
        values.normalise(changes)


SITE_FILE = 'longitude = "80.3822° W"\nlatitude = 38.4331\nfeed = "nmea"\nwifi_ssid = "Kuppel é"\n'


@pytest.mark.filterwarnings("ignore::lastclock.LastclockWarning")
@pytest.mark.parametrize(
    "data",
    [
        *(SITE_FILE.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        SITE_FILE.replace("\n", "\r\n\r\n").encode(),
        SITE_FILE.replace("\n", ";\n").replace(".", ",").encode(),
        ("Our dome\n\n" + SITE_FILE.replace("feed", "FEED").replace("nmea", "NMEA")).encode(),
        ("[site]\n" + SITE_FILE.replace('= "', "= “").replace('"\n', "”\n")).encode(),
    ],
)
def test_a_site_file_however_it_was_saved(tmp_path, data):
    (tmp_path / "site.toml").write_bytes(data)
    expected = {
        "longitude": "-80.3822",
        "latitude": "38.4331",
        "feed": "nmea",
        "wifi_ssid": "Kuppel é",
    }
    assert sitefile.load(tmp_path / "site.toml") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('feed = "nmea"\nlongitude = "-80W"', "line 2.*sign and a direction"),
        ('longitude: 80W\nfeed = "nmea"', "line 1"),
        ("feed = 'nmea'\nFEED = 'text'", "twice"),
        ("format = 2", "newer"),
        ("", "no settings"),
        pytest.param("#" * 64_001, "limit", id="huge"),
    ],
)
def test_a_bad_site_file(tmp_path, text, cause):
    (tmp_path / "site.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        sitefile.load(tmp_path / "site.toml")


def test_the_first_site_file_format_still_opens():
    loaded = sitefile.load(FIXTURES / "format1/site.toml")
    assert (len(loaded), loaded["longitude"], loaded["feed"]) == (25, "-80.3822", "nmea")
