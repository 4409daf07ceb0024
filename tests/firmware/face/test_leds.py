"""The LED digits, on a model of the MAX7219's pins."""

import itertools

import numpy as np
import pytest
from PIL import Image

from lastclock.errors import InputError
from lastclock.install import boards
from lastclock.resources import BOARDS
from lastclock.sim.world import max7219
from support import truth
from support.checks import check_ticks

KINDS = ["matrix8", "matrix4", "segments"]


def lit(rig, kind="matrix8", **settings):
    rig.set_leds(kind=kind)
    rig.ready(leds=kind, **settings).run(2)
    rig.changes(of_leds=True)
    rig.seen()
    return rig


def reading(rig):
    """What the LEDs say in the middle of a second, and the true LAST."""
    rig.run((1.5 - float(rig.true_last_s(rig.now_us)) % 1) % 1)
    minutes, second = divmod(int(rig.true_last_s(rig.now_us)), 60)
    return "".join(rig.leds().symbols), f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def shows_last(rig):
    shown, true = reading(rig)
    return shown == true


def check_led_ticks(rig, seconds, step_s=1):
    rig.run(seconds)
    at_us, shown = np.array(rig.changes(of_leds=True), dtype=np.int64).T
    assert len(shown) >= seconds // step_s - 1
    assert set(np.diff(shown) % 86400) == {step_s}
    assert abs(truth.wrapped(rig.true_last_s(at_us) - shown)).max() < 0.002


@pytest.mark.parametrize(
    ("kind", "board", "seconds"),
    [("matrix8", "pico", 380), ("matrix4", "pico-w", 125), ("segments", "esp32", 20)],
)
def test_they_turn_on_the_sidereal_second_with_the_panel(make_rig, kind, board, seconds):
    rig = lit(make_rig(board=board), kind, feed="nmea")
    check_led_ticks(rig, seconds, 60 if kind == "matrix4" else 1)
    check_ticks(rig, 1)


def test_sidereal_midnight(rig):
    rig.longitude = round(rig.longitude - (float(rig.true_last_s(rig.now_us)) + 20) / 240, 6)
    check_led_ticks(lit(rig, longitude=rig.longitude), 25)
    assert reading(rig)[0].startswith("00:00:")


@pytest.mark.parametrize("settings", [{"page": "utc"}, {"page": "health"}, {"sidereal": "mean"}])
def test_they_show_last_whatever_the_panel_does(rig, settings):
    check_led_ticks(lit(rig, **settings), 5)


def test_they_need_no_panel(rig, rig_cli):
    rig.set_display(attached=False)
    lit(rig, dut1="auto")
    rig.dut1_us = round(rig.clock.status().dut1_s * 1e6)  # predicted, as there is no table
    check_led_ticks(rig, 5)
    assert rig.shown() == pytest.approx(rig.true_last_s(rig.now_us), abs=1)
    rig.request("light seconds=5")
    rig.run(3)
    assert rig.leds().intensities == [8] * 8
    rig.run(6)
    assert rig.leds().intensities == [0] * 8
    rig.clock.load_iers()
    rig_cli(rig, "doctor")
    assert "LEDs; no OLED answers" in rig_cli(rig, "status").stdout
    rig.clock.set(leds="off")
    assert "NOT ANSWERING" in rig_cli(rig, "status").stdout


@pytest.mark.parametrize(
    ("kind", "marked", "dashes"),
    [
        ("matrix8", "{}{}:{}{}~{}~{}~", "--:--:--"),
        ("matrix4", "{}{}{}~{}~", "----"),
        ("segments", "{}{}:{}{}~{}~{}~", "--:--:--"),
    ],
)
def test_past_the_limit_is_marked_and_no_time_is_dashes(rig, kind, marked, dashes):
    lit(rig, kind, error_limit="1ms")
    shown, true = reading(rig)
    assert shown == marked.format(*true.replace(":", ""))
    rig.clock.set(past_limit="dashes")
    rig.run(0.2)
    assert reading(rig)[0] == dashes
    rig.clock.set(error_limit=5)
    rig.set_rtc(attached=False)
    rig.run(8)
    assert reading(rig)[0] == dashes


def test_they_dim_with_the_sun_and_can_be_dark(make_rig):
    rig = lit(make_rig("2027-01-10T22:10:00"), "segments")
    rig.watch(False)
    levels = []
    for _ in range(5):
        levels += rig.leds().intensities
        rig.power_cycle(600)
        rig.run(2)
    assert (levels[0], levels[-1], len(set(levels))) == (8, 0, 5)
    rig.clock.set(brightness="dark")
    rig.run(2)
    assert rig.leds().intensities == [-1]
    rig.press(0.1)
    rig.run(2.5)
    assert rig.leds().intensities == [0]


def test_they_never_flash(rig):
    lit(rig).power_cycle()
    for fault in ({"crash": "KeyError"}, {"hangs": True}):
        rig.set_wires(**fault)
        rig.run(12)
    rig.clock.set(led_turn=180)
    rig.clock.set(led_turn=0)
    rig.run(2)
    assert shows_last(rig)
    assert (rig.leds().brightest, rig.leds().ever_showed_noise) == (0, False)


def test_a_chain_that_wakes_in_test_mode_is_put_out_at_once_even_when_off(rig):
    rig.set_leds(kind="matrix8", wakes_in_test=True)
    assert rig.leds().intensities == [15] * 8
    rig.adjust("flash", {"read_us": 0})  # nothing but the loading of code may come first
    rig.run(0.01)
    assert rig.leds().intensities == [-1] * 8


@pytest.mark.parametrize("has_time", [True, False])
def test_any_glitched_register_heals_within_two_seconds(rig, has_time):
    lit(rig).set_rtc(attached=has_time)
    rig.run(8)
    glitches = {max7219.TEST: 1, max7219.SHUTDOWN: 0, max7219.INTENSITY: 15, max7219.DECODE: 255}
    for register, value in (glitches | {max7219.SCAN_LIMIT: 2, 3: 0x55}).items():
        rig.poke_leds(6, register, value)
        assert "?" in rig.leds().symbols or rig.leds().intensities != [0] * 8
        rig.run(1)
        shown, true = reading(rig)
        assert (shown, rig.leds().intensities) == (true if has_time else "--:--:--", [0] * 8)


@pytest.mark.parametrize(
    ("stop", "within_s"),
    [
        (lambda rig: rig.request("repl seconds=30"), 0.1),
        (lambda rig: rig.clock.set(leds="off"), 0.1),
        (lambda rig: rig.set_wires(crash="KeyError"), 1.1),
        (lambda rig: rig.set_wires(hangs=True), 5),
    ],
    ids=["prompt", "off", "crash", "hang"],
)
def test_they_go_dark_when_the_firmware_stops(rig, stop, within_s):
    stop(lit(rig))
    for _ in range(round(within_s * 50)):
        if rig.leds().intensities == [-1] * 8:
            break
        rig.run(0.02)
    assert rig.leds().intensities == [-1] * 8


def test_a_failure_darkens_them_spares_the_clock_and_is_retried(rig):
    lit(rig).set_leds(crash="MemoryError")
    check_ticks(rig, 3)
    assert rig.leds().symbols == []
    assert rig.clock.status().failed == {"leds": "MemoryError: injected"}
    rig.run(62)
    assert shows_last(rig)
    assert rig.facts().restarts == 0


def test_each_way_of_wiring_a_matrix_has_exactly_one_setting(rig):
    lit(rig)
    names = ("digits_are_columns", "digits_reversed", "bits_reversed")
    wirings = list(itertools.product([False, True], repeat=3))
    suited = []
    for turn, mirror in itertools.product([0, 90, 180, 270], ["off", "on"]):
        rig.clock.set(led_turn=turn, led_mirror=mirror)
        rig.run(2)
        for wiring in wirings:
            rig.set_leds(**dict(zip(names, wiring, strict=True)))
            suited += [(wiring, turn, mirror)] * shows_last(rig)
    assert sorted(wiring for wiring, *_ in suited) == wirings
    assert suited[0] == ((False, False, False), 0, "off")  # the FC-16


@pytest.mark.parametrize("kind", ["matrix8", "segments"])
def test_the_input_may_be_on_the_left(rig, kind):
    lit(rig, kind).set_leds(input_left=True)
    assert not shows_last(rig)
    rig.clock.set(led_input="left")
    rig.run(2)
    assert shows_last(rig)


def test_their_code_is_loaded_only_while_they_are_on(ready):
    before = set(ready.modules())
    assert not [name for name in before if "led" in name.replace("oled", "") or "7219" in name]
    ready.clock.set(leds="matrix8")
    assert "clockd.face.leds" in ready.modules()
    ready.clock.set(leds="off")
    assert set(ready.modules()) == before


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("panel", [True, False])
def test_a_screenshot_has_what_they_show(rig, rig_cli, tmp_path, kind, panel):
    rig.set_display(attached=panel)
    lit(rig, kind, error_limit="1ms", past_limit="dashes" if kind != "matrix4" else "marked")
    rig_cli(rig, "screenshot", tmp_path / "s.png")
    top = 68 * 5 * panel + 14
    dots = np.array(Image.open(tmp_path / "s.png"))[top:-10:10, 14:-10:10, 0] > 0
    expected = np.array(rig.screen().leds.rows())
    assert expected.any()
    assert dots[:, : expected.shape[1]].tolist() == expected.tolist()


def test_a_board_file_without_their_pins_still_works(make_rig, tmp_path):
    lines = (BOARDS / "pico.toml").read_text().splitlines()
    path = tmp_path / "mine.toml"
    path.write_text("\n".join(line for line in lines if not line.startswith("led_")))
    rig = make_rig(board=str(path)).ready()
    with pytest.raises(InputError, match="no LED pins"):
        rig.clock.set(leds="matrix8")
    check_ticks(rig, 3)
    path.write_text("\n".join(line for line in lines if not line.startswith("led_clk")))
    with pytest.raises(InputError, match="lacks led_clk"):
        boards.load(str(path))
