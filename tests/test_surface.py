"""What a release offered, every later one offers."""

import json

from click.testing import CliRunner

from clockd.settings.rules import RULES
from lastclock.cli import main
from support.paths import FIXTURES
from support.surface import surface


def test_all_that_commit_c7e86d1_offered_is_still_there(rig, monkeypatch, tmp_path):
    monkeypatch.setattr("lastclock.device.ports.SerialTransport", lambda port: rig.transport)

    def run(*args):
        port = [] if args[0] in ("lst", "ut", "verify", "bundle") else ["--port", "rig"]
        return json.loads(CliRunner().invoke(main, [*map(str, args), "--json", *port]).stdout)

    offered = set(surface(rig, run, tmp_path))
    offered |= {f"setting {n}={w}" for n, r in RULES.items() for w in getattr(r, "words", ())}
    promised = (FIXTURES / "surface-c7e86d1.txt").read_text().splitlines()
    assert len(promised) > 400
    assert [line for line in promised if line not in offered] == []
