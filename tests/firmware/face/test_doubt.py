"""The face when the time is past its limit, or disputed."""

import json
import re

import pytest

from support.checks import check_ticks

SMALL = "ssd1306-32"


def hollow(rig):
    return "".join("~" if figure.endswith("~") else "#" for figure in rig.figures())


def lines_in_turn(rig):
    seen = set()
    for _ in range(13):
        rig.run(1)
        seen.add(rig.text()[0])
    return seen


def loosely_synced(rig, **settings):
    """With a bound of a little over 0.25 s, which is past the limit."""
    rig.clock.set(error_limit="0.1", longitude=rig.longitude, dut1=0, **settings)
    rig.clock.sync(host_error=0.25)
    rig.run(2)
    return rig


def with_gps_wrong_by(rig, error_s, **settings):
    rig.set_receiver(attached=True, ublox=True, error_s=error_s)
    rig.ready(gps="on", **settings).run(70)
    return rig


def test_past_the_limit_the_seconds_are_hollow_and_still_turn_on_time(rig):
    ready = loosely_synced(rig)
    assert hollow(ready) == "####~~"
    assert re.fullmatch(r"LAST ±25\dms PAST LIMIT. RUN LASTCLOCK SYNC", " ".join(ready.text()))
    assert not ready.clock.status().valid
    ready.seen()
    check_ticks(ready, 320)  # through a shift, with no gap in which it could blink
    ready.clock.set(error_limit=5)
    ready.run(1)
    assert hollow(ready) == "######"


def test_passing_the_limit_leaves_no_dark_moment(ready):
    ready.clock.set(error_limit="3ms")
    ready.run(400)
    assert hollow(ready) == "####~~"
    assert None not in [second for _, second in ready.seen()]


def test_a_setting_brings_back_the_dashes(rig):
    ready = loosely_synced(rig, past_limit="dashes")
    assert ready.shown() is None
    assert re.fullmatch(r"ERROR TO 25\dms PAST LIMIT. RUN LASTCLOCK SYNC", " ".join(ready.text()))


def test_without_ut1_the_remedy_is_iers(ready):
    ready.clock.set(dut1="auto", error_limit="0.5")
    ready.power_cycle(3650 * 86400)
    ready.clock.sync(host_error=0)
    ready.run(2)
    assert ready.text()[-1] == "LASTCLOCK IERS"


@pytest.mark.parametrize("page", ["utc", "target"])
def test_the_other_pages_are_marked_too(rig, page):
    ready = loosely_synced(rig, page=page, target_ra=3)
    assert (hollow(ready), ready.text()[-1]) == ("####~~", "LASTCLOCK SYNC")


def test_the_small_panel_gives_label_bound_and_remedy_in_its_one_line(make_rig):
    rig = loosely_synced(make_rig(panel=SMALL), panel=SMALL)
    assert (lines_in_turn(rig), hollow(rig)) == ({"LAST ±0.3s SYNC"}, "####~~")


def test_a_dispute_within_the_limit_is_named_under_solid_digits(rig):
    with_gps_wrong_by(rig, -1)
    assert (hollow(rig), rig.text()[-1]) == ("######", "GPS SAYS -1.0s")
    rig.clock.trust("clock")
    rig.run(2)
    assert rig.text()[-1] == "HOST 0h"


@pytest.mark.parametrize(
    ("error_s", "says", "marks"),
    [(-7, "-7.0s", "####~~"), (300, "+300s", "##~~~~"), (7168 * 86400, "+20y", "~~~~~~")],
)
def test_a_dispute_past_the_limit_hollows_what_it_reaches(rig, error_s, says, marks):
    with_gps_wrong_by(rig, error_s)
    assert (hollow(rig), rig.text()[1:]) == (marks, [f"GPS SAYS {says}", "LASTCLOCK TRUST"])
    assert rig.text()[0].startswith("LAST ±")


def test_the_small_panel_names_a_dispute_in_turns_under_the_same_label(make_rig):
    rig = with_gps_wrong_by(make_rig(panel=SMALL), -7, panel=SMALL)
    assert lines_in_turn(rig) == {"LAST ±7.1s", "LAST GPS -7.0s", "LAST RUN TRUST"}


def test_a_doubted_rate_sends_people_to_the_doctor(ready):
    ready.clock.set(error_limit="50ms")
    ready.set_rtc(ppm=600)
    ready.run(400)
    assert ready.text()[1:] == ["RTC RATE ODD", "RUN DOCTOR"]


def test_a_scenario_reads_the_hollow_digits(cli, tmp_path):
    events = [
        {"start": "2027-01-10T03:00:00Z", "board": "pico"},
        {"at": 3, "set": {"longitude": "0", "dut1": "0"}},
        {"at": 5, "sync": {"error_s": 0, "within_s": 0.002}},
        {"at": 20, "power": False},
        {"at": 60 * 86400, "power": True},
        {"at": 60 * 86400 + 5, "look": True},
    ]
    (tmp_path / "s.jsonl").write_text("\n".join(map(json.dumps, events)))
    look = json.loads(cli("sim", "--scenario", tmp_path / "s.jsonl").stdout)
    assert look["status"]["state"] == "over_limit"
    assert look["digits"][:5] == look["status"]["last"][:5]
