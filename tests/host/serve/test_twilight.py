"""Astronomical twilight, against ERFA."""

import random

import pytest

from lastclock.serve import twilight
from support import sun, truth

DAY_S = 86400
SUN_WITHIN_DEG = 0.015


def seconds(text):
    return truth.us_of(text) // 10**6


def check(now_s, *site):
    """Returns the night, and by how many seconds its edges miss ERFA's."""
    night = twilight.night(now_s, *site)
    edges_s = sun.edges_s(now_s - DAY_S, *site, days=3)
    past = [at_s for at_s in edges_s if at_s < now_s]
    coming = [at_s for at_s in edges_s if at_s >= now_s]
    soon = bool(coming) and coming[0] < now_s + DAY_S
    assert night.dark == (sun.altitude_deg(now_s, *site)[0] < -18)
    if night.dark:
        true_s = [past[-1] if past else None, coming[0] if soon else None]
    elif soon:
        true_s = [coming[0], next((at for at in coming[1:] if at < coming[0] + DAY_S), None)]
    else:
        true_s = [None, None]
    misses_s = [0]
    for ours_s, theirs_s in zip((night.dusk_s, night.dawn_s), true_s, strict=True):
        assert (ours_s is None) == (theirs_s is None)
        if ours_s is not None:
            assert sun.altitude_deg(ours_s, *site)[0] == pytest.approx(-18, abs=SUN_WITHIN_DEG)
            misses_s.append(abs(ours_s - theirs_s))
    return night, max(misses_s)


def test_it_is_within_ten_seconds_where_every_night_is_dark():
    pick = random.Random(1)
    for _ in range(60):
        now_s = pick.randrange(2, 36500) * DAY_S + pick.randrange(1440) * 60
        night, miss_s = check(now_s, pick.uniform(-180, 180), pick.uniform(-45, 45))
        assert night.dusk_s < night.dawn_s and miss_s < 10


@pytest.mark.parametrize(
    ("first", "site"),
    [
        pytest.param("2027-05-18", (0.0, 51.48), id="white nights begin at Greenwich"),
        pytest.param("2027-07-17", (0.0, 51.48), id="and end"),
        pytest.param("2027-11-05", (-68.3, -54.8), id="they begin at Ushuaia"),
        pytest.param("2027-11-24", (179.9, 87.0), id="noon goes dark near the pole"),
        pytest.param("2028-01-10", (179.9, 87.0), id="and light"),
        pytest.param("2027-05-07", (0.0, -90.0), id="the South Pole's one dusk"),
        pytest.param("2027-07-27", (0.0, -90.0), id="and dawn"),
    ],
)
def test_the_days_at_the_edge_of_white_nights_and_polar_night(first, site):
    times_s = range(seconds(first + "T00:20"), seconds(first + "T00:20") + 10 * DAY_S, 11 * 3600)
    nights, misses_s = zip(*(check(now_s, *site) for now_s in times_s), strict=True)
    assert {night.dusk_s is None and night.dawn_s is None for night in nights} == {True, False}
    assert max(misses_s) < (3600 if abs(site[1]) == 90 else 300)  # there it sinks 0.01° an hour


@pytest.mark.parametrize(("latitude_deg", "lowest_deg"), [(60, -6.56), (78, 11.44)])
def test_midsummer_says_how_low_the_sun_gets(latitude_deg, lowest_deg):
    night, _ = check(seconds("2027-06-21T12:00"), 15, latitude_deg)
    assert night == (False, None, None, pytest.approx(lowest_deg, abs=0.02))
