import pytest

from support import finals, truth
from support.checks import check_ticks

LEAP_S = truth.us_of("2027-07-01") // 10**6


@pytest.fixture(params=[1, -1], ids=["inserted", "removed"])
def sign(request):
    return request.param


@pytest.fixture
def before_leap(make_rig, tmp_path, sign):
    def make(start="2027-06-30T23:59:30", load=True, **settings):
        (tmp_path / "finals").write_text(finals.with_leap(sign))
        rig = make_rig(start)
        rig.dut1_us = -sign * 500_000
        rig.leap(LEAP_S, sign)
        rig.ready(**{"dut1": "auto", "feed": "nmea"} | settings)
        if load:
            rig.clock.load_iers(tmp_path / "finals")
        rig.run(1)
        rig.seen()
        return rig

    return make


def utc_minus_count_s(rig):
    return round((truth.us_of(rig.clock.status().utc) - rig.now_us) / 1e6)


@pytest.mark.parametrize("manual", [False, True])
def test_utc_shows_the_leap_and_last_stays_smooth(before_leap, sign, manual):
    rig = before_leap(dut1=-sign * 0.5 if manual else "auto")
    check_ticks(rig, 40)
    seconds = " ".join(burst[7:13].decode() for _, burst in rig.feed)
    assert ("235959 235960 000000" if sign > 0 else "235958 000000") in seconds
    assert rig.clock.status().dut1_s == sign * 0.5


def test_the_face_shows_second_60(before_leap, sign):
    rig = before_leap()
    rig.run((LEAP_S * 10**6 + 500_000 - rig.now_us) / 1e6)
    assert ("UTC 23:59:60" if sign > 0 else "UTC 00:00:01") in rig.text()


def test_a_leap_with_the_power_off_is_applied_once(before_leap, sign):
    rig = before_leap()
    for _ in range(3):
        rig.power_cycle(3600)
        assert utc_minus_count_s(rig) == -sign
        assert abs(rig.error_ms()[0]) < 2
    rig.transport.error_us = -sign * 10**6
    assert abs(rig.clock.sync(host_error=0).offset_before_ms) < 2
    rig.power_cycle()
    assert utc_minus_count_s(rig) == -sign


@pytest.mark.parametrize("synced_since", [False, True])
def test_a_table_that_arrives_after_the_leap(before_leap, sign, tmp_path, synced_since):
    rig = before_leap(load=False)
    rig.power_cycle(3600)
    if synced_since:
        rig.transport.error_us = -sign * 10**6
        rig.clock.sync(host_error=0)
    rig.clock.load_iers(tmp_path / "finals")
    assert utc_minus_count_s(rig) == -sign
    assert abs(rig.error_ms()[0]) < 2


@pytest.mark.parametrize("source", [{"gps": "on"}, {"ntp": "time.test", "wifi_ssid": "dome"}])
def test_a_source_carries_on_through_the_leap(before_leap, source):
    rig = before_leap("2027-06-30T23:55:30", **source)
    check_ticks(rig, 600)
    status = rig.clock.status()
    assert (status.gps or status.ntp)["state"] in ("pps", "ok")
