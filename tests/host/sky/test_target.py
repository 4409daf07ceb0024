"""A catalogue position becomes the clock's target, judged by ERFA."""

import erfa
import numpy as np
import pytest

from lastclock import InputError
from lastclock.inputs.positions import Position, parse_position
from lastclock.sky.apparent import apparent_place
from support import truth

M42 = (15 * (5 + 35 / 60 + 17.3 / 3600), -(5 + 23 / 60 + 28 / 3600))


def erfa_place_deg(ra_deg, dec_deg, us):
    ra, dec, origins = erfa.atci13(*np.radians([ra_deg, dec_deg]), 0, 0, 0, 0, *truth.dates(us)[2:])
    return np.degrees(ra - origins) % 360, np.degrees(dec)


def worst_errors(ra_deg, dec_deg, us):
    """In seconds of time, and arcseconds."""
    stars = zip(ra_deg, dec_deg, us, strict=True)
    ours = np.transpose([apparent_place(Position(ra, dec), int(at)) for ra, dec, at in stars])
    ra, dec = ours - erfa_place_deg(ra_deg, dec_deg, us)
    return abs(truth.wrapped(ra * 240)).max(), abs(dec).max() * 3600


def test_the_apparent_place_is_within_a_tenth_of_a_second_of_erfa():
    chance = np.random.default_rng(22)
    dec_deg = np.concatenate([chance.uniform(-80, 80, 400), chance.choice([-80, 80], 800)])
    us = chance.integers(0, 36525 * truth.DAY_US, len(dec_deg))
    ra_s, dec_arcsec = worst_errors(chance.uniform(0, 360, len(us)), dec_deg, us)
    assert ra_s < 0.1 and dec_arcsec < 0.3


def test_so_is_a_star_at_the_suns_edge():
    us = np.random.default_rng(22).integers(0, 36525 * truth.DAY_US, 50)
    ra_deg, dec_deg = np.degrees(erfa.c2s(-erfa.epv00(*truth.dates(us)[2:])[0]["p"]))
    assert worst_errors(ra_deg + 0.28, dec_deg, us)[0] < 0.1


@pytest.mark.parametrize(
    "text",
    [
        "05:35:17.3 -05:23:28",
        "05 35 17.3 −05 23 28",
        "05h 35m 17.3s, −05° 23′ 28″",
        "5h35m17.3s-5d23m28s",
        "RA/Dec (J2000.0): 5h35m17.30s/-5°23'28.0\"",
        "RA=05:35:17,3; Dec=-05:23:28 (ICRS)",
        "83.822083 -5.391111",
        "83.822083,-5.391111",
        "(83.822083°, -5.391111°)",
        "5.5881389h -5.391111",
        "05 35.28833 -05 23.4667",
        "J053517.3-052328",
        "05:35:17.3 05:23:28 S",
    ],
)
def test_a_position_is_read(text):
    assert parse_position(text) == pytest.approx(M42, abs=2e-6)


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("12 30 00 -00 30 00", (187.5, -0.5)),
        ("12 30 00 41 15 00", (187.5, 41.25)),
        ("12:30 41:15", (187.5, 41.25)),
        ("187.5,41.25", (187.5, 41.25)),
        ("187.1950 41.2000", (187.195, 41.2)),
        ("0 +90", (0, 90)),
    ],
)
def test_other_positions_are_read(text, position):
    assert parse_position(text) == position


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("M42", "names are not looked up.*05:35:17.3"),
        ("10.68 +41.27", "10.68 hours or 10.68 degrees"),
        ("05 35 17.3", "declination"),
        ("05:35:17.3", "declination"),
        ("5 35 17 22 1", r"\+ or -"),
        ("25:00:00 +10", "24 hours"),
        ("05:35:17 -95", "beyond 90"),
        ("05:32:49 -05:25:16 B1950", "only J2000"),
        ("RA/Dec (on date): 5h36m37s/-5°22'25\"", "only J2000"),
    ],
)
def test_an_unclear_position_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_position(text)


def test_the_clock_takes_the_target_and_the_transit_is_one(ready, rig_cli):
    found = rig_cli(ready, "target", "05:35:17.3", "-05:23:28", "--json").json
    now = ready.clock.status()
    ra_s = erfa_place_deg(*M42, truth.us_of(now.utc))[0] * 240
    assert float(ready.clock.settings()["target_ra"]) * 3600 == pytest.approx(ra_s, abs=0.1)
    assert found["hour_angle_s"] == pytest.approx(truth.wrapped(now.last_s - ra_s), abs=5)
    transit_us = truth.us_of(found["transit_utc"])
    last_s = truth.last_s(transit_us + round(now.dut1_s * 1e6), now.longitude_deg)
    assert last_s == pytest.approx(ra_s, abs=0.1)
    assert 0 < transit_us - truth.us_of(now.utc) < truth.DAY_US
    words = rig_cli(ready, "target", "05:35:17.3 -05:23:28").stdout
    assert ("east" if found["hour_angle_s"] < 0 else "west") in words
    assert found["transit_utc"][11:16] in words and "05:35:17.3 -05:23:28" in words


def test_a_clock_with_no_time_takes_it_too(rig, rig_cli):
    result = rig_cli(rig, "target", "05:35:17.3 -05:23:28", "--json")
    assert result.json["hour_angle_s"] is None and "no time" in result.stderr
    assert float(rig.clock.settings()["target_ra"]) == result.json["ra_hours"]
