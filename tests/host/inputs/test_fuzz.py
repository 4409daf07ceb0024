"""Under a cap on memory and time, each reader reads a file or refuses it; it never crashes."""

import subprocess
import sys

import pytest

from support import odd_files
from support.paths import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")


@pytest.mark.parametrize("name", odd_files.READERS)
@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.soak)])
def test_odd_and_damaged_files(name, whole):
    size, count = (odd_files.READERS[name][1], 30_000) if whole else (100_000, 1000)
    command = [sys.executable, "-m", "support.odd_files", name, str(size), str(count)]
    read = int(subprocess.check_output(command, cwd=ROOT / "tests"))
    assert 0 < read < count
