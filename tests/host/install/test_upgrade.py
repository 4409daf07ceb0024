"""Real bundle over real bundle, on real littlefs of a Pico W's size, through the real mpremote."""

from contextlib import closing, contextmanager

import pytest
from serial.tools import list_ports

from lastclock import DeviceError
from lastclock.install import bundle
from lastclock.install.upload import Prompt
from support import releases
from support.rig import built
from support.usb_boards import S3, S3_FILES_AT, Pico, files_of, littlefs, littlefs_image, s3_image

# Each as large as the firmware will read.
DATA = {f"{name}.json": name.encode().ljust(8000) for name in ("settings", "time", "earth", "log")}

_OLD_UPLOAD = """
import sys
from lastclock.install import boards, bundle, upload
upload.Prompt(sys.argv[1]).install(bundle.build(boards.load("pico2-w")), lambda *_: None)
"""


@pytest.fixture
def plugged_in(monkeypatch):
    bundles = {name: built(name) for name in ("pico-w", "pico2-w", "esp32-s3")}
    monkeypatch.setattr(bundle, "compiled", lambda _: None)
    monkeypatch.setattr(bundle, "build", lambda board: bundles[board.name])

    @contextmanager
    def plug(board):
        monkeypatch.setattr(list_ports, "comports", board.comports)
        board.names.clear()
        board.start(board.micropython)
        try:
            yield board
        finally:
            board.stop()

    return plug


def bundle_of(release):
    return built("pico2-w") if release == "this one" else releases.bundle(release)


def can_save(image):
    """As the firmware does: beside the old file."""
    fs = littlefs(image)
    with fs.open("saving.tmp", "wb") as file:
        return file.write(DATA["time.json"]) == len(DATA["time.json"])


@pytest.mark.parametrize("release", [*releases.VERSIONS, "this one"])
def test_an_upgrade_fits_and_a_power_cut_leaves_one_whole_firmware(
    plugged_in, cli, tmp_path, release
):
    old, new = bundle_of(release), built("pico-w")
    board = Pico(tmp_path, old | DATA, "pico-w")
    image = bytearray(board.image())
    with plugged_in(board):
        assert cli("flash", "--port", board.port, "--json").json["running"]
    assert board.files() == new | DATA

    cuts = {}
    writes = list(board.writes())
    for turn, (at, data) in enumerate(writes):
        image[at : at + len(data) // 2] = data[: len(data) // 2]
        if turn % 32 == 0 or turn > len(writes) - 4 or b"main.py" in data or b"_lc" in data:
            left = files_of(image)
            (age,) = [name for name, one in (("old", old), ("new", new)) if _has(left, one)]
            assert _has(left, DATA) and can_save(image)
            cuts[age, any(left.get(name) for name in new if name != "main.py")] = bytes(image)
        image[at : at + len(data)] = data
    assert set(cuts) == {("old", False), ("old", True), ("new", True)}

    for cut in cuts.values() if release == "4724ce1" else ():  # the next flash finishes the job
        board.put(board.filesystem()[0], cut)
        with plugged_in(board):
            cli("flash", "--port", board.port)
        assert board.files() == new | DATA


def _has(files, wanted):
    return wanted.items() <= files.items()


def _fill_as_4724ce1_does(board):
    """Its tools begin a second tree, and stop when the flash is full."""
    if releases.source("4724ce1"):
        done = releases.python("4724ce1", "-c", _OLD_UPLOAD, board.port, capture_output=True)
        assert "its flash is full" in done.stderr
        return
    tree = releases.bundle("4724ce1")
    second = {"_lc000000/" + name.partition("/")[2]: tree[name] for name in tree if "/" in name}
    with closing(Prompt(board.port)) as prompt, pytest.raises(DeviceError, match="full"):
        for folder in sorted({name.rpartition("/")[0] for name in second}):
            prompt.make_folder(folder)
        for name, data in second.items():
            prompt.put(name, data)


def test_a_board_that_4724ce1_left_full_is_upgraded(plugged_in, cli, tmp_path):
    board = Pico(tmp_path, releases.bundle("4724ce1") | DATA, "pico-w")
    board.answers_as_a_clock = False
    with plugged_in(board):
        _fill_as_4724ce1_does(board)
    with pytest.raises(Exception, match="NOSPC"):
        can_save(board.image())
    board.answers_as_a_clock = True
    with plugged_in(board):
        cli("flash", "--port", board.port)
    assert board.files() == built("pico-w") | DATA


@pytest.mark.parametrize("main", [{}, {"main.py": b"print('mine')"}], ids=["clock", "foreign"])
def test_with_no_room_nothing_is_written(plugged_in, cli, tmp_path, main):
    old = main or built("pico2-w")
    mine = {"photo.jpg": bytes(760_000 - sum(map(len, old.values())))}
    board = Pico(tmp_path, old | DATA | mine, "pico-w")
    with plugged_in(board):
        said = cli("flash", "--port", board.port, "--board", "pico-w", "-y", status=1).stderr
    assert "kB is free, so it was not installed" in said
    assert list(board.writes()) == []


def test_an_upload_that_fails_part_way_is_taken_back(plugged_in, cli, tmp_path, monkeypatch):
    files = built("pico2-w") | DATA
    files["photo.jpg"] = bytes(400_000)
    board = Pico(tmp_path, files, "pico-w")
    put = Prompt.put

    def all_but_main(prompt, name, data, advance):
        put(prompt, name, bytes(300_000) if name == "main.py" else data)

    monkeypatch.setattr(Prompt, "put", all_but_main)
    with plugged_in(board):
        assert "full" in cli("flash", "--port", board.port, status=1).stderr
    assert board.files() == files


def test_no_call_of_an_esp32s_upgrade_nears_mpremotes_limit(plugged_in, cli, tmp_path, monkeypatch):
    board = S3(tmp_path)
    board.put(0, s3_image())
    board.put(S3_FILES_AT, littlefs_image(2 << 20, releases.bundle("4724ce1") | DATA, "esp32"))
    run, reads = Prompt._run, []

    def counted(prompt, code):
        before = board.reads()
        try:
            return run(prompt, code)
        finally:
            reads.append(board.reads() - before)

    monkeypatch.setattr(Prompt, "_run", counted)
    with plugged_in(board):
        cli("flash", "--port", board.port)
    assert board.files() == built("esp32-s3") | DATA
    assert 0 < max(reads) * 107e-6 < 2  # seconds, against its 10 and the watchdog's 8


@pytest.mark.parametrize("commit", releases.VERSIONS)
def test_the_stand_in_for_a_release_has_its_paths_and_sizes(commit):
    releases.need(commit)
    real, stand_in = releases.built(commit), releases.lookalike(commit)
    assert {n: len(d) for n, d in real.items()} == {n: len(d) for n, d in stand_in.items()}
