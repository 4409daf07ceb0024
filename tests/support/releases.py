"""Earlier releases, taken from the repository's history where a clone has it."""

import io
import os
import random
import subprocess
import sys
import tarfile
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from support.paths import FIXTURES, ROOT

VERSIONS = {"c7e86d1": "1.0.0", "4724ce1": "1.0.0"}  # by commit, oldest first


def _kept(name, make):
    """A folder under build/, made once. Other test processes may be making it too."""
    folder = ROOT / "build" / "releases" / name
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            make(Path(scratch, "new"))
            with suppress(OSError):
                Path(scratch, "new").rename(folder)
    return folder


@cache
def source(commit):
    """Its tree, or None."""
    try:
        tar = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(tar.stdout)) as tree:
        return _kept(commit, lambda folder: tree.extractall(folder, filter="data"))


def need(commit):
    if not source(commit):
        pytest.skip(f"this clone's history does not have {commit}")


def python(commit, *args, **options):
    """Runs Python with that release in place of this one."""
    path = os.pathsep.join(str(source(commit) / part) for part in ("host_tools", "firmware"))
    command = [sys.executable, *map(str, args)]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, text=True, **options)


def built(commit, board="pico-w"):
    """Its bundle, as its own tools make it."""

    def make(folder):
        arguments = ["bundle", "--board", board, "-o", folder]
        python(commit, "-m", "lastclock", *arguments, check=True, stdout=subprocess.DEVNULL)

    folder = _kept(f"{commit}-{board}", make)
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def lookalike(commit):
    """The paths and sizes of its bundle for a Pico W, which are all that a filesystem minds."""
    rows = map(str.split, (FIXTURES / f"bundle-{commit}.txt").read_text().splitlines())
    files = {name: random.Random(name).randbytes(int(size)) for size, name in rows}
    folder = next(iter(files)).partition("/")[0]
    main = f'# lastclock\nimport sys\n\nsys.path[:] = ["{folder}"]\n'.encode()
    return files | {"main.py": main.ljust(len(files["main.py"]))}


def bundle(commit):
    return built(commit) if source(commit) else lookalike(commit)
