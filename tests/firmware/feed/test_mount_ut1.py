"""A mount's sidereal time comes out right however far UT1 is from UTC."""

from datetime import datetime, timedelta

import pytest

from clockd.feed.mounts.sync import Sync
from clockd.feed.mounts.wire import Wire
from lastclock import DeviceError
from support import mounts, truth
from support.mounts import error_s, failure, wire


def wire_with_dut1(rig, model, dut1_s, **settings):
    mount = wire(rig, model, **settings)
    rig.request(f"set dut1={dut1_s}")
    rig.dut1_us = round(dut1_s * 1e6)
    return mount


@pytest.mark.parametrize(
    ("model", "dut1_s"),
    [
        (mounts.Meade, -12.75),
        (mounts.Autostar2, -20.5),
        (mounts.OnStep4, 11.25),
        (mounts.OnStepX, 0.005),  # its second begins as the loop waits for UTC's
        (mounts.AstroPhysics, 0.3),
        (mounts.Gemini, 9.9),
        (mounts.Zwo, 0.5),
        (mounts.TeenAstro16, -24.3),
        (mounts.NexStar, -15.5),
        (mounts.SynScan, -0.75),
        (mounts.IOptron, -18.7),
    ],
)
def test_a_mount_is_given_ut1_on_its_own_second(make_rig, model, dut1_s):
    rig = make_rig("2045-03-01T00:00:00")  # midnight by UT1 is still to come, or just past
    mount = wire_with_dut1(rig, model, dut1_s)
    assert rig.clock.sync_mount()["time_scale"] == "ut1"
    assert mount.ahead.total_seconds() == pytest.approx(dut1_s, abs=0.02)
    assert abs(error_s(rig, mount)) < model.within_s
    for report in (rig.request("mount check"), rig.clock.status().mount):
        assert abs(report["fast_ms"] - error_s(rig, mount) * 1e3) <= report["within_ms"]
        assert abs(report["clock_fast_ms"] or 0) <= report["within_ms"]


def test_a_10micron_is_given_utc_and_its_own_table_is_judged(make_rig):
    rig = make_rig("2045-03-01T04:00:00")
    mount = wire_with_dut1(rig, mounts.TenMicronUltra, -12.5)
    mount.dut1_us = rig.dut1_us
    assert rig.clock.sync_mount()["time_scale"] == "utc"
    assert abs(mount.ahead.total_seconds()) < 0.02 and abs(error_s(rig, mount)) < 0.05
    mount.dut1_us = -500_000
    words = failure(rig)
    assert words.startswith("nothing was set; its sidereal time is still 120")
    assert "its own UT1-UTC" in words


@pytest.mark.parametrize("model", [mounts.OnStepX, mounts.NexStar, mounts.IOptron])
def test_a_check_tells_how_far_off_a_moving_mount_is_and_writes_nothing(rig, model):
    mount = wire(rig, model)
    mount.motion, mount.ahead = "tracking", timedelta(seconds=20)
    mount.east_deg, mount.latitude = -80.4, 38.5
    result = rig.request("mount check")
    assert abs(result["fast_ms"] - error_s(rig, mount) * 1e3) <= result["within_ms"]
    assert (result["north_off_mas"], result["east_off_mas"]) == (240_840, -64_080)
    assert (result["latitude"], result["longitude"]) == ("38.50000", "-80.40000")
    rig.clock.set(error_limit="1ms")
    with pytest.raises(DeviceError, match="not trusted"):
        rig.request("mount check")
    assert mount.writes() == []


class FarFuture:
    """A view in which UT1 is an hour behind, which no clock's own century allows."""

    problem, known = None, True
    behind_us = 3_599_250_000
    now_us = truth.us_of("2031-03-01T00:30:00")

    def __init__(self, make):
        self.values = {"mount": make, "feed_baud": "115200", "longitude": 0, "latitude": 10**9}

    def at(self, ticks):
        return divmod(ticks, 10**6)

    def utc(self, tai_s):
        since = truth.datetime_of(tai_s * 10**6) - datetime(2000, 1, 1)
        return since.days, since.seconds

    def offset_min(self):
        return 0

    def dut1_us(self, tai_s):
        return -self.behind_us

    def last_at(self, tai_s, us):
        return divmod(round(float(truth.last_s(tai_s * 10**6 + us - self.behind_us)) * 1e6), 10**6)


@pytest.mark.parametrize(
    "model", [mounts.Autostar2, mounts.OnStepX, mounts.TeenAstro16, mounts.NexStar, mounts.IOptron]
)
def test_an_hour_of_ut1_utc_gives_the_day_before_on_plain_python(model):
    view, mount = FarFuture(model.setting), model()
    line = Wire(view, lambda: view.now_us)
    sync = Sync(line, force=False)
    for command in sync.run():
        mount.now_us = view.now_us = view.now_us + (len(command) * line.byte_us or 2000)
        line.receive(b"".join(map(mount.take, command)))
    assert sync.result, sync.failure
    assert mount.ahead.total_seconds() == pytest.approx(-3599.25, abs=0.005)
    assert mount.utc().day == 28


def test_waiting_for_ut1s_second_never_holds_up_a_digit(rig):
    mount = wire(rig, mounts.OnStepX)
    sidereal_phase_s = float(rig.true_last_s(rig.now_us)) - rig.now_us % 10**6 / 1e6
    rig.seen()
    for early_s in (-0.04, 0, 0.04, 0.08):  # the sidereal second, against the moment of sending
        rig.longitude -= (sidereal_phase_s - early_s) % 1 / 240
        sidereal_phase_s = early_s
        rig.clock.set(longitude=rig.longitude)
        rig.run(2.1)
        rig.seen()
        mount.ahead += timedelta(seconds=5)
        rig.clock.sync_mount()
        turns_us = [at_us for at_us, _ in rig.seen()]
        assert len(turns_us) > 1 and abs((rig.true_last_s(turns_us) + 0.5) % 1 - 0.5).max() < 0.003
        assert abs(mount.ahead.total_seconds()) < 0.005
