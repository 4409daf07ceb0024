"""These tools on a clock that has not been flashed yet."""

import pytest

from lastclock import InputError
from support import releases
from support.rig import built

OLDER = "firmware, 1.0.0, is older than these tools"


@pytest.fixture
def old(make_rig):
    """The release's own firmware. The new archive lies beside it only for the simulator's eyes."""

    def make(commit):
        releases.need(commit)
        return make_rig(files=built("pico-w") | releases.built(commit)).ready()

    return make


def test_what_the_first_release_cannot_do_is_put_down_to_its_age(old, rig_cli):
    rig = old("c7e86d1")
    for command in (["selftest"], ["trust", "clock"], ["set", "leds=matrix8"]):
        error = rig_cli(rig, *command, status=2).stderr.partition("Error:")[2]
        assert OLDER in error and "lastclock flash" in error, command


@pytest.mark.parametrize("commit", releases.VERSIONS)
def test_the_everyday_commands_work_and_say_that_it_is_older(old, rig_cli, tmp_path, commit):
    rig = old(commit)
    for command in (
        ["status"], ["iers"], ["sync", "--host-error", "0"], ["log"], ["drift"],
        ["config", "export"], ["set", "feed=nmea", "dut1=auto"], ["screenshot", tmp_path / "s.png"],
    ):  # fmt: skip
        assert OLDER in rig_cli(rig, *command).stderr, command
    assert abs(rig.clock.status().error_bound_ms) < 100
    said = rig_cli(rig, "doctor", status=1).stdout
    assert OLDER in said and "No faults" not in said


@pytest.mark.parametrize(("tools", "older"), [("1.10.0", True), ("1.0.9", False)])
def test_versions_are_compared_as_numbers(rig, monkeypatch, tools, older):
    monkeypatch.setattr("lastclock.device.versions.VERSION", tools)
    with pytest.raises(InputError, match="is older" if older else "unknown command"):
        rig.request("later")
    with pytest.raises(InputError, match="seconds is from"):  # a plain mistake stays one
        rig.request("repl seconds=0")
