"""Decades after the last leap second, UT1 is far from UTC."""

import pytest

from lastclock import DeviceError
from support import mounts, truth
from support.alpaca import Driver, served
from support.mount_links import on_the_network


@pytest.fixture
def rig(make_rig, monkeypatch):
    rig = make_rig("2070-03-01T12:00:00")
    rig.dut1_us = -26_300_000
    monkeypatch.setattr("lastclock.mounts.reference.sleep", rig.run)
    rig.ready(mount="nexstar").clock.set(dut1=-26.3)
    rig.run(3)
    return rig


def test_a_mount_on_the_network_is_given_ut1(rig, monkeypatch):
    mount = mounts.NexStar()
    rig.clock.sync_mount(to=on_the_network(monkeypatch, rig, mount)[0])
    assert abs(truth.wrapped(mount.lst_s() - rig.true_last_s(mount.now_us))) < 0.06


def test_a_driver_is_given_the_scale_that_makes_its_sidereal_time_right(rig):
    driver = Driver(rig)
    with served(driver) as to:
        for driver.adds_dut1, ahead_s in ((False, -26.3), (True, 0)):
            rig.clock.sync_mount(to=to)
            assert (driver.error_s(), driver.ahead_s) == pytest.approx((0, ahead_s), abs=0.005)
        driver.adds_dut1, driver.ignores = False, ["UTCDate"]
        with pytest.raises(DeviceError, match=r"still \+26.4 s out; the driver ignores"):
            rig.clock.sync_mount(to=to)
