"""Code stays loaded while there is room, and work that does not fit is given up cleanly."""

from support.checks import check_ticks
from support.interpreters import unix

LATE = {"clockd.console.almanac", "clockd.settings.rules", "clockd.face.pages"}


def use_late_code(rig):
    rig.request("calc 2030-01-01T00:00:00")
    for page in ("health", "last"):
        rig.clock.set(page=page)
        rig.run(1)
    rig.run(40)


def test_what_was_loaded_stays_while_there_is_room_and_goes_when_there_is_none(ready):
    ready.clock.set(feed="nmea")
    use_late_code(ready)
    assert set(ready.modules()) >= LATE
    ready.keep_feed(False)  # the world shares the heap
    ready.limit_heap(50_000)
    ready.clock.settings()
    ready.run(40)
    assert not LATE & set(ready.modules())
    assert "clockd.feed.nmea" in ready.modules()
    ready.seen()
    check_ticks(ready, 5)


def test_a_part_that_is_turned_off_leaves_no_code(ready):
    ready.clock.set(feed="nmea")
    ready.clock.set(feed="off")
    assert [name for name in ready.modules() if name.startswith("clockd.feed")] == []


RETRIED = """
from clockd.runtime import memory
memory.begin()
starts = []
def work():
    starts.append(second)
    yield 0
    if full(second):
        bytearray(1 << 40)
    while True:
        yield 0
task = memory.retried(work)
try:
    for second in range(200):
        for _ in range(5):
            next(task)
        memory.count_second(0)
except memory.OutOfMemory:
    print("gave up at", second)
print(len(starts))
"""


def test_a_task_that_does_not_fit_is_tried_each_second_until_it_does():
    assert unix("full = lambda second: second < 20" + RETRIED) == "21\n"


def test_a_heap_that_stays_full_for_a_minute_ends_in_a_restart():
    assert unix("full = lambda second: True" + RETRIED) == "gave up at 60\n61\n"


def test_a_heap_that_could_grow_into_the_radio_is_tight_by_its_budget_whatever_is_called_free():
    code = """
import gc
from clockd.runtime import memory
gc.collect()
memory.begin(gc.mem_alloc() + 18_000)
memory.started()
print(gc.mem_free() > 500_000, memory.has_room(), gc.threshold())
memory.spare_the_radio()
memory.collect()
print(5000 < gc.threshold() < 7000)
"""
    assert unix(code) == "True False -1\nTrue\n"
