"""Bundling and flashing, through the real mpremote."""

import os
import pty
import re
import struct
import subprocess
import sys
import threading
import time
import tty
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from lastclock import Clock, DeviceError, InputError, LinkError
from lastclock.install import boards, bundle, esp, first_start, images, switch, upload
from lastclock.install.upload import Prompt
from lastclock.sim.process import micropython_command
from support.live import LiveSimulator, running, until, web_server
from support.rig import built, damaged

RP2040, RP2350, ABSOLUTE = 0xE48BFF56, 0xE48BFF59, 0xE48BFF57


def uf2(*families):
    return b"".join(
        struct.pack(
            "<8I476xI", 0x0A324655, 0x9E5D5157, 0x2000, 0, 256, n, families.count(f), f, 0x0AB16F30
        )
        for n, f in enumerate(families)
    )


def esp_image(chip_id, offset):
    return (b"\xe9" + bytes(11) + bytes([chip_id])).ljust(0x8000 - offset, b"\0") + b"\xaa\x50"


def tree(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


@contextmanager
def unix_board(folder):
    """MicroPython's own REPL on a pty, with a relay where the cable would be."""
    folder.mkdir(exist_ok=True)
    (board_master, board_tty), (host_master, host_tty) = pty.openpty(), pty.openpty()
    tty.setraw(board_tty)
    tty.setraw(host_tty)

    def relay(source, sink):
        try:
            while data := os.read(source, 4096):
                os.write(sink, data)
        except OSError:
            return

    with running(micropython_command(), stdin=board_tty, stdout=board_tty, cwd=folder) as process:
        os.read(board_master, 1)
        threads = [
            threading.Thread(target=relay, args=ends, daemon=True)
            for ends in ((board_master, host_master), (host_master, board_master))
        ]
        for thread in threads:
            thread.start()
        try:
            yield os.ttyname(host_tty), process
        finally:
            process.kill()
            os.close(board_tty)
            os.close(host_tty)
            for thread in threads:
                thread.join(5)
            os.close(board_master)
            os.close(host_master)


@pytest.mark.parametrize("board", boards.names())
def test_a_bundle_is_two_files_compiled_and_licensed(cli, tmp_path, board):
    result = cli("bundle", "--board", board, "-o", tmp_path / "out", "--json").json
    files = tree(tmp_path / "out")
    assert sorted(files) == sorted(result["files"])
    assert sum(map(len, files.values())) == result["bytes"]
    archive, main = result["files"]
    assert main == "main.py" and files[archive][:2] == b"M\x06"
    assert files[archive].count(b"Copyright") >= 4


def test_bundle_replaces_only_a_bundle(cli, tmp_path):
    for board in ("pico", "Pico_W"):
        cli("bundle", "--board", board, "-o", tmp_path / "out")
    assert tree(tmp_path / "out") == bundle.build(boards.load("pico-w"))
    (tmp_path / "out/notes.txt").write_text("mine")
    assert "notes.txt" in cli("bundle", "--board", "pico", "-o", tmp_path / "out", status=2).stderr


def test_flash_asks_before_replacing_another_program(cli, tmp_path):
    flash = tmp_path / "board"
    with unix_board(flash) as (port, _):
        (flash / "main.py").write_text("print('mine')")
        assert "--yes" in cli("flash", "--board", "pico", "--port", port, status=2).stderr
        assert tree(flash) == {"main.py": b"print('mine')"}
        cli("flash", "--board", "pico", "--port", port, "--yes")
    assert tree(flash) == bundle.build(boards.load("pico")) | {"main.py.old": b"print('mine')"}


def test_flash_mends_a_damaged_install_and_removes_a_shadowing_py(cli, tmp_path):
    files = bundle.build(boards.load("pico"))
    flash = tmp_path / "board"
    bundle.write(files, flash)
    archive = next(flash.glob("*.mpy"))
    archive.write_bytes(b"rot")
    archive.with_suffix(".py").write_text("stale")
    with unix_board(flash) as (port, _):
        assert cli("flash", "--board", "pico", "--port", port, "--json").json["files_written"] == 1
    assert tree(flash) == files


def test_a_cable_pulled_at_any_step_leaves_the_old_or_the_new(tmp_path, monkeypatch):
    def firmware(name):
        return {f"{name}.mpy": name.encode() * 500, "main.py": bundle.MARK + name.encode()}

    old, new = firmware("_lc000000"), firmware("_lc111111")
    flash, outcomes = tmp_path / "board", []
    bundle.write(old, flash)
    (flash / "settings.json").write_text("mine")
    with unix_board(flash) as (port, _), closing(Prompt(port)) as prompt:
        run = prompt._run

        def run_and_look(code):  # what a pulled cable would leave, after each step
            reply, left = run(code), tree(flash)
            outcomes.append([whole.items() <= left.items() for whole in (old, new)])
            assert left["settings.json"] == b"mine"
            return reply

        monkeypatch.setattr(prompt, "_run", run_and_look)
        switch.install(prompt, new, lambda *_: None)
    assert len(outcomes) > 12 and all(sum(outcome) == 1 for outcome in outcomes)
    assert tree(flash) == new | {"settings.json": b"mine"}


def test_a_lost_board_and_a_damaged_upload_are_reported(tmp_path, monkeypatch):
    files = {"_lc000000.mpy": bytes(5000), "main.py": bundle.MARK}
    with unix_board(tmp_path / "board") as (port, process), closing(Prompt(port)) as prompt:
        with monkeypatch.context() as patch, pytest.raises(DeviceError, match="damaged"):
            patch.setattr(upload.base64, "b64encode", lambda data: b"AAAA")
            switch.install(prompt, files, lambda *_: None)
        with pytest.raises(LinkError, match="firmware is whole"):
            switch.install(prompt, files, lambda *_: process.kill())
    assert not (tmp_path / "board/main.py").exists()


def test_an_upgrade_of_a_running_clock_outlasts_the_watchdog_and_keeps_settings(
    live, cli, monkeypatch
):
    run = Prompt._run
    monkeypatch.setattr(Prompt, "_run", lambda *args: time.sleep(0.2) or run(*args))  # over 20 s
    (live.directory / "flash/clockd").mkdir()
    (live.directory / "flash/clockd/__init__.py").write_text("raise RuntimeError('stale')")
    assert cli("flash", "--board", "pico2-w", "--port", live.console, "--json").json["running"]
    with Clock.open(live.console) as clock:
        assert (clock.board, clock.status().valid, clock.status().longitude_deg) == (
            "pico2-w",
            True,
            -80.3822,
        )
    assert len(list(live.directory.glob("flash/_lc*"))) == 1


def test_firmware_that_cannot_start_gives_its_own_error_and_can_be_replaced(live, cli, monkeypatch):
    (name, archive), main = built("pico-w").items()
    monkeypatch.setattr(first_start, "_HEALTHY_S", 0)
    for module, said in (
        ("drivers/bus", "OSError: damaged firmware: /bus_.mpy"),  # before it can log anything
        ("runtime/daemon", "crash: OSError: damaged"),  # it logs that, and restarts without end
    ):
        files = dict([(name, damaged(archive, module)), main])
        with monkeypatch.context() as patch:
            patch.setattr(bundle, "build", lambda _, files=files: files)
            result = cli("flash", "--port", live.console, "--board", "pico-w", status=1)
        assert re.search(said, result.stderr), result.stderr
    assert cli("flash", "--port", live.console, "--board", "pico-w", "--json").json["running"]
    assert cli("status", "--port", live.console, "--json").json["longitude_deg"] == -80.3822


def test_setup_from_a_boot_drive_to_a_correct_clock(cli, tmp_path):
    drive = tmp_path / "RPI-RP2"
    drive.mkdir()
    (drive / "INFO_UF2.TXT").write_text("Model: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n")
    (tmp_path / "image.uf2").write_bytes(uf2(RP2040, RP2040))
    with LiveSimulator(tmp_path / "sim") as live:
        args = [
            "setup",
            "--board",
            "pico",
            "--drive",
            drive,
            "--image",
            tmp_path / "image.uf2",
            "--port",
            live.console,
        ]
        args += ["--longitude", "80 22 55.79 W", "--json"]
        assert "host error" in cli(*args, "--yes", "--host-error", "-1", status=2).stderr
        args += ["--host-error", "300ms"]
        assert "erasing" in cli(*args, status=2).stderr
        assert len(tree(drive)) == 1
        result = cli(*args, "--yes").json
    assert (drive / "micropython.uf2").read_bytes() == uf2(RP2040, RP2040)
    assert (result["flash"]["runtime_installed"], result["verify"]["failed"]) == (True, 0)
    assert 300 <= result["status"]["error_bound_ms"] < 400
    assert (result["status"]["valid"], result["status"]["dut1_source"]) == (True, "table")


def test_setup_asks_for_the_site_and_echoes_it(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("lastclock.cli.install.interactive", lambda: True)
    with LiveSimulator(tmp_path / "sim") as live:
        result = cli("setup", "--port", live.console, input="-80W\n80\nn\n80W\ny\n38N\ny\n")
    assert "sign and a direction" in result.output and "80.000000° east" in result.output
    assert "80.000000° west" in result.stdout and "Passed: 1663" in result.stdout


@pytest.mark.parametrize(
    ("board", "image", "cause"),
    [
        ("pico2", uf2(ABSOLUTE, RP2350), None),
        ("esp32", esp_image(0, 0x1000), None),
        ("esp32-s3", esp_image(9, 0), None),
        ("pico", uf2(ABSOLUTE, RP2350), "is for rp2350"),
        ("pico2", uf2(RP2040), "is for rp2040"),
        ("pico", uf2(RP2040, RP2040)[:512], "cut short"),
        ("pico", b"<html>".ljust(512), "not a UF2"),
        ("esp32", esp_image(9, 0), "is for esp32s3"),
        ("esp32", esp_image(0, 0x1000)[:-2], "partition table"),
        ("esp32", uf2(RP2040), "not an ESP image"),
    ],
    ids=range(10),
)
def test_an_image_must_suit_the_chip(board, image, cause):
    with web_server(image) as url:
        chosen = replace(boards.load(board), image_url=url)
        if cause:
            with pytest.raises(InputError, match=cause):
                images.obtain(chosen, None)
        else:
            assert images.obtain(chosen, None) == image
            with pytest.raises(InputError, match="checksum"):
                images.obtain(replace(chosen, image_sha256="0" * 64), None)


def test_a_blank_esp32_is_erased_only_on_a_yes(cli, tmp_path, monkeypatch):
    (tmp_path / "image.bin").write_bytes(esp_image(0, 0x1000))
    (tmp_path / "no-port").touch()
    commands, real_run = [], subprocess.run
    monkeypatch.setattr("lastclock.install.flasher.Flasher._first_prompt", lambda *_: None)
    monkeypatch.setattr(esp.BootLoader, "read_files", lambda _: None)
    monkeypatch.setattr(esp, "_ATTEMPTS", 1)
    monkeypatch.setattr(subprocess, "run", lambda c, **o: commands.append(c) or real_run(c, **o))
    args = ["flash", "--board", "esp32", "--image", tmp_path / "image.bin"]
    args += ["--port", tmp_path / "no-port"]
    assert "Erase ALL" in cli(*args, status=2).stderr
    assert commands == []
    # The real esptool accepts the arguments, and gets as far as the port.
    assert "Could not" in cli(*args, "--yes", status=1).stderr.partition("esptool failed")[2]
    assert commands[0][-5:-1] == ["hard-reset", "write-flash", "--erase-all", "0x1000"]


def test_the_real_mpremote_command_can_use_the_lent_prompt(live, tmp_path):
    with Clock.open(live.console) as clock:
        clock._console.request("repl")

    def mpremote(*args):
        command = [sys.executable, "-m", "mpremote", "connect", live.console, *args]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path).stdout

    until(lambda: "settings.json" in mpremote("resume", "ls"))
    (tmp_path / "note").write_text("one\ntwo\n")
    said = mpremote("resume", "cp", "note", ":/note", "+", "cat", ":note", "+", "ls", ":/..")
    assert "one\ntwo\n" in said and "settings.json" in said  # its root is the flash
    assert (live.directory / "flash/note").read_text() == "one\ntwo\n"
    assert "main.py" in mpremote("rm", ":note", "+", "ls")  # after a soft reset
    assert not (live.directory / "flash/note").exists()
