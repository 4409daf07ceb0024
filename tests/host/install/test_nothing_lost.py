"""Replacing the runtime, through the real esptool and mpremote, on boards that come and go."""

import json
import os
import pty
import stat
import struct
import termios
import tty
from pathlib import Path

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from lastclock import DeviceError
from lastclock.device import ports
from lastclock.install import backup, bundle, esp, filesystem, runtime
from lastclock.install.backup import Contents
from lastclock.install.whereabouts import Whereabouts
from support.paths import ROOT
from support.usb_boards import (
    PICO_FILESYSTEMS,
    S3,
    S3_FILES_AT,
    Pico,
    files_of,
    littlefs,
    littlefs_image,
    s3_image,
)

CLOCK_FILES = {path.name: path.read_bytes() for path in ROOT.glob("tests/fixtures/format1/*.json")}
del CLOCK_FILES["rtc.json"]
OLD_FIRMWARE = {"main.py": bundle.MARK + b" lastclock_00000000", "lastclock_00000000/a.mpy": b"old"}
OTHERS = {"boot.py": b"# mine", "notes/Křivoklát's.bin": bytes(range(256)) * 20}
NEW_FIRMWARE = {"_lc111111.mpy": bytes(9000), "main.py": bundle.MARK + b" _lc111111"}
FILES = CLOCK_FILES | OLD_FIRMWARE | OTHERS
UF2 = struct.pack("<8I476xI", 0x0A324655, 0x9E5D5157, 0x2000, 0, 256, 0, 1, 0xE48BFF56, 0x0AB16F30)


@pytest.fixture
def flash(cli, tmp_path, monkeypatch):
    """Plugs a board in, in the state given, and flashes it."""
    monkeypatch.setattr(bundle, "compiled", lambda _: {})
    monkeypatch.setattr(bundle, "build", lambda _: NEW_FIRMWARE)

    def run(board, state, *args, status=0):
        pico = isinstance(board, Pico)
        (tmp_path / "image").write_bytes(UF2 if pico else s3_image())
        monkeypatch.setattr(list_ports, "comports", board.comports)
        if pico:
            drives = [board.drive]
            monkeypatch.setattr(
                runtime, "find_drives", lambda: [*filter(runtime.drive_chip, drives)]
            )
        board.names.clear()
        board.start(state)
        try:
            options = ["--board", "pico-w" if pico else "esp32-s3", "--image", tmp_path / "image"]
            return cli("flash", *options, "--port", board.port, *args, "--json", status=status)
        finally:
            board.stop()

    return run


def s3_of_1_25(folder, image=None):
    """Its filesystem is smaller than the one that a later MicroPython expects."""
    board = S3(folder)
    board.put(0, image or s3_image(0x20000))
    board.put(S3_FILES_AT, littlefs_image(0x20000, FILES, "esp32"))
    return board


def copied(folder):
    places = json.loads(Path(folder, "index.json").read_text())["files"]
    paths = {name: Path(folder, place) for name, place in places.items()}
    return {name: path.read_bytes() for name, path in paths.items() if path.is_file()}


@pytest.mark.parametrize("stale", [None, {"settings.json": b"from its first life as a Pico W"}])
def test_a_picos_files_follow_it_to_the_pico_ws_filesystem(flash, tmp_path, stale):
    board = Pico(tmp_path, FILES)
    if stale:
        offset, size = PICO_FILESYSTEMS["pico-w"]
        board.put(offset, littlefs_image(size, stale)[: 2 * 4096])
    else:
        board.late_s = 1
    result = flash(board, board.micropython, "--reinstall", "--yes")
    assert board.name == "pico-w"
    assert board.files() == CLOCK_FILES | OTHERS | NEW_FIRMWARE
    assert copied(result.json["backup"]) == FILES and result.json["backup"] in result.stderr
    assert result.json["port"] == board.names[-1] != board.names[0]


def test_what_no_longer_fits_is_named_and_the_rest_is_put_back(flash, tmp_path, monkeypatch):
    sizes = {"pico": (0xA0000, 1 << 17), "pico-w": (0x12C000, 1 << 16)}
    monkeypatch.setattr("support.usb_boards.PICO_FILESYSTEMS", sizes)
    files = {"big": bytes(50_000), "main.py": b"print('mine')", "main.py.old": b"x"}
    board = Pico(tmp_path, files)
    assert "its main.py" in flash(board, board.micropython, "--reinstall", status=2).stderr
    result = flash(board, board.micropython, "--reinstall", "--yes")
    assert ": 'big'\n" in result.stderr
    assert board.files() == NEW_FIRMWARE | {"main.py.old1": b"print('mine')", "main.py.old": b"x"}
    assert copied(result.json["backup"]) == files


def test_nothing_is_erased_unless_the_copy_was_made(flash, tmp_path):
    (tmp_path / "data").write_text("not a folder")
    board = Pico(tmp_path, FILES)
    result = flash(board, board.micropython, "--reinstall", "--yes", status=1)
    assert "cannot copy" in result.stderr
    assert (board.name, board.files()) == ("pico", FILES)


def test_an_s3_that_loses_power_once_erased_gets_its_files_at_the_next_flash(
    flash, tmp_path, monkeypatch
):
    monkeypatch.setattr(esp, "_AWAY_S", 2)
    board = s3_of_1_25(tmp_path)
    board.cut_after_erasing = True
    assert "files are safe" in flash(board, board.micropython, "--reinstall", "-y", status=1).stderr
    assert set(board.flash.read_bytes()) == {0xFF} and board.forced_download
    # It is now a blank board, which keeps dropping off USB.
    board.cut_after_erasing, board.drops = False, 4
    assert flash(board, board.blank, "--yes").json["running"]
    assert board.files() == CLOCK_FILES | OTHERS | NEW_FIRMWARE
    assert backup.unrestored("24587c010203") == []


@pytest.mark.parametrize(
    "state", ["download_mode", pytest.param("micropython", marks=pytest.mark.soak)]
)
def test_an_s3_in_download_mode_or_with_an_unmountable_filesystem(flash, tmp_path, state):
    board = s3_of_1_25(tmp_path, s3_image() if state == "micropython" else None)
    result = flash(board, getattr(board, state), "--yes")
    assert result.json["running"] and copied(result.json["backup"]) == FILES
    index = json.loads(Path(result.json["backup"], "index.json").read_text())
    assert index["board_id"] == "24587c010203"
    files = board.files()
    assert files.pop("boot.py") != OTHERS["boot.py"] and "'boot.py'" in result.stderr
    assert files == CLOCK_FILES | NEW_FIRMWARE


def test_esptool_is_tried_on_a_port_that_takes_no_data(cli, tmp_path, monkeypatch):
    (tmp_path / "image").write_bytes(s3_image())
    monkeypatch.setattr(bundle, "compiled", lambda _: {})

    def refuse(*_):
        raise DeviceError("esptool was tried")

    monkeypatch.setattr(esp.BootLoader, "_run", refuse)
    master, slave = pty.openpty()
    with open(master), open(slave):
        tty.setraw(slave)
        termios.tcflow(slave, termios.TCOOFF)
        args = ["--board", "esp32-s3", "--image", tmp_path / "image", "--port", os.ttyname(slave)]
        assert "esptool was tried" in cli("flash", *args, "--yes", status=1).stderr


def test_a_copy_is_private_and_no_name_leaves_its_folder(tmp_path):
    names = ["../../out", "/etc/out", "..", "a\\..\\..\\out", "C:out", "NUL.txt", "dot.", "é" * 127]
    names += ["Readme", "README", "\x1b[2J", "index.json", "d/../../../out"]
    files = {"d": None} | {name: name.encode() for name in names}
    old_mask = os.umask(0)
    try:
        saved = backup.save(Contents("01", files))
    finally:
        os.umask(old_mask)
    inside = list(saved.folder.rglob("*"))
    assert {path for path in tmp_path.rglob("*") if path.is_file()} <= set(inside)
    assert len({str(path).lower() for path in inside}) == len(inside) == len(files) + 3
    assert not any(set(path.name) & set(":\\\x1b") or path.name.endswith(".") for path in inside)
    for path in [backup.home(), saved.folder, *inside]:
        assert stat.S_IMODE(path.stat().st_mode) == (0o700 if path.is_dir() else 0o600)
    assert [copy.contents.files for copy in backup.unrestored("01")] == [files]
    assert backup.unrestored("02") == []


def test_a_damaged_filesystem_is_not_taken_for_an_empty_one():
    image = littlefs_image(0x20000, FILES)
    assert filesystem.files_in(image)["settings.json"] == FILES["settings.json"]
    damaged = b"".join(image[at : at + 32].ljust(4096, b"\0") for at in (0, 4096)) + image[8192:]
    assert filesystem.files_in(damaged) is None


def test_a_filesystem_whose_disk_version_has_been_raised_is_read():
    fs = littlefs(littlefs_image(0x20000, FILES))
    for _ in range(40):  # until both blocks of the top folder have been compacted
        with fs.open("note", "wb") as file:
            file.write(b"mine")
    assert fs.fs_stat().disk_version == 0x20001
    assert files_of(fs.context.buffer) == FILES | {"note": b"mine"}


def test_only_the_board_in_the_same_socket_is_followed(monkeypatch):
    def plug(**devices):
        found = [ListPortInfo(f"/no/{name}", skip_link_detection=True) for name in devices]
        for info, (vid, pid, info.location) in zip(found, devices.values(), strict=True):
            info.vid, info.pid = vid, pid
        monkeypatch.setattr(list_ports, "comports", lambda: found)

    pico, adapter = (0x2E8A, 0x0005), (0x1A86, 0x7523)
    plug(a=(*pico, "1-2:1.0"), b=(*pico, "1-3:1.0"))
    where, from_a_drive = Whereabouts("/no/a"), Whereabouts(None)
    plug(a=(*pico, "1-4:1.0"), b=(*pico, "1-3:1.0"))  # another board has taken its name
    with pytest.raises(ports.Gone):
        where.port()
    plug(a=(*pico, "1-4:1.0"), c=(*pico, "1-2:1.0"))
    assert where.port() == "/no/c"
    plug(b=(*pico, "1-3:1.0"), mount=(*adapter, "1-5"))
    with pytest.raises(ports.Gone):
        from_a_drive.port()
