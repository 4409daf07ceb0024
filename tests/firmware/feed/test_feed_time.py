"""feed_time=ut1, for whatever takes UTC for UT1."""

import numpy as np
import pytest

from lastclock.feeds.monitor import Checker
from support import finals, truth


def instant_us(date, time):
    """Of NMEA's ddmmyy and hhmmss.s."""
    midnight_us = truth.us_of(f"20{date[4:]}-{date[2:4]}-{date[:2]}")
    return midnight_us + round(truth.hms_s(time) * 1e6)


def check_bursts(rig, seconds):
    rig.feed.clear()
    rig.run(seconds)
    named_us = []
    for at_us, burst in rig.feed:
        rmc, gga, zda, plast = (line[:-3].split(",") for line in burst.decode().split())
        named_us.append(instant_us(rmc[9], rmc[1]))
        assert rmc[1] == gga[1] == zda[1] and rmc[9] == zda[2] + zda[3] + zda[4][2:]
        assert abs(at_us + rig.dut1_us - named_us[-1]) < 2000
        utc_us = instant_us(plast[2], plast[1])
        assert abs(at_us - utc_us) < 2000
        assert abs(truth.wrapped(truth.hms_s(plast[3]) - rig.true_last_s(utc_us))) < 2e-4
    assert len(named_us) >= seconds - 1 and set(np.diff(named_us)) == {1_000_000}


@pytest.mark.parametrize("dut1_s", [-12.3456, -0.0002, 0, 0.0002, 2.5])
def test_nmea_begins_each_second_of_ut1_and_plast_names_its_utc(make_rig, dut1_s):
    rig = make_rig("2045-12-31T23:59:40").ready()
    rig.clock.set(dut1=dut1_s, feed="nmea", feed_time="ut1")
    rig.dut1_us = round(dut1_s * 1e6)
    rig.run(2)
    check_bursts(rig, 40)


@pytest.mark.parametrize("daily_s", [-0.005, 0.005])
def test_no_second_is_lost_as_ut1_passes_a_whole_second(make_rig, tmp_path, daily_s):
    (tmp_path / "f").write_text(finals.steady("2045-01-01", -2 - 5 * daily_s, daily_s, 10))
    rig = make_rig("2045-01-05T23:59:00").ready(dut1="auto", feed="nmea", feed_time="ut1")
    rig.clock.load_iers(tmp_path / "f")
    rig.dut1_us = -2_000_000
    rig.run(2)
    check_bursts(rig, 120)


def test_with_no_time_the_sentences_are_void(rig):
    rig.clock.set(feed="nmea", feed_time="ut1")
    rig.run(3)
    assert rig.feed and all(burst.startswith(b"$GPRMC,,V,") for _, burst in rig.feed)


@pytest.mark.parametrize(
    ("scale", "replies"), [("utc", b"00:00:05#01/01/46#"), ("ut1", b"23:59:52#12/31/45#")]
)
def test_lx200_gives_the_time_and_date_in_that_scale(make_rig, scale, replies):
    rig = make_rig("2046-01-01T04:59:45").ready()
    rig.clock.set(dut1=-12.6, feed="lx200", feed_time=scale, utc_offset=-5)
    rig.run((truth.us_of("2046-01-01T05:00:05.2") - rig.now_us) / 1e6)
    rig.send("feed", b":GL#:GC#")
    rig.run(0.2)
    assert b"".join(data for _, data in rig.feed) == replies


@pytest.mark.parametrize(("late_us", "verdict"), [(0, "ok"), (400_000, "off")])
def test_the_monitor_knows_a_feed_of_ut1(ready, late_us, verdict):
    ready.clock.set(dut1=-0.4, feed="nmea", feed_time="ut1")
    ready.run(1)
    ready.feed.clear()
    ready.run(4)
    checker = Checker(None, "-0.4", 50)
    lines = [(at_us, line) for at_us, burst in ready.feed for line in burst.splitlines(True)]
    verdicts = [checker.check(at_us + late_us, line).verdict for at_us, line in lines]
    assert set(verdicts[3:]) == {verdict}
    assert late_us or "off" not in verdicts
