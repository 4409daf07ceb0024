"""The files that go on a board.

There are two: an archive of all the firmware, named after its contents, and main.py, which names
the archive. So replacing main.py switches firmware in one step.
"""

import ast
import hashlib
import json
import re
import shutil
import subprocess
import tempfile
from functools import cache
from importlib import metadata
from pathlib import Path

from lastclock import resources
from lastclock.errors import InputError, LastclockError
from lastclock.install import archive, compact, flat
from lastclock.install.boards import Board

# An archive, a .py that would be imported in its place, or the folder of firmware 1.0.0.
FIRMWARE = re.compile(r"_lc[0-9a-f]{6}(\.m?py)?|lastclock_[0-9a-f]{8}")
MARK = b"# lastclock"

_READER = "archive_.py"
_READER_IMPORT = "from clockd.runtime import archive"
# Its half for panels on SPI is left out, with the module that only that half uses.
_PANEL_DRIVER = "adafruit_ssd1306.py"
_UNUSED = {"adafruit_bus_device/spi_device.py": ""}
# The simulator reads the displays with the firmware's own fonts, so those keep their names.
_WATCHERS = sorted((Path(__file__).parents[1] / "sim" / "world").glob("*watcher.py"))

_ADAFRUIT = {
    "adafruit-circuitpython-ds3231": ["adafruit_ds3231.py"],
    "adafruit-circuitpython-ssd1306": ["adafruit_ssd1306.py"],
    "adafruit-circuitpython-busdevice": [
        f"adafruit_bus_device/{name}.py" for name in ("__init__", "i2c_device")
    ],
    "adafruit-circuitpython-register": [
        f"adafruit_register/{name}.py"
        for name in ("__init__", "i2c_bit", "i2c_bits", "i2c_bcd_alarm", "i2c_bcd_datetime")
    ],
}


def _compile(text: str, name: str, scratch: Path) -> bytes:
    import mpy_cross

    # -O3 drops line numbers, which the boards' RAM cannot spare; a crash names its function.
    # Without ".py", the file's name is one that the board already holds.
    source, output = scratch / "in.py", scratch / "out.mpy"
    source.write_text(text, encoding="utf-8")
    process = mpy_cross.run(
        "-O3", "-s", Path(name).stem, "-o", str(output), str(source), stderr=subprocess.PIPE
    )
    complaint = process.communicate()[1]
    if process.returncode:
        raise LastclockError(f"mpy-cross refused {name}: {complaint.decode().strip()}")
    return output.read_bytes()


def _licence() -> bytes:
    """Each package's own text. Those that differ only in their copyright line share one copy."""
    notices: dict[str, list[str]] = {}
    for package in _ADAFRUIT:
        lines = (metadata.distribution(package).read_text("licenses/LICENSE") or "").splitlines()
        terms = " ".join(" ".join(x for x in lines if not x.startswith("Copyright")).split())
        notices.setdefault(terms[terms.index("Permission") :], []).extend(
            f"{package}: {line}" for line in lines if line.startswith("Copyright")
        )
    return "\n".join(
        "\n".join(["The MIT License", *holders, terms, ""]) for terms, holders in notices.items()
    ).encode()


@cache
def compacted(clockd: Path = resources.CLOCKD) -> compact.Compacted:
    """The source of all that goes on the board, as it is compiled."""
    ours = {f"clockd/{p.relative_to(clockd).as_posix()}": p for p in clockd.rglob("*.py")}
    theirs = {
        name: Path(str(metadata.distribution(package).locate_file(name))).read_text("utf-8")
        for package, names in _ADAFRUIT.items()
        for name in names
    }
    theirs[_PANEL_DRIVER] = compact.without_class(theirs[_PANEL_DRIVER], "SSD1306_SPI")
    texts = {name: path.read_text("utf-8") for name, path in sorted(ours.items())}
    watchers = [path.read_text("utf-8") for path in _WATCHERS]
    made = compact.compact(texts, [*theirs.values(), *watchers])
    return made._replace(sources=theirs | _UNUSED | made.sources)


@cache
def compiled(clockd: Path) -> tuple[bytes, dict[str, bytes]]:
    """The archive's reader and its modules: the slow part, which is the same for every board."""
    sources = compacted(clockd).sources.copy()
    with tempfile.TemporaryDirectory() as scratch:
        reader = _compile(sources.pop(_READER), _READER, Path(scratch))
        return reader, {
            name.removesuffix("py") + "mpy": _compile(source, name, Path(scratch))
            for name, source in sorted(sources.items())
        }


@cache
def module_names() -> dict[str, str]:
    """Each module's name on the board, by its name in the source."""
    paths = resources.CLOCKD.rglob("*.py")
    return flat.names_of(path.relative_to(resources.CLOCKD.parent).as_posix() for path in paths)


def build(board: Board, clockd: Path = resources.CLOCKD) -> dict[str, bytes]:
    """Path on the board -> contents."""
    reader, modules = compiled(clockd)
    others = {
        "help.txt": (clockd / "help.txt").read_text().encode(),
        "board.json": json.dumps(board.spec(), separators=(",", ":")).encode(),
        "LICENSE-adafruit.txt": _licence(),
    }
    packed = archive.pack(reader, modules | others)
    name = "_lc" + hashlib.sha256(packed).hexdigest()[:6]
    main = resources.MAIN_PY.read_text().replace(_READER_IMPORT, f"import {name} as archive")
    main = ast.unparse(flat.rewrite(ast.parse(main), module_names())) + "\n"
    return {name + ".mpy": packed, "main.py": MARK + b"\n" + main.encode()}


def write(files: dict[str, bytes], directory: Path, *, beside_others: bool = False) -> None:
    """Replaces an earlier bundle there, and never anything else."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        old = [path for path in directory.iterdir() if FIRMWARE.fullmatch(path.name)]
        main = directory / "main.py"
        if main.is_file() and main.read_bytes().startswith(MARK):
            old.append(main)
        others = sorted(set(directory.iterdir()) - set(old))
        if others and not beside_others:
            raise InputError(f"{directory} already holds {others[0].name}; choose an empty folder")
        for path in old:
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
        for name, data in files.items():
            (directory / name).parent.mkdir(parents=True, exist_ok=True)
            (directory / name).write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write to {directory}: {error.strerror}") from error
