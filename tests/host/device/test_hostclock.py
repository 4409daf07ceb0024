"""Computers' clocks as their systems report them, and what a sync makes of each."""

import subprocess
import time
from types import SimpleNamespace

import pytest

from lastclock import DeviceError
from lastclock.device import hostclock
from lastclock.device.hostclock import HostClock, inspect
from support.checks import honest

STA_PLL, STA_UNSYNC, STA_NANO = 0x1, 0x40, 0x2000

# `chronyc -c tracking` of chrony 4.3: 0.6 s from its server; before any reply; with `local` alone.
CHRONY_SLEWING = (
    b"7F000001,127.0.0.1,4,1797871551.777317524,0.599998534,0.000000063,0.000000301,0.036,0.005,"
    b"0.672,0.000004330,0.000001869,0.3,Normal\n"
)
CHRONY_WAITING = (
    b"00000000,,0,0.000000000,0.000000000,0.000000000,0.000000000,0.000,0.000,0.000,1.000000000,"
    b"1.000000000,0.0,Not synchronised\n"
)
CHRONY_ALONE = (
    b"7F7F0101,,3,1797871543.509685055,0.000000000,0.000000000,0.000000000,0.000,0.000,0.000,"
    b"0.000000000,0.000000000,0.0,Normal\n"
)

# The layout and labels of `w32tm /query /status /verbose`, as its users have published them.
ENGLISH = """Leap Indicator: {leap}(no warning)
Stratum: 3 (secondary reference - syncd by (S)NTP)
Precision: -23 (119.209ns per tick)
Root Delay: {delay}s
Root Dispersion: {dispersion}s
ReferenceId: {reference} (source IP:  192.0.2.1)
Last Successful Sync Time: 12/21/2026 3:42:18 PM
Source: time.test,0x9
Poll Interval: 10 (1024s)

Phase Offset: {offset}s
ClockRate: 0.0156250s
"""
JAPANESE = """閏インジケーター: {leap} (警告なし)
階層: 3 (二次参照 - (S)NTP で同期)
精度: -6 (ティックごとに 15.625ms)
ルート遅延: {delay}s
ルート分散: {dispersion}s
参照 ID: {reference} (ソース IP:  192.0.2.1)
最終正常同期時刻: 2026/12/21 15:42:18
ソース: time.test
ポーリング間隔: 10 (1024s)

フェーズ オフセット: {offset}s
クロック レート: 0.0156248s
"""


@pytest.fixture
def system(monkeypatch):
    """What `inspect` finds, given the kernel's figures and what a command prints or raises."""

    def found(platform, printed=FileNotFoundError, status=0, **kernel):
        def run(command, **_):
            if not isinstance(printed, bytes):
                raise printed
            return subprocess.CompletedProcess(command, status, printed)

        with monkeypatch.context() as patch:
            patch.setattr(hostclock, "sys", SimpleNamespace(platform=platform))
            patch.setattr(subprocess, "run", run)
            timex = hostclock._Timex(status=kernel.pop("flags", 0), **kernel)
            patch.setattr(hostclock, "_read_kernel", lambda: timex)
            return inspect()

    return found


@pytest.mark.parametrize(
    ("kernel", "expected"),
    [
        # No service: the kernel's own start values.
        ({"maxerror": 16_000_000, "esterror": 16_000_000, "flags": STA_UNSYNC}, (False, 0)),
        # timesyncd zeroes both errors at each poll, and the kernel then adds 500 us a second.
        ({"maxerror": 500, "flags": STA_PLL | STA_NANO}, (True, 0.2)),
        ({"maxerror": 600_000, "flags": STA_PLL | STA_NANO}, (True, 0.6)),
        ({"maxerror": 500, "offset": -390_000_000, "flags": STA_PLL | STA_NANO}, (True, 0.3905)),
        ({"maxerror": 16_000_000, "flags": STA_PLL | STA_NANO | STA_UNSYNC}, (False, 0)),
        # chrony without `rtcsync` keeps the flag set.
        ({"maxerror": 21_000, "esterror": 400, "flags": STA_UNSYNC}, (True, 0.021)),
        ({"maxerror": 3_200_000, "esterror": 3_000_000}, (True, 3.2)),
        ({"maxerror": 30_000, "esterror": 900, "offset": 2000, "flags": STA_PLL}, (True, 0.032)),
    ],
)
def test_the_kernels_account(system, kernel, expected):
    assert system("linux", **kernel) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("printed", "error_s"),
    [
        (CHRONY_SLEWING, 0.600002568),
        (CHRONY_WAITING, 0.9),
        (CHRONY_ALONE, 0.9),
        (b"506 Cannot talk to daemon\n", 0.9),
        (subprocess.TimeoutExpired("chronyc", 5), 0.9),
    ],
)
def test_chronys_own_bound_comes_before_the_kernels(system, printed, error_s):
    found = system("linux", printed, maxerror=900_000, esterror=400, flags=STA_UNSYNC)
    assert found == pytest.approx((True, error_s))


@pytest.mark.parametrize(("layout", "code_page"), [(ENGLISH, "cp437"), (JAPANESE, "cp932")])
@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ("0 0.0511475 0.1193777 0xC0000201 -0.2011545", (True, 0.34610595)),
        ("0 0.0168694 7.7960610 0xC0000201 0.0000000", (True, 7.8044957)),
        ("3 0.0000000 0.0000000 0x00000000 0.0000000", (False, 0)),
        ("0 0.0000000 10.0000000 0x4C4F434C 0.0000000", (False, 10)),  # its own CMOS clock
    ],
)
def test_windows_account_in_any_language(system, layout, code_page, figures, expected):
    names = ("leap", "delay", "dispersion", "reference", "offset")
    text = layout.format(**dict(zip(names, figures.split(), strict=True)))
    assert system("win32", text.replace("\n", "\r\n").encode(code_page)) == pytest.approx(expected)


def test_a_system_that_gives_no_account(system):
    stopped = b"The following error occurred: The service has not been started. (0x80070426)\r\n"
    assert system("win32", stopped, status=0x80070426).synchronised is False
    assert system("win32") == system("win32", b"something else\r\n") == (None, 1.0)


@pytest.fixture
def computer(ready, monkeypatch):
    def become(synchronised, error_s, fast_s):
        monkeypatch.setattr(hostclock, "inspect", lambda: HostClock(synchronised, error_s))
        ready.transport.error_us = round(fast_s * 1e6)

    return become


@pytest.mark.parametrize("just_started", [False, True])
def test_a_computer_that_has_no_time_changes_nothing(ready, computer, rig_cli, just_started):
    computer(False, 0, -6 * 86400)
    if just_started:  # as when opening the port resets the board
        ready.cut_power(1)
        ready.run(1.1)
    said = rig_cli(ready, "sync", status=1).stderr
    assert "6.0 days behind" in said and "--host-error" in said
    assert abs(honest(ready)) < 2


def test_host_error_makes_it_obeyed(ready, computer):
    computer(False, 0, -60)
    assert ready.clock.sync(host_error="0.5s").changed
    status = ready.clock.status()
    assert (status.source, status.error_bound_ms) == ("host", pytest.approx(550, abs=50))
    assert ready.error_ms()[0] == pytest.approx(-60_164, abs=3)


@pytest.mark.parametrize(("synchronised", "error_s"), [(False, 0), (True, 7.8)])
def test_a_rough_computer_that_agrees_leaves_the_better_time(
    ready, computer, synchronised, error_s
):
    computer(synchronised, error_s, 1.5)
    result = ready.clock.sync()
    assert not result.changed and "keeps its own time" in result.warnings[0]
    assert abs(honest(ready)) < 2 and ready.clock.status().error_bound_ms < 100


def test_one_guess_may_replace_another(ready, computer):
    ready.poke_rtc(0x0F, 0x80)
    ready.run(2)
    for fast_s in (-6 * 86400, 0):
        computer(False, 0, fast_s)
        assert ready.clock.sync().changed
    assert abs(ready.error_ms()[0]) < 2


def test_the_systems_error_is_in_the_bound_and_teaches_no_false_rate(ready, computer):
    for fast_s in (0.585, 0.6):
        computer(True, 0.61, fast_s)
        assert ready.clock.sync().host_error_ms == 610
        ready.power_cycle(300)
    assert honest(ready) > 590
    assert ready.clock.drift().warnings == []


def test_an_error_too_large_to_state_is_refused_and_not_shrunk(ready, computer):
    computer(True, 3000, 2900)
    with pytest.raises(DeviceError, match=r"50\.0 minutes wrong"):
        ready.clock.sync()


@pytest.mark.parametrize(("declared", "jitter_s"), [(True, 5e-4), (True, 0.02), (False, 5e-4)])
def test_sync_with_a_clock_that_moves_in_steps(make_rig, monkeypatch, declared, jitter_s):
    rig = make_rig(jitter_s=jitter_s)
    rig.transport.utc_us = lambda: rig.now_us - (rig.now_us - 4321) % 15_625
    if declared:
        monkeypatch.setattr(time, "get_clock_info", lambda _: SimpleNamespace(resolution=0.015625))
    rig.ready()
    for _ in range(3):
        assert rig.clock.sync(host_error=0).uncertainty_ms < 5
        assert abs(honest(rig)) < 3
