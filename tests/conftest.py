import json
from contextlib import ExitStack

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from serial.tools import list_ports

import lastclock.cli.feeds  # noqa: F401 - before any test replaces the transport that it imports
from lastclock.cli import main
from lastclock.device.hostclock import HostClock
from support.live import LiveSimulator
from support.rig import Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    """No test may find a real board, boot drive or time service, or the user's downloads."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("LASTCLOCK_PORT", raising=False)
    monkeypatch.setattr(list_ports, "comports", list)
    monkeypatch.setattr("lastclock.device.hostclock.inspect", lambda: HostClock(True, 0.0))
    monkeypatch.setattr("lastclock.install.runtime.find_drives", list)


@pytest.fixture
def make_rig(tmp_path):
    with ExitStack() as stack:
        made = []

        def make(*args, flash=None, **options):
            folder = flash or tmp_path / f"flash{len(made)}"
            made.append(stack.enter_context(Rig(folder, *args, **options)))
            return made[-1]

        yield make


@pytest.fixture
def rig(make_rig):
    """A new board: no settings, and an RTC that has never been set."""
    return make_rig()


@pytest.fixture
def ready(rig):
    return rig.ready()


@pytest.fixture
def live(tmp_path):
    with LiveSimulator(
        tmp_path / "sim", "--longitude", "80.3822W", "--latitude", "38.4331N"
    ) as sim:
        yield sim


@pytest.fixture
def cli():
    def run(*args, status=0, **options):
        result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False, **options)
        assert result.exit_code == status, result.output
        if "--json" in args:
            result.lines = [json.loads(line) for line in result.stdout.splitlines()]
            result.json = result.lines[0] if result.lines else None
        return result

    return run


@pytest.fixture
def rig_cli(cli, monkeypatch):
    """The command line, with its port leading to a rig."""

    def run(rig, *args, **options):
        monkeypatch.setattr("lastclock.device.ports.SerialTransport", lambda port: rig.transport)
        return cli(*args, "--port", "rig", **options)

    return run
