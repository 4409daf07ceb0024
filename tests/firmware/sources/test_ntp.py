"""NTP, against model servers in virtual time."""

import pytest

from support.checks import check_ticks, honest

NTP = {"ntp": "time.test", "wifi_ssid": "dome", "wifi_password": "secret"}


def unset(rig, **settings):
    """A site, but no time."""
    rig.clock.set(longitude=rig.longitude, dut1=0, **settings)
    return rig


def test_ntp_keeps_the_fraction_and_allows_for_the_round_trip(rig):
    rig.set_network(out_us=60_000, back_us=60_000)
    unset(rig, **NTP).run(12)
    assert abs(honest(rig)) < 2
    assert (rig.clock.status().source, rig.facts().open_sockets) == ("ntp", 0)


def test_a_lopsided_path_stays_inside_the_bound(rig):
    rig.set_network(out_us=200_000)
    unset(rig, **NTP).run(12)
    assert 90 < honest(rig) < 110


def test_ntp_after_its_2036_rollover(make_rig):
    rig = unset(make_rig("2036-02-07T06:28:00"), **NTP)
    rig.run(300)
    assert abs(honest(rig)) < 2


@pytest.mark.parametrize(
    ("fault", "state", "most_requests"),
    [
        ({"fault": "mismatch"}, "reply does not match", 7),
        ({"fault": "unsynchronised"}, "server not synchronised", 7),
        ({"fault": "RATE"}, "kiss-o'-death RATE", 1),
        ({"fault": "DENY"}, "kiss-o'-death DENY", 1),
        ({"answers": False}, "no reply", 7),
        ({"resolves": False}, "name not found", 0),
        ({"name_us": 15_000_000}, "name not found", 0),
        ({"in_range": False}, "no wifi", 0),
    ],
)
def test_a_bad_server_or_network_is_refused_and_the_tick_goes_on(rig, fault, state, most_requests):
    rig.set_network(error_us=5_000_000, **fault)
    rig.ready(**NTP)
    check_ticks(rig, 1200)
    assert rig.clock.status().ntp == {"state": state}
    assert rig.facts().ntp_requests <= most_requests
    assert rig.facts().restarts == 0


def test_doctor_names_a_vague_server_and_not_the_password(ready, rig_cli):
    ready.set_network(dispersion_us=10_000_000)
    ready.clock.set(**NTP)
    ready.run(10)
    said = rig_cli(ready, "doctor", status=1).stdout
    assert "server admits to an error of 10 s" in said and "password" not in said


def test_pps_outranks_a_server_that_disagrees(ready):
    ready.set_receiver(ublox=True)
    ready.clock.set(gps="on")
    ready.run(60)
    ready.set_network(error_us=300_000)
    ready.clock.set(**NTP)
    ready.run(3)
    ready.seen()
    check_ticks(ready, 600, within_ms=1)
    assert ready.clock.status().ntp == {"state": "disagrees with the clock"}
