"""The nmea, lx200 and text feeds, and the pulse."""

import numpy as np
import pynmea2
import pytest

from support import truth
from support.checks import check_ticks


def sentences(burst):
    return [pynmea2.parse(line, check=True) for line in burst.decode().splitlines()]


def ask(rig, data):
    rig.feed.clear()
    rig.send("feed", data)
    rig.run(0.2)
    return b"".join(reply for _, reply in rig.feed).decode()


def test_nmea_as_pynmea2_reads_it(rig):
    rig.longitude = -179.999999
    rig.ready(feed="nmea", feed_baud=4800, longitude=rig.longitude, latitude=-0.25, elevation=-400)
    check_ticks(rig, 400)
    assert len(rig.feed) == 400
    for at_us, burst in rig.feed:
        second_us = round(at_us, -6)
        assert abs(at_us - second_us) < 2000
        assert len(burst) * 10 < 4800
        assert all(len(line) <= 80 and line.endswith(b"\r\n") for line in burst.splitlines(True))
        rmc, gga, zda, plast = sentences(burst)
        utc = truth.datetime_of(second_us)
        assert rmc.datetime.replace(tzinfo=None) == zda.datetime.replace(tzinfo=None) == utc
        assert (rmc.status, gga.gps_qual, gga.altitude) == ("A", 7, -400)
        assert (rmc.latitude, gga.longitude) == pytest.approx((-0.25, -179.999999), abs=1e-6)
        _, clock, date, last, mark, bound_ms = plast.data
        assert (clock, date, mark) == (f"{utc:%H%M%S}.00", f"{utc:%d%m%y}", "A")
        assert abs(truth.wrapped(truth.hms_s(last) - rig.true_last_s(second_us))) < 1e-4
        assert 0 < int(bound_ms) < 10


def test_nmea_without_a_time_is_void(rig):
    rig.clock.set(feed="nmea", longitude=1, latitude=2)
    rig.run(3)
    rmc, gga, plast = sentences(rig.feed[-1][1])
    assert (rmc.status, rmc.timestamp, gga.gps_qual, plast.data[1:]) == (
        "V",
        None,
        0,
        ["", "", "", "V", ""],
    )


def test_nmea_without_a_latitude_claims_no_position(rig):
    rig.ready(feed="nmea", latitude="none").run(2)
    rmc, gga, _zda, plast = sentences(rig.feed[-1][1])
    assert (rmc.status, rmc.lat, rmc.lon, gga.lat, gga.gps_qual, plast.data[4]) == (
        "V",
        "",
        "",
        "",
        0,
        "A",
    )


def test_a_slow_line_drops_seconds_rather_than_lag(rig):
    rig.ready(feed="nmea", feed_baud=1200).run(20)
    assert len(rig.feed) >= 9
    for at_us, burst in rig.feed:
        assert (
            abs(at_us - truth.us_of(sentences(burst)[0].datetime.replace(tzinfo=None).isoformat()))
            < 2000
        )


def test_lx200_answers_in_meades_conventions(rig):
    rig.longitude = 10 + 44 / 60
    rig.ready(feed="lx200", longitude="10 44 E", latitude="-00:30:10", utc_offset=-5)
    assert ask(rig, b":Gg#:Gt#:GG#:GC#\x06") == "-010*44#-00*30#+05#01/09/27#P"
    assert ask(rig, b":U#:Gg#:Gt#:U#:Gt#") == "-010*44:00#-00*30:10#-00*30#"
    assert ask(rig, b":GL#").startswith("22:00:")
    for command, step_s in ((b":GS#", 1), (b":GSH#", 1e-4)):
        reply = ask(rig, command)
        assert -1e-3 < rig.true_last_s(rig.feed[0][0]) - truth.hms_s(reply) < step_s + 1e-3
    rig.clock.set(utc_offset=5.5)
    assert ask(rig, b":GG#") == "-05.5#"


def test_lx200_answers_within_10_ms(rig):
    rig.ready(feed="lx200")
    for _ in range(200):
        asked_us = rig.now_us + 4 * 1042  # when its last byte has arrived
        ask(rig, b":GS#")
        assert rig.feed[0][0] - asked_us < 10_000


def test_lx200_is_read_only(rig):
    rig.ready(feed="lx200")
    settings = rig.clock.settings()
    # One at a time, as a controller sends them: together they could overflow the FIFO.
    commands = b":SL12:00:00# :Sg100*00# :SC01/01/20# :SS01:02:03# :SG+01# :CM# :hP# \x04".split()
    assert [ask(rig, command) for command in commands] == ["0"] * 5 + [""] * 3
    assert rig.clock.settings() == settings
    check_ticks(rig, 3)


def test_lx200_gives_no_time_that_it_does_not_trust(rig):
    rig.ready(feed="lx200", error_limit="1ms")
    assert ask(rig, b":GS#:GSH#:GL#:GC#:Gg#") == "+080*23#"


def test_text_and_the_pulse_mark_each_sidereal_second(rig):
    rig.ready(feed="text", pulse="on")
    rig.edges()
    rig.run(30)
    at_us = np.array([at_us for at_us, _ in rig.feed])
    named_s = np.array([truth.hms_s(line.decode()) for _, line in rig.feed])
    assert {len(line) for _, line in rig.feed} == {10} and set(np.diff(named_s)) == {1}
    assert abs(rig.true_last_s(at_us) - named_s).max() < 0.002
    rises = [at for name, level, at in rig.edges() if (name, level) == ("pulse", 1)]
    assert abs(np.array(rises) - at_us).max() < 200
    rig.clock.set(error_limit="1ms")
    rig.feed.clear()
    rig.edges()
    rig.run(5)
    assert rig.feed == [] and not any(level for _, level, _ in rig.edges())


def test_a_change_of_mode_takes_effect_at_once(ready):
    for mode, baud, start in (("nmea", 4800, b"$"), ("mount", 19200, b":GS#"), ("off", 9600, None)):
        ready.clock.set(feed=mode, feed_baud=baud, mount="meade")
        ready.run(1.1)
        assert ready.facts().feed_baud == (baud if start else 0)
        ready.feed.clear()
        ready.run(8)
        assert ready.feed[0][1].startswith(start) if start else ready.feed == []
