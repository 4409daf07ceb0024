"""The commands that change a clock, and what they must say."""

import json
import os
import pty
import subprocess
import tomllib

import pytest

from clockd.settings.rules import RULES
from support.live import LASTCLOCK


def password(rig):
    return rig.saved("settings.json")["wifi_password"]


@pytest.mark.parametrize("key", ["wifi_password", "WIFI-PASSWORD"])
def test_the_password_comes_from_a_pipe(rig, rig_cli, key):
    result = rig_cli(rig, "set", f"{key}=-", input="my s3cret \r\n")
    assert password(rig) == "my s3cret " and "s3cret" not in result.output
    assert "no password" in rig_cli(rig, "set", f"{key}=-", input="", status=2).stderr


def test_a_site_file_can_ask_for_the_password(rig, rig_cli, tmp_path):
    (tmp_path / "site").write_text('wifi_password = "-"')
    rig_cli(rig, "config", "apply", tmp_path / "site", input="s3cret\n")
    assert password(rig) == "s3cret"


@pytest.mark.parametrize("rest", ["s3cret=x", "s3cret", "--s3cret"])
def test_half_a_password_is_never_quoted(cli, rest):
    result = cli("set", "wifi_password=my", rest, status=2)
    assert "s3cret" not in result.output and "quote a value" in result.stderr


def test_export_and_apply_by_pipe(rig, rig_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = rig_cli(rig.ready(page="utc"), "config", "export", "-").stdout
    assert not (tmp_path / "-").exists()
    rig.clock.set(page="last")
    rig_cli(rig, "config", "apply", "-", input=text)
    assert rig.clock.settings()["page"] == "utc"


def test_as_a_process_on_a_windows_code_page(live):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "LASTCLOCK_PORT": str(live.console)}

    def run(*args):
        return subprocess.check_output([*LASTCLOCK, *args], env=environment)

    ports = [live.process.stdout.readline().decode() for _ in range(2)]
    assert ports == [f"console {live.console}\n", f"feed {live.feed}\n"]

    master, terminal = pty.openpty()
    with subprocess.Popen(
        [*LASTCLOCK, "set", "wifi_ssid=Křivoklát", "wifi-password=-", "--json"],
        env=environment,
        stdin=terminal,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,  # away from the terminal that runs the tests
    ) as process:
        assert process.stderr.read(14) == b"Wi-Fi password"
        os.write(master, b"s3cret\n")
        assert json.loads(process.communicate()[0]) == {"wifi_ssid": "Křivoklát"}
    os.close(master)
    os.close(terminal)
    assert tomllib.loads(run("config", "export").decode())["wifi_ssid"] == "Křivoklát"


def test_help_lists_every_setting_and_no_page(cli):
    text = cli("set", "--help").stdout
    assert [name for name in RULES if f"\n  {name} " not in text] == []
    assert ".md" not in text


def test_a_success_that_leaves_no_valid_time_warns(rig, rig_cli):
    rig.clock.set(longitude=0, dut1=0)
    assert "not valid" in rig_cli(rig, "sync", "--host-error", 20).stderr
    assert "not valid" not in rig_cli(rig, "sync", "--host-error", "20ms").stderr
    assert "not valid" in rig_cli(rig, "set", "error_limit=10ms").stderr


def test_verify_uses_the_port_variable_and_says_who_computed(rig, cli, monkeypatch, tmp_path):
    (tmp_path / "t").write_text("date,gast\n2016-01-01,06:40:21.7893\n")
    opened = []
    monkeypatch.setattr(
        "lastclock.device.ports.SerialTransport", lambda port: opened.append(port) or rig.transport
    )
    verify = ["verify", "--table", tmp_path / "t"]
    assert "this computer; no clock was tested" in cli(*verify).stdout
    monkeypatch.setenv("LASTCLOCK_PORT", "rig")
    assert cli(*verify, "--json").json["computed_by"] == "the clock (pico-w)"
    assert cli(*verify, "--port", "", "--json").json["computed_by"] == "this computer"
    assert opened == ["rig"]
