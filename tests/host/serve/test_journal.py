"""What `serve` logs while nobody is there."""

import pytest

from lastclock.device.doctor import Finding
from lastclock.serve.journal import EventJournal, FindingJournal
from support import mounts
from support.served import NTP, Served

A, B, C = (f"2027-01-10T03:00:0{second}Z step: {second} s" for second in (1, 2, 3))
START, DATED_START = "- start: power", "2027-01-10T04:00:00Z start: power"


def test_a_night_of_troubles_has_one_line_for_each(ready):
    mount = mounts.wire(ready, mounts.OnStepX, **NTP)
    ready.clock.sync_mount()
    served = Served(ready)
    served.visit(6)

    def during(visits):
        return served.visit(visits).splitlines()

    def count(lines, start, words):
        return sum(line.startswith(start) and words in line for line in lines)

    mount.baud = 0  # it hears nothing
    ready.set_network(error_us=3_000_000)
    lines = during(35)
    assert count(lines, "Fault", "mount: ") == 1
    assert count(lines, "Event at 2027", "ntp disputed") == count(lines, "Fault", "disputed") == 1
    ready.clock.trust("ntp")
    ready.clock.set(feed="off")
    lines = during(14)
    assert count(lines, "Event", "step: ") == 1
    assert count(lines, "Cleared", "disputed") == count(lines, "Cleared", "mount: ") == 1
    ready.set_network(answers=False)
    ready.set_wires(hangs=True)
    ready.run(10)
    lines = during(15)
    assert count(lines, "Event", "start: watchdog") == count(lines, "Fault", "NTP: no reply") == 1
    events = [line for line in served.lines if line.startswith("Event at")]
    assert len(events) == len(set(events))


def test_a_power_cut_is_told_once_with_its_length(ready):
    served = Served(ready)
    served.visit(2)
    ready.power_cycle(3 * 3600)
    said = served.visit(6)
    assert said.count("Z: start: power") == said.count("power off for 3 h") == 1
    assert said.count("Event") == 2


def test_a_restart_of_serve_logs_only_what_happened_meanwhile(ready):
    assert "time set by host" in Served(ready).visit(3)
    ready.set_display(attached=False)
    ready.run(10)
    events = [line for line in Served(ready).visit(3).splitlines() if line.startswith("Event")]
    assert [line.partition("Z: ")[2] for line in events] == ["display lost"]


@pytest.mark.parametrize(
    ("logs", "told"),
    [
        pytest.param([[A], [A, B], [B, C]], [A, B, C], id="the oldest is dropped"),
        pytest.param([[A, B], [B, C], [A, START]], [A, B, C, START], id="a power cut undoes that"),
        pytest.param([[START, A], [A, START]], [START, A, START], id="the same words again"),
        pytest.param([[A, START], [A, START, START]], [A, START, START], id="twice in a row"),
        pytest.param([[START], [START, "- x", START]], [START, "- x", START], id="no dates"),
        pytest.param([[A, START], [A, DATED_START, B]], [A, START, B], id="dated much later"),
        pytest.param([[START], [START, DATED_START]], [START, DATED_START], id="another start"),
    ],
)
def test_each_event_is_told_once(logs, told):
    lines = []
    journal = EventJournal(lines.append)
    for entries in logs:
        for _ in range(3):
            journal.hear(entries)
    assert [line.split(": ", 1)[1] for line in lines] == [one.split(" ", 1)[1] for one in told]


def test_a_start_that_is_dated_a_moment_later_is_told_with_its_date():
    lines = []
    journal = EventJournal(lines.append)
    for entries in ([A], [A, START], [A, DATED_START], [A, DATED_START]):
        journal.hear(entries)
    assert lines[1:] == ["Event at 2027-01-10T04:00:00Z: start: power"]


def test_a_bookmark_that_cannot_be_read_or_written_stops_nothing(tmp_path):
    (tmp_path / "noise").write_bytes(b"\xff\x00")
    for bookmark in (tmp_path / "noise", tmp_path / "noise/below", tmp_path):
        lines = []
        EventJournal(lines.append, bookmark).hear([A])
        assert len(lines) == 1


@pytest.mark.parametrize(
    "wordings",
    [
        ["NTP is 0.120 s behind the clock", "NTP is 13.002 s ahead of the clock"],
        ["it may be 980 ms wrong in 2 days", "it may be 1.02 s wrong in 1 day"],
        ["mount: no reply to ':GS#': check", "mount: no reply to ':GS#' but '*x': check"],
    ],
)
def test_a_finding_whose_figures_change_is_one_finding(wordings):
    lines = []
    journal = FindingJournal(lines.append)
    for now_s in range(0, 300, 3):
        hidden = 100 < now_s < 120  # as by a restart
        problem = wordings[now_s % 2]
        journal.hear([] if hidden or now_s > 200 else [Finding(True, problem, "mend it")], now_s)
    assert lines == [f"Fault: {wordings[0]}. Remedy: mend it", f"Cleared: {wordings[0]}"]


def test_advice_that_becomes_a_fault_is_told_again_but_not_while_it_hovers():
    lines = []
    journal = FindingJournal(lines.append)
    for now_s in range(6):
        journal.hear([Finding(now_s % 2 == 1, f"GPS is {99 + now_s % 2} ms off", "wait")], now_s)
    assert [line.split(":")[0] for line in lines] == ["Note", "Fault"]
