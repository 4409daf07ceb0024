"""The archive, read by real MicroPython; and what it costs the flash."""

import random

import pytest

from bench import flash
from lastclock import resources
from lastclock.install import archive, bundle
from support import interpreters
from support.rig import built, mounting


def test_every_member_of_a_crowded_archive_is_found_and_no_other(tmp_path):
    draw = random.Random(0)
    members = {f"{n}.txt": draw.randbytes(draw.randrange(200)).hex().encode() for n in range(400)}
    reader, _ = bundle.compiled(resources.CLOCKD)
    (tmp_path / "_lc000000.mpy").write_bytes(archive.pack(reader, members))
    code = """
for n in range(500):
    try:
        print(open('/_/%d.txt' % n).read())
    except ImportError:
        print('absent')
"""
    printed = interpreters.unix(mounting(tmp_path) + code, tmp_path).splitlines()
    assert printed == [data.decode() for data in members.values()] + ["absent"] * 100


def test_a_full_heap_is_never_taken_for_a_missing_module(tmp_path):
    """An ImportError would pass for a broken part, and nothing would be freed."""
    bundle.write(built("pico"), tmp_path)
    code = """
import gc
def attempt():
    try:
        import sentence_
    except MemoryError:
        return 'full'
    return 'loaded'
def squeeze(held, outcomes):
    for at in range(len(held)):
        try:
            held[at] = [at]
        except MemoryError:
            break
    for turn in range(len(outcomes)):
        outcomes[turn] = attempt()
        held[turn] = None
    return outcomes
outcomes = squeeze([None] * 70_000, [None] * 200)
print(outcomes[0], outcomes[-1])
"""
    assert interpreters.unix(mounting(tmp_path) + code, tmp_path) == "full loaded\n"


def test_a_flipped_bit_is_named_and_never_run(ready):
    ready.damage("feed/nmea")
    ready.clock.set(feed="nmea")
    ready.run(3)
    assert "damaged firmware" in ready.clock.status().failed["feed"]
    assert ready.feed == []


def test_the_prompt_shows_only_the_flash_and_can_import_from_it(ready):
    (ready.flash / "mine.py").write_text("answer = 42")
    ready.request("repl")
    said = ready.type(b"\x01import mine, vfs; print(mine.answer, len(vfs.mount()))\x04")
    assert "OK42 1\r\n" in said


def test_the_bundle_takes_at_most_a_quarter_of_a_pico_ws_blocks():
    assert flash.blocks(built("pico-w")) <= 212 // 4


def test_the_simulator_charges_for_the_reads_that_littlefs_makes():
    start = flash.esp32_start(built("esp32"), saves=0)
    assert start.charged == pytest.approx(start.reads, rel=0.2)


def test_the_watchdog_is_fed_through_a_start_that_outlasts_it(make_rig):
    rig = make_rig(board="esp32").ready(**flash.EVERYTHING)
    rig.cut_power(1)
    rig.adjust("flash", {"read_us": 4000})
    before = rig.facts().flash_reads
    rig.run(20)
    assert (rig.facts().flash_reads - before) * 4000 > 8_000_000
    assert (rig.facts().restarts, rig.clock.status().valid) == (1, True)
