import pytest

from lastclock.device import hostclock
from lastclock.device.hostclock import HostClock


@pytest.fixture(autouse=True)
def computer(monkeypatch):
    def says(synchronised, error_s=0.001):
        monkeypatch.setattr(hostclock, "inspect", lambda: HostClock(synchronised, error_s))

    says(True)
    return says
