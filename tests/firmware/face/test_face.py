import numpy as np
import pytest
from PIL import Image

from support import truth
from support.checks import check_ticks


def press(rig, seconds=0.12):
    rig.press(seconds)
    rig.run(seconds + 1.2)


def level(rig):
    return rig.panel().level


def sync_to_a_clear_bound(rig):
    """4.5 ms for a value of UT1 set today, 1 for the computer and 1 for the link, rounded up."""
    rig.clock.sync(host_error=0.001)
    rig.run(1)
    rig.seen()
    assert 6 < rig.clock.status().error_bound_ms < 7
    return "7ms"


def test_the_button_steps_through_the_pages(ready):
    ready.clock.set(utc_offset=-5, target_ra="6:00:00")
    bound = sync_to_a_clear_bound(ready)
    ready.run(2.5 - ready.now_us % 10**6 / 1e6)
    utc = truth.datetime_of(ready.now_us)
    assert ready.text() == [f"LAST ±{bound}", f"UTC {utc:%H:%M:%S}", "HOST 0h"]
    press(ready, 0.8)
    second = ready.now_us // 10**6 % 86400
    assert ready.shown() == second
    assert ready.text()[1] == f"CIVIL 22:00:{second % 60:02}"
    assert float(ready.text()[2][2:]) == pytest.approx(2461415.5 + second / 86400, abs=1e-5)
    press(ready, 0.8)
    east_s = 6 * 3600 - int(ready.true_last_s(ready.now_us))
    assert (ready.text()[:2], ready.shown()) == ([f"HA EAST ±{bound}", "MERIDIAN IN"], east_s)
    assert truth.hms_s(ready.text()[2]) == pytest.approx(east_s * 0.9972696, abs=1.5)
    press(ready)
    assert ready.text() == ["HOST 0h 25C", f"BOUND {bound}", "dUT1 MANUAL"]
    press(ready)
    assert ready.text()[0].startswith("LAST")


def test_the_target_page(ready):
    ready.clock.set(page="target")
    ready.run(1)
    assert ready.text()[0] == "NO TARGET"
    ready.clock.set(target_ra=(int(ready.true_last_s(ready.now_us)) + 5) / 3600)
    ready.run(10)
    assert "3 2 1 0 1 2 3" in " ".join(str(second) for _, second in ready.seen())
    assert ready.text()[0].startswith("HA WEST")


def test_mean_time_is_labelled_and_turns_on_its_own_seconds(ready):
    ready.clock.set(sidereal="mean", feed="text")
    ready.run(1)
    ready.seen()
    apparent_s = ready.true_last_s
    ready.true_last_s = lambda at_us: truth.lmst_s(at_us, ready.longitude)
    check_ticks(ready, 20)
    assert ready.text()[0].startswith("MEAN")
    at_us, line = ready.feed[-1]
    assert abs(apparent_s(at_us) - truth.hms_s(line.decode())) < 0.002


def test_it_dims_through_dusk(make_rig):
    rig = make_rig(
        "2027-01-10T22:05:00"
    ).ready()  # the Sun's centre sets at 22:14, and is 6 degrees down at 22:48
    levels = []
    for _ in range(10):
        levels.append(level(rig))
        rig.run(300)
    assert levels == sorted(levels, reverse=True)
    assert (levels[:2], levels[-1]) == ([128, 128], 1)
    assert len(set(levels)) >= 7
    assert [rig.panel().value(0xD9), rig.panel().value(0xDB)] == [0x11, 0x20]


def test_it_never_flashes_bright_at_night(ready):
    ready.power_cycle()
    for fault in ({"crash": "KeyError"}, {"hangs": True}, {"held_clocks": 5}):
        ready.set_wires(**fault)
        ready.run(12)
    ready.clock.set(flip="on")
    ready.run(2)
    assert [ready.panel().brightest, ready.panel().ever_showed_noise] == [1, False]


@pytest.mark.parametrize(
    ("brightness", "lit", "after"), [("auto", 128, 1), (0, 128, 0), (200,) * 3]
)
def test_it_lights_clearly_when_asked_and_falls_back(rig, brightness, lit, after):
    rig.clock.set(brightness=brightness)
    rig.request("light seconds=10")
    rig.run(2)
    assert level(rig) == lit
    rig.run(10)
    assert level(rig) == after
    rig.request("light seconds=600")
    rig.run(2)
    rig.request("light seconds=0")
    rig.run(1.5)
    assert level(rig) == after


@pytest.mark.parametrize("seconds", [b"601", b"-1", b"1.5", b"", b"soon"])
def test_a_light_of_no_sensible_length_is_refused(rig, seconds):
    rig.run(1)
    assert rig.type(b"light seconds=%s\n" % seconds, 2).startswith("err input seconds is")
    assert rig.panel().brightest == 1


def test_dark_until_pressed(ready):
    ready.clock.set(brightness="dark")
    ready.power_cycle()
    assert level(ready) == 0
    press(ready)
    assert (level(ready), ready.text()[0][:4]) == (1, "LAST")
    ready.run(31)
    assert level(ready) == 0


@pytest.mark.parametrize(
    "settings",
    [{"brightness": 0}, {"brightness": 255}, {"night_brightness": 0}, {"deep_dim": "on"}],
)
def test_a_long_press_is_the_way_back(ready, settings):
    ready.clock.set(**settings)
    press(ready, 2.5)
    for _ in range(2):
        assert [ready.panel().level, ready.panel().value(0xDB)] == [1, 0x20]
        assert ready.text()[0].startswith("LAST")
        ready.power_cycle()


@pytest.mark.parametrize("panel", ["ssd1306", "ssd1306-32", "sh1106", "ssd1309"])
@pytest.mark.parametrize(("flip", "address"), [("off", 0x3C), ("on", 0x3D)])
def test_every_panel_either_way_up_at_either_address(make_rig, panel, flip, address):
    rig = make_rig(panel=panel)
    rig.set_display(address=address)
    rig.ready(panel=panel, flip=flip)
    bound = sync_to_a_clear_bound(rig)
    check_ticks(rig, 10)
    assert rig.text()[0] == f"LAST ±{bound}"
    assert rig.screen().upside_down == (flip == "on")
    expected = [31, 0x02] if panel == "ssd1306-32" else [63, 0x12]
    assert [rig.panel().value(0xA8), rig.panel().value(0xDA)] == expected
    # Every visible column was written, which puts all four edges on the glass.
    assert rig.panel().all_written


def test_the_small_panel_has_every_page_and_always_labels_its_figures(make_rig):
    rig = make_rig(panel="ssd1306-32").ready(panel="ssd1306-32", target_ra=3)
    for label, large in (("UTC", False), ("HA", True), ("HOST", False), ("LAST", True)):
        press(rig)
        for _ in range(5):
            assert (rig.text()[0].split()[0], bool(rig.figures())) == (label, large)
            rig.run(2)


@pytest.mark.parametrize("panel", ["ssd1306", "ssd1306-32"])
@pytest.mark.parametrize(("hours", "first"), [(-11, "-1"), (-3, "-0"), (3, "+0"), (10, "+1")])
def test_the_hour_angle_carries_its_sign_in_the_large_digits(make_rig, panel, hours, first):
    rig = make_rig(panel=panel).ready(panel=panel)
    angle_s = hours * 3600 + (600 if hours > 0 else -600)
    ra_s = (int(rig.true_last_s(rig.now_us)) - angle_s) % 86400
    rig.clock.set(page="target", target_ra=ra_s / 3600)
    rig.run(2)
    assert rig.figures()[:2] == [first, str(abs(hours) % 10)]
    assert rig.shown() == pytest.approx(abs(angle_s), abs=4)


def test_the_utc_page_has_another_outline_and_turns_on_its_own_seconds(ready):
    def tallest_stroke():
        columns = ["".join(map(str, column)) for column in np.array(ready.screen().rows(), int).T]
        return max(len(run) for column in columns for run in column.split("0"))

    assert tallest_stroke() >= 30
    ready.clock.set(page="utc")
    ready.run(2)
    assert tallest_stroke() <= 20
    word = np.array(ready.screen().rows())[:24, :64]
    assert word.any(axis=1).sum() == 20 and word.any(axis=0).sum() == 3 * 16
    ready.seen()
    ready.true_last_s = lambda at_us: at_us / 1e6 % 86400
    check_ticks(ready, 20)


def test_the_face_returns_to_its_page_a_minute_after_the_last_press(ready):
    ready.clock.set(page="utc")
    press(ready)
    ready.run(40)
    press(ready)
    ready.clock.set(utc_offset=1)
    ready.run(55)
    assert ready.clock.status().page == "health"
    ready.run(6)
    assert (ready.clock.status().page, ready.text()[1][:5]) == ("utc", "CIVIL")


@pytest.mark.parametrize("page", ["last", "health"])
def test_setting_the_page_always_takes_effect(ready, page):
    press(ready)
    ready.clock.set(page=page)
    assert ready.clock.status().page == page


@pytest.mark.parametrize("hours", [3, pytest.param(24, marks=pytest.mark.soak)])
def test_the_face_burns_nothing_in_clips_nothing_and_spares_the_flash(ready, hours):
    ready.watch(False)
    writes = ready.facts().flash_writes
    always = np.ones((64, 128), bool)
    for _ in range(12 * hours):
        ready.run(300.3 - ready.now_us % 10**6 / 1e6)
        always &= np.array(ready.screen().rows())
        assert len(ready.text()) == 3  # every character is whole
    assert not always.any()
    assert not ready.panel().ever_inverted
    assert ready.facts().flash_writes - writes <= hours
    assert ready.facts().restarts == 0


def test_a_message_burns_nothing_in_either(rig):
    always = np.ones((64, 128), bool)
    for _ in range(18):
        rig.run(300.2)
        always &= np.array(rig.screen().rows())
        assert len(rig.text()) == 3
    assert not always.any()


def test_a_screenshot_is_what_the_panel_shows(ready, rig_cli, tmp_path):
    ready.clock.set(page="health")
    rig_cli(ready, "screenshot", tmp_path / "s.png")
    pixels = np.array(Image.open(tmp_path / "s.png"))[11:-10:5, 11:-10:5, 0] > 0
    assert pixels.any()
    assert pixels.tolist() == ready.screen().rows()
