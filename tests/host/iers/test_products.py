"""The IERS's other products are read, or refused by name."""

from datetime import date, timedelta
from pathlib import Path

import astropy_iers_data
import pytest

from lastclock import InputError
from lastclock.iers import earth as iers
from support import finals

SAMPLE = finals.real(57740, 57770)
DAYS = [
    (date(1858, 11, 17) + timedelta(int(x[7:12])), int(x[7:12]), float(x[58:68]))
    for x in SAMPLE.splitlines()
]


def rows(form, days=DAYS):
    return "".join(
        form.format(d=d, yy=d.year % 100, mjd=mjd, s=s, ms=s * 1e3) + "\n" for d, mjd, s in days
    )


DATED = "{d.year:6}{d.month:4}{d.day:4}{mjd:7}"
BULLETIN_A = (
    "      *    I E R S   B U L L E T I N - A    *\n"
    "      COMBINED EARTH ORIENTATION PARAMETERS:\n         IERS Rapid Service\n"
    "              MJD      x    error     y    error   UT1-UTC   error\n"
    + rows("{yy:5}{d.month:3}{d.day:3}{mjd:7} 0.1 .00009 0.3 .00009 {s:9.6f} 0.000010", DAYS[:7])
    + "         IERS Final Values\n"
    + rows("{yy:5}{d.month:3}{d.day:3}{mjd:7}  0.1  0.3  {s:.5f}", DAYS[:2])
    + "      PREDICTIONS:\n         TAI-UTC(MJD 57747) = 36.0\n"
    + rows(DATED + "   0.1638   0.3185   {s:.5f}", DAYS[7:])
    + "      CELESTIAL POLE OFFSET SERIES:\n        57725  -123.36    0.12  -11.21    0.05\n"
)
OLD_C04 = "  EOP (IERS) 14 C04 TIME SERIES\n" + rows(DATED + " 0.1 0.2 {s:.7f} 0.001 0.0 0.0")


@pytest.mark.parametrize(
    ("text", "marked_mjd"),
    [
        (BULLETIN_A, 57746),
        (OLD_C04, 57770),
        (OLD_C04.partition("\n")[2], None),
        (SAMPLE.replace("-", "−"), 57770),
        ('"mjd","UT1−UTC (s)"\n' + rows('{mjd},"{s:.6E}"').replace(".", ","), None),
        ("# MJD\tUT1_UTC\n" + rows("{mjd}.0\t{s}"), None),
        ("MJD;UT1-UTC\n" + rows("{mjd:,};{s}"), None),
    ],
    ids=["A", "C04", "no title", "minus", "spreadsheet", "commented header", "thousands"],
)
def test_a_product_is_read(text, marked_mjd):
    data = iers.parse(text, "file")
    assert data.marked_day == (marked_mjd and marked_mjd - 51544)
    for _, mjd, dut1_s in DAYS:
        assert data.dut1_s(mjd - 51544, 0) == pytest.approx(dut1_s, abs=1e-5)


def test_the_real_c04_agrees_with_finals():
    c04, rapid = iers.load(astropy_iers_data.IERS_B_FILE), iers.load()
    assert (c04.marked_day, c04.warnings) == (c04.last_day, [])
    assert max(abs(c04.dut1_s(d, 0) - rapid.dut1_s(d, 0)) for d in range(c04.last_day)) < 1e-3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("MJD;Type;UT1-UTC\n" + rows("{mjd};final;{ms:.4f}"), "milliseconds, as in Bulletin B"),
        ("MJD;UT1-UTC\n60000;-0.8\n60001;-0.3\n", "milliseconds, as in Bulletin B"),
        ("  BULLETIN B 348\n" + rows(DATED + " 1.0 2.0 {ms:.4f} 0.1"), "is Bulletin B"),
        (Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text(), "list of leap seconds"),
        ('{"EOP": []}', "is JSON"),
        ("a word\n" * 300, "^file has no run.*finals2000A"),
        (OLD_C04.replace("57741", "57751"), "line 3: MJD 57751 is 2016-12-29"),
        (BULLETIN_A[: BULLETIN_A.index("      CELESTIAL") - 4], "cut short"),
        ("MJD,UT1-UTC,LOD\n60000,0.0123,0\n60001,0.01", "line 3: the row is cut short"),
        ("MJD,UT1-UTC,DUT1\n", "two columns"),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        iers.parse(text, "file")


def test_a_skipped_line_is_reported(ready, rig_cli, tmp_path):
    (tmp_path / "f").write_text("x" + SAMPLE[1:])
    result = rig_cli(ready, "iers", "--file", tmp_path / "f", "--json")
    assert "skipped line 1 ('x6" in result.json["warnings"][-1]
