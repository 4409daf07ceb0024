"""What a release offered, every later one offers. `record_release.py` wrote the fixtures."""

import json

import pytest

from support import releases, taken
from support.paths import FIXTURES
from support.rig import Rig
from support.surface import surface


def rows(name):
    return [json.loads(line) for line in (FIXTURES / name).read_text("utf-8").split("\n") if line]


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surface")
    with Rig(folder / "flash") as rig, pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        patch.delenv("LASTCLOCK_PORT", raising=False)
        return set(surface(rig, folder))


@pytest.mark.parametrize("commit", releases.VERSIONS)
def test_every_name_is_still_there(offered, commit):
    promised = (FIXTURES / f"surface-{commit}.txt").read_text().splitlines()
    assert len(promised) > 400
    assert [line for line in promised if line not in offered] == []


@pytest.mark.parametrize("commit", releases.VERSIONS)
def test_every_value_is_still_taken_as_it_was(commit):
    """But for those that were misread, which docs/upgrading.md tells of."""
    changed = {(call, repr(value)): now for call, value, now, _why in rows("values-changed.jsonl")}
    promised = rows(f"values-{commit}.jsonl")
    assert len(promised) > 300
    broken = [
        (call, value, then, now)
        for call, value, then in promised
        if (now := taken.outcome(call, value)) != changed.get((call, repr(value)), then)
    ]
    assert broken == []
