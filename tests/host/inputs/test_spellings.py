"""An ordinary spelling is read, and an ambiguous one is refused with both readings named."""

import random
from datetime import UTC, date, datetime, timedelta, timezone

import erfa
import pytest

from lastclock import InputError, LastclockWarning, sidereal_time
from lastclock.inputs import angles, instants, sitefile, values
from support import truth

UNSEEN = ["", "", "", "\ufeff", "\u200e", "\u202a", "\u00a0", " "]


def us_of(text):
    day, us = instants.parse_instant(text)
    return day * truth.DAY_US + us


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-14 04:05:06.000(UTC)",
        "2027/03/14 04:05:06",
        "2027-Mar-14 04:05:06",
        "2027-03-14 05:05:06 UTC+1",
        "2027-03-14 09:35:06 +5:30",
        "2027-03-14 05:05:06 GMT+0100",
        "2027-03-14 04.05.06",
        "2027 March 14 4h05m06s UT",
        "14.03.2027 04:05:06",
        "March 13th, 2027, 11:05:06 pm -05:00",
        "Sun, 14 Mar 2027 04:05:06 GMT",
        "Sun Mar 14 04:05:06 UTC 2027",
        "2027-03-14 04:05:06 +0000 UTC",
        "2461478.6702083",
        "JD2461478,6702083",
        "MJD 61478.1702083",
    ],
)
def test_an_instant_is_read(text):
    within_us = 4320 if "2083" in text else 0  # half of the last digit
    assert abs(us_of(text) - truth.us_of("2027-03-14T04:05:06")) <= within_us


def test_isos_decimal_hours_stay():
    assert us_of("2027-03-14T21.5") == truth.us_of("2027-03-14T21:30")
    with pytest.warns(LastclockWarning, match="decimal point"):
        assert us_of("2027-03-14T21.25") == truth.us_of("2027-03-14T21:15")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2027-03-14 21.30", "21:30 or 21:18"),
        ("2027-03-14 21:30.15", "21:30:15 or 21:30:09"),
        ("03/04/2027", "2027-04-03 or 2027-03-04"),
        ("61478.17", r"Julian date \(2027-03-14\) or a spreadsheet.*2068"),
        ("2027-03-14 21:30 GMT+1", r"UTC\+1 or UTC-1.*give an offset"),
        ("2027-03-14 21:30 EST", "give an offset"),
        ("2027-03-14 21:30 TT", "time scale"),
        ("BJD 2461478.67", "time scale"),
        ("MJD 2461478.67", "2000-2099"),
        ("Mon, 14 Mar 2027", "not a Mon"),
        ("2027-03-14 13:00 pm", "1 to 12"),
        ("2027-03-14 4h05s", "out of order"),
        ("2027-03-14" + " " * 200 + "1", "longer than 100"),
    ],
)
def test_an_unclear_instant_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        us_of(text)


@pytest.mark.filterwarnings("ignore:.*read as NMEA")
@pytest.mark.parametrize(
    ("name", "typed", "taken"),
    [
        ("longitude", "00007.500,W", "-0.125"),
        ("longitude", "08022.930W", "-80.382166667"),
        ("latitude", "0130N", "1.5"),
        ("latitude", "38°, 20'", "38.333333333"),
        ("latitude", "38°,20'", "38.333333333"),
        ("latitude", "38 deg, 20 min", "38.333333333"),
        ("latitude", "38° 20', 15\"", "38.3375"),
        ("longitude", "80°, 22′, 30″ W", "-80.375"),
        ("longitude", "00215.300,E", "2.255"),
        ("latitude", "0007.500,S", "-0.125"),
        ("longitude", "007.5W", "-7.5"),
        ("longitude", "\ufeff-80.3822\u200e", "-80.3822"),
        ("utc_offset", "+0100", "1"),
        ("utc_offset", "UTC−3:30", "-3.5"),
        ("utc_offset", "GMT+01:00", "1"),
        ("utc_offset", "UTC", "0"),
        ("utc_offset", "5.75", "5.75"),
        ("error_limit", "1.500", "1.5"),
        ("error_limit", "0,250 s", "0.25"),
        ("dut1", "45.500ms", "0.0455"),
        ("elevation", 2.125, "2.1250"),
        ("elevation", "2400,5 m", "2400.5"),
        ("elevation", 100.0, "100"),
    ],
)
def test_a_setting_is_read(name, typed, taken):
    assert values.normalise({name: typed}) == {name: taken}


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("longitude", "0215.3E", "215.3° or 2.255°"),
        ("longitude", "-00007.5", "7.5° or 0.125°"),
        ("longitude", "38, 20", "38° 20' or latitude 38 and longitude 20"),
        ("latitude", "38°, 20", "38° 20' or latitude 38° and longitude 20"),
        ("latitude", "38 , 20", "38° 20' or latitude 38 and longitude 20"),
        ("latitude", "38.5°, 20'", "only the last part"),
        ("latitude", "38°; 20'", "cannot read"),
        ("latitude", "0038N", "38° or 0.633333°"),
        ("latitude", "N0038", "38° or 0.633333°"),
        ("latitude", "0038N 00010E", "38° or 0.633333°"),
        ("longitude", "00010E", "10° or 0.166667°"),
        ("longitude", "00005.50W", "5.5° or 0.0916667°"),
        ("latitude", "5, 30, 15 W", "N or S"),
        ("longitude", "5, 30 S", "E or W"),
        ("longitude", "5.5, 30, 15", "cannot read"),
        ("longitude", "-120.5, 38.4", "longitude"),
        ("longitude", "\u00ad80.38", "cannot read"),
        ("utc_offset", "5.30", "5:30 or 5.30 hours"),
        ("utc_offset", "GMT+1", r"UTC\+1 or UTC-1"),
        ("utc_offset", "EST", "give an offset"),
        ("utc_offset", "America/New_York", "no places and no summer time.*as in -5"),
        ("target_ra", "M42", "as in 5:35:17.*lastclock target"),
        ("utc_offset", "", "expected a number"),
        ("error_limit", "1,000 ms", "1 ms or 1000 ms"),
        ("elevation", "2.400", "2.4 or 2400"),
        ("elevation", [1], "not list"),
        ("wifi_password", "-", "only a command can ask"),
    ],
)
def test_an_unclear_setting_is_refused(name, typed, cause):
    with pytest.raises(InputError, match=cause):
        values.normalise({name: typed})


@pytest.mark.parametrize("pair", ["38.4331, -80.3822", "(38.4331,-80.3822)", "38,4331 -80,3822"])
def test_a_pair_from_a_map_is_a_site(pair):
    with pytest.warns(LastclockWarning, match="latitude first: 38.433100° north"):
        site = values.normalise({"longitude": pair})
        assert sidereal_time(longitude=pair, dut1=0).longitude_deg == -80.3822
    assert site == {"longitude": "-80.3822", "latitude": "38.4331"}


def test_hours_that_look_like_minutes_are_said_back():
    with pytest.warns(LastclockWarning, match="decimal hours, 05:21:00"):
        assert angles.parse_sidereal_ns("5.35") == (5 * 60 + 21) * 60 * 10**9


@pytest.mark.filterwarnings("error")
def test_what_was_taken_is_read_again_without_a_word():
    typed = {"target_ra": "5:21", "elevation": 2.125, "error_limit": "1500ms", "longitude": "0 7 W"}
    taken = values.normalise(typed)
    assert sitefile.loads(sitefile.dumps(taken), "site") == taken


# Each of the rest writes a known value in many ways. Those ways that are `sure` must be read; the
# others may be refused. None may give another value.


def disguised(chance, text):
    text = chance.choice([str, str, str.upper, str.lower])(text)
    return chance.choice(UNSEEN) + text.replace("-", chance.choice("--−")) + chance.choice(UNSEEN)


def read_or_none(read, text, sure):
    try:
        return read(text)
    except InputError:
        assert not sure, text
        return None


SURE_DATES = "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%Y%m%d|%Y-%j|%G-W%V-%u|%Y-%b-%d|%d %B %Y|%a, %d-%b-%Y"
OTHER_DATES = "%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%m-%d-%Y|%y-%m-%d|%d/%m/%y|%y%m%d|%Y %m %d|%d%m%Y"
SURE_TIMES = "T%H:%M:%S|T%H%M%S| %H:%M:%S.000| %H.%M.%S| %Hh%Mm%Ss| %I:%M:%S %p|_%H:%M:%S"
OTHER_TIMES = " %H-%M-%S| %H %M %S|-%H:%M:%S| %H,%M,%S|:%H:%M:%S"
MINUTE_TIMES = " %H.%M| %H,%M| %Hh%M| %H%M| %I.%M%p|T%H:%M"


def test_an_instant_in_many_spellings():
    chance = random.Random(14)
    for _ in range(6000):
        sure = chance.random() < 0.5
        time = chance.choice(
            (SURE_TIMES if sure else f"{SURE_TIMES}|{OTHER_TIMES}|{MINUTE_TIMES}").split("|")
        )
        form = chance.choice((SURE_DATES if sure else f"{SURE_DATES}|{OTHER_DATES}").split("|"))
        seconds = chance.randrange(86400, 36524 * 86400)
        seconds -= 0 if "%S" in time else seconds % 60
        minutes = chance.choice([0, 0, 60, -300, 330, -210, 765])
        sign, (h, m) = "-" if minutes < 0 else "+", divmod(abs(minutes), 60)
        zones = [f"{sign}{h:02}:{m:02}", f" {sign}{h:02}{m:02}", f" UTC{sign}{h}:{m:02}"]
        zones += ["", "Z", " UTC", "(UTC)", " GMT"] * (minutes == 0)
        zones += [f" UTC{sign}{h}", f" GMT{sign}{h}"][: 2 - sure] * (m == 0)
        at = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
        local = at.astimezone(timezone(timedelta(minutes=minutes)))
        text = disguised(chance, local.strftime(form + time) + chance.choice(zones))
        assert read_or_none(us_of, text, sure) in (None, seconds * 10**6), text


def test_a_julian_date_in_many_spellings():
    chance = random.Random(14)
    for _ in range(500):
        day, part = date(2000, 1, 1) + timedelta(chance.randrange(36525)), chance.random()
        zero, mjd = erfa.cal2jd(day.year, day.month, day.day)
        jd, mjd = f"{zero + mjd + part:.8f}", f"{mjd + part:.8f}"
        expected_us = truth.us_of(str(day)) + part * truth.DAY_US
        for text in (jd, f"JD {jd}", f"JD={jd}", f"MJD{mjd}", f"{mjd} MJD"):
            assert abs(us_of(disguised(chance, text)) - expected_us) < 500, text


def angle_spellings(chance, tenths, letters):
    """Of tenths of an arcsecond, each with whether it is sure."""
    sign, letter = ("-", letters[1]) if tenths < 0 else ("", letters[0])
    d, m, s = abs(tenths) // 36000, abs(tenths) // 600 % 60, abs(tenths) % 600 / 10
    degrees, minutes, width = abs(tenths) / 36000, m + s / 60, 3 if letters == "EW" else 2
    sure = [
        f"{degrees:.8f}", f"{degrees:.8f}°", f"{d}:{m:02}:{s:04.1f}", f"{d} {m} {s}",
        f"{d}°, {m}′, {s}″", f"{d}°, {minutes:.6f}'",
        f"{d}°{m}′{s}″", f"{d}° {minutes:.6f}'", f"{d} deg {m} min {s} sec",
    ]  # fmt: skip
    other = [
        f"{d:0{width}}{minutes:09.6f}", f"{d}.{m:02}.{s:04.1f}", f"{d}, {m}, {s}",
        f"{d}-{m}-{s}", f"{d:0{width}}{m:02}{s:04.1f}", f"{d},{minutes:.6f}",
    ]  # fmt: skip
    for body in sure + other:
        comma = body in sure and chance.random() < 0.2
        text = body.replace(".", ",") if comma else body
        for form in (f"{sign}{text}", f"{text} {letter}", f"{letter} {text}"):
            yield form, body in sure


@pytest.mark.filterwarnings("ignore::lastclock.LastclockWarning")
@pytest.mark.parametrize(
    ("read", "letters", "most"),
    [(angles.longitude_ndeg, "EW", 180), (angles.latitude_ndeg, "NS", 90)],
)
def test_an_angle_in_many_spellings(read, letters, most):
    chance = random.Random(14)
    for _ in range(150):
        limit = chance.choice([1, 4, most]) * 36000  # small angles have the most rivals
        tenths = chance.randrange(-limit + 1, limit)
        for text, sure in angle_spellings(chance, tenths, letters):
            ndeg = read_or_none(read, disguised(chance, text), sure)
            assert ndeg is None or abs(ndeg - tenths * 1e9 / 36000) < 20, text


@pytest.mark.filterwarnings("ignore::lastclock.LastclockWarning")
def test_a_site_in_many_spellings():
    chance, read = random.Random(14), 0
    for _ in range(1500):
        north, east = (chance.randrange(-most * 36000 + 1, most * 36000) for most in (90, 180))
        latitude, longitude = (
            chance.choice([text for text, sure in angle_spellings(chance, *angle) if sure])
            for angle in ((north, "NS"), (east, "EW"))
        )
        quote, gap = chance.choice(["{}", '"{}"', "“{}”"]), chance.choice([", ", " ", ",", "; "])
        lines = chance.choice(
            [
                [f"longitude = {quote.format(longitude)}", f"LATITUDE={quote.format(latitude)}"],
                [f"longitude = {quote.format(latitude + gap + longitude)}"],
                [f"lon: {longitude}", f"latitude = {quote.format(latitude)}"],
                [f"longitude {longitude}", f"latitude = {quote.format(latitude)}"],
            ]
        )
        text = chance.choice(["", "Our dome\n", "[site]\n", "# note\n"]) + "\n".join(lines)
        if site := read_or_none(lambda text: sitefile.loads(text, "site"), text, False):
            read += 1
            assert float(site["longitude"]) == pytest.approx(east / 36000, abs=1e-7), text
            assert float(site["latitude"]) == pytest.approx(north / 36000, abs=1e-7), text
    assert read > 400
