import ast
import subprocess
import sys
from pathlib import Path

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lastclock
from clockd.astro import series, sidereal
from clockd.astro.line import SPAN_S, Line
from clockd.astro.nutation import eqeq_ns
from clockd.astro.sun import sun_altitude_sine_q22
from clockd.basics import civil
from lastclock.inputs.instants import hours_text
from support import interpreters, truth
from support.paths import ROOT
from support.truth import DAY_US, hms_s, us_of, wrapped

END_US = 36525 * DAY_US
LIMIT_S = 1e-4
instants = st.integers(0, END_US - 3 * 3600 * 10**6)
longitudes = st.integers(-180 * 10**9, 180 * 10**9)


def quantities(ut1_us, longitude_ndeg=0):
    return sidereal.quantities_ns(ut1_us, longitude_ndeg, eqeq_ns(ut1_us))


def reading_s(line, since_s, us):
    line.seek(since_s)
    return line.read(us) + line.us / 1e6


def line_from(ut1_us):
    return Line(quantities(ut1_us)["gast"], quantities(ut1_us + SPAN_S * 10**6)["gast"])


def test_every_quantity_is_within_a_tenth_of_a_millisecond_of_erfa():
    at_us = np.append(np.random.default_rng(1).integers(0, END_US, 8000), [0, END_US - 1])
    dates = truth.dates(at_us)
    expected = {
        "gast": erfa.gst06a(*dates),
        "gmst": erfa.gmst06(*dates),
        "era": erfa.era00(*dates[:2]),
        "eo": erfa.eo06a(*dates[2:]),
        "eqeq": erfa.ee06a(*dates[2:]),
    }
    found = [quantities(int(us)) for us in at_us]
    for name, radians in expected.items():
        ours_s = np.array([row[name] for row in found]) / 1e9
        assert abs(wrapped(ours_s - truth.seconds(radians))).max() < LIMIT_S, name


@given(instants, st.integers(0, SPAN_S + 59), st.integers(0, 999_999))
def test_the_fast_reading_meets_the_same_limit(start_us, since_s, us):
    ours_s = reading_s(line_from(start_us), since_s, us)
    assert 0 <= ours_s < 86400
    assert abs(wrapped(ours_s - truth.last_s(start_us + since_s * 10**6 + us))) < LIMIT_S


@given(instants)
def test_neighbouring_lines_meet(start_us):
    first, second = line_from(start_us), line_from(start_us + SPAN_S * 10**6)
    gap_s = reading_s(second, 0, 0) - reading_s(first, SPAN_S, 0)
    assert abs(wrapped(gap_s)) < 1.5e-6


def test_the_line_wraps_at_24_hours():
    line = Line(sidereal.DAY_NS - 1000, 3_609_856_473_000)
    assert (line.read(0), line.us) == (86399, 999_999)
    assert (line.read(1), line.us) == (0, 0)


@given(instants, longitudes, st.booleans())
def test_the_inverse_finds_the_instant_again(ut1_us, longitude_ndeg, mean):
    day = ut1_us // DAY_US
    lst_ns = quantities(ut1_us, longitude_ndeg)["lmst" if mean else "last"]
    found = sidereal.mean_crossings_ut1_us(lst_ns, longitude_ndeg, day * DAY_US)
    if not mean:
        found = [sidereal.apparent_crossing_ut1_us(us, eqeq_ns(us)) for us in found]
    assert min(abs(us - ut1_us) for us in found) <= 3


def test_the_almanacs_worked_examples():
    site = {"longitude": "80 22 55.79 W", "dut1": 0}
    time = lastclock.sidereal_time("2016-07-08T09:44:30", **site)
    assert time.gmst_s == pytest.approx(hms_s("04:51:36.8243"), abs=2e-4)
    assert time.eqeq_s == pytest.approx(-0.2129, abs=2e-4)
    assert time.gast_s == pytest.approx(hms_s("04:51:36.6114"), abs=2e-4)
    assert time.last_s == pytest.approx(hms_s("23:30:04.8921"), abs=2e-4)
    (utc,) = lastclock.utc_of_sidereal_time("23:30:04.8921", date="2016-07-08", **site)
    assert abs(us_of(utc) - us_of("2016-07-08T09:44:30")) <= 200


def test_a_day_with_two_transits_gives_both():
    found = lastclock.utc_of_sidereal_time(
        "0:0:0", date="2016-09-20", longitude=0, dut1=0, mean=True
    )
    assert len(found) == 2
    assert abs(wrapped(truth.lmst_s([us_of(utc) for utc in found]))).max() < LIMIT_S


@pytest.mark.parametrize("ut1_us", [-2 * DAY_US, END_US + 2 * DAY_US])
def test_dates_outside_the_series_are_refused(ut1_us):
    with pytest.raises(ValueError, match="2000-2099"):
        sidereal.gmst_ns(ut1_us)


def test_the_calendar_agrees_with_pythons():
    for day in range(civil.DAYS):
        expected = truth.datetime_of(day * DAY_US).timetuple()[:3]
        assert (civil.date_of(day), civil.day_of(*expected)) == (expected, day)


@pytest.mark.parametrize(
    ("ns", "text"), [(86399_996_000_000, "00:00:00.00"), (59_996_000_000, "00:01:00.00")]
)
def test_rounding_never_shows_sixty_or_twenty_four(ns, text):
    assert hours_text(ns, 2) == text


@given(instants, st.integers(-89, 89), st.integers(-180, 180))
def test_the_suns_height_agrees_with_erfa(utc_us, latitude_deg, longitude_deg):
    tt = truth.dates(utc_us)[2:]
    sun = erfa.pnm06a(*tt) @ -erfa.epv00(*tt)[0]["p"]
    ra, dec = erfa.c2s(sun)
    lst_s = truth.last_s(utc_us, longitude_deg)
    altitude = erfa.hd2ae(lst_s * np.pi / 43200 - ra, dec, np.radians(latitude_deg))[1]
    ours = sun_altitude_sine_q22(utc_us // 10**6, int(lst_s), latitude_deg * 10**9) / 2**22
    assert ours == pytest.approx(np.sin(altitude), abs=np.radians(0.1))


def test_the_series_is_small_and_is_what_its_script_writes():
    tables = [series.ARGUMENTS, series.FACTORS, *series.TERMS]
    assert sum(map(len, tables)) + 65 * 4 <= 2500  # with the sines
    script = ROOT / "host_tools/scripts/make_series.py"
    assert (
        subprocess.check_output([sys.executable, script], text=True)
        == Path(series.__file__).read_text()
    )


def test_the_firmware_has_no_floats():
    for path in interpreters.FIRMWARE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            assert not isinstance(node, ast.Div), path
            assert not isinstance(getattr(node, "value", None), float), path
            assert {getattr(node, key, None) for key in ("id", "name", "module")}.isdisjoint(
                {"float", "math"}
            )


SAME_BITS = """
from clockd.astro import sidereal
from clockd.astro.line import Line
from clockd.astro.nutation import eqeq_ns
from clockd.astro.sun import sun_altitude_sine_q22
for n in range(200):
    us = n * 15_778_123_456_789
    found = sidereal.quantities_ns(us, (n - 100) * 1_799_999_999, eqeq_ns(us))
    line = Line(found["last"], found["last"] + 3_609_856_473_000 + n * 997)
    line.seek(n * 18)
    print(sorted(found.items()), line.read(n * 4999), line.us)
    print(sidereal.mean_crossings_ut1_us(found["lmst"], n, us), sidereal.sidereal_date(us))
    print(sun_altitude_sine_q22(us // 10**6, n * 400, n * 10**8))
"""


def test_the_same_bits_on_three_interpreters(capsys):
    exec(SAME_BITS, {})
    cpython = capsys.readouterr().out
    assert len(cpython.splitlines()) == 600
    assert interpreters.unix(SAME_BITS) == cpython
    assert interpreters.wasm(SAME_BITS)[0] == cpython


def test_a_reading_allocates_nothing_with_31_bit_integers():
    code = """
import micropython
from clockd.astro.line import Line
from clockd.timebase.running import RunningClock
def check():
    clock = RunningClock(0)
    line = Line(86_399_999_999_000, 3_609_899_999_000)
    clock.step(3_100_000_000_000_000, 0)
    half, locked = 1 << 29, False
    for slew_us in (-25_000, 0, 25_000):
        clock.slew(slew_us)
        start = clock.end_ticks
        clock.advance()
        micropython.heap_lock()
        for since_s in range(0, 3661, 61):
            line.seek(since_s)
            for us in range(0, 1_025_001, 5000):
                line.read(clock.us_at(start + us))
        try:
            half * 2
        except MemoryError:
            locked = True
        micropython.heap_unlock()
    print(locked)
check()
"""
    assert interpreters.wasm(code)[0] == "True\n"
