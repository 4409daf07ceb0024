import pytest


@pytest.fixture
def rig(rig, monkeypatch):
    """This computer waits in the rig's time."""
    monkeypatch.setattr("lastclock.mounts.reference.sleep", lambda seconds: rig.run(seconds))
    return rig
