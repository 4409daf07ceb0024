import os
import pty
import socket
import threading
from contextlib import contextmanager, suppress
from datetime import timedelta

import pytest

from lastclock import DeviceError, InputError, LinkError
from lastclock.device.ports import SerialTransport
from lastclock.mounts import address
from support import mounts, truth
from support.mount_links import on_a_serial_port, on_the_network
from support.rig import LATITUDE, LONGITUDE

FAMILIES = [mounts.OnStepX, mounts.NexStar, mounts.IOptron, mounts.Zwo]


def new(rig, model, **settings):
    rig.dut1_us = -700_000
    rig.ready(**{"mount": model.setting, "dut1": -0.7, "utc_offset": -5} | settings)
    return model()


def error_s(rig, mount):
    return float(truth.wrapped(mount.lst_s() - rig.true_last_s(mount.now_us)))


def failure(rig, to, kind=DeviceError, **options):
    with pytest.raises(kind) as caught:
        rig.clock.sync_mount(to=to, **options)
    return str(caught.value)


@pytest.mark.parametrize("model", [*FAMILIES, mounts.Meade, mounts.TeenAstro16])
def test_a_mount_on_a_serial_port_gets_the_right_sidereal_time(rig, monkeypatch, model):
    mount = new(rig, model, feed="nmea")
    rig.transport.error_us = -3_600_000_000  # this computer's own clock plays no part
    to = on_a_serial_port(monkeypatch, rig, mount)
    assert not rig.clock.check_mount(to=to, baud=model.baud).ok
    assert mount.writes() == []
    result = rig.clock.sync_mount(to=to, baud=model.baud)
    assert abs(error_s(rig, mount)) < model.within_s + 0.01
    assert abs(result["fast_ms"] - error_s(rig, mount) * 1e3) <= result["within_ms"]
    assert rig.clock.check_mount(to=to, baud=model.baud).ok


@pytest.mark.parametrize("model", FAMILIES)
def test_the_delay_of_a_slow_network_is_allowed_for(rig, monkeypatch, model):
    mount = new(rig, model)
    to, connections = on_the_network(monkeypatch, rig, mount, delay_s=0.2)
    rig.clock.sync_mount(to=to)
    assert abs(error_s(rig, mount)) < model.within_s + 0.015
    assert len(connections) == 1


@pytest.mark.parametrize("delay_s", [0.002, 0.03, 0.055])
def test_a_port_that_hangs_up_each_second_still_serves(rig, monkeypatch, delay_s):
    mount = new(rig, mounts.OnStepX)
    to, connections = on_the_network(monkeypatch, rig, mount, delay_s, lifetime_s=1)
    rig.clock.sync_mount(to=to)
    assert abs(error_s(rig, mount)) < 0.05 and len(connections) > 2


def test_the_guards_hold_on_this_route_too(rig, monkeypatch):
    mount = new(rig, mounts.OnStepX)
    to, _ = on_the_network(monkeypatch, rig, mount)
    mount.motion = "tracking"
    assert "tracking or slewing" in failure(rig, to)
    rig.clock.set(mount="none")
    assert "set mount" in failure(rig, to)
    rig.clock.set(mount="onstepx")
    mount.motion, mount.delay_s = "still", 1.5
    rig.schedule(rig.now_us + 1_000_000, lambda: rig.poke_rtc(0, 0, 0x30, 0x12))
    for _ in range(2):
        assert failure(rig, to).startswith("nothing was set; the clock's own time is not trusted")
    assert mount.writes() == []


def test_an_alignment_is_kept_or_its_loss_is_told(rig, rig_cli, monkeypatch):
    mount = new(rig, mounts.TeenAstro16)
    mount.east_deg, mount.latitude, mount.aligned = LONGITUDE, LATITUDE, True
    mount.ahead, mount.zone_h = timedelta(seconds=5), -5
    command = ("mount", "sync", "--to", on_the_network(monkeypatch, rig, mount)[0])
    assert "Its alignment was kept" in rig_cli(rig, *command).stdout and mount.aligned
    assert "Nothing needed to be written" in rig_cli(rig, *command).stdout
    rig.clock.set(latitude=40)
    assert "nothing was set; the mount is aligned" in rig_cli(rig, *command, status=1).stderr
    assert "ALIGNMENT NO LONGER HOLDS" in rig_cli(rig, *command, "--force").stderr


def test_a_silent_mount_gets_advice_that_fits_the_link(rig, monkeypatch):
    mount = new(rig, mounts.TeenAstro16)
    start_us = rig.now_us
    words = failure(rig, on_a_serial_port(monkeypatch, rig, mount), LinkError)
    assert "at --baud 9600" in words and "TX" not in words
    mount.dies_at = ":"
    for lifetime_s in (1, 1000):
        words = failure(
            rig, on_the_network(monkeypatch, rig, mount, 0.002, lifetime_s)[0], LinkError
        )
        assert "is the command port of" in words and "baud" not in words
    to, _ = on_the_network(monkeypatch, rig, mount, lifetime_s=0)
    assert "one program at a time" in failure(rig, to, LinkError)
    assert rig.now_us - start_us < 20_000_000


def test_a_link_that_dies_part_way_says_what_was_set(rig, monkeypatch):
    mount = new(rig, mounts.OnStepX)
    to, connections = on_the_network(monkeypatch, rig, mount)
    answer = mount.answer

    def answer_until_the_date(command):
        if command.startswith(":SC"):
            connections[-1].open_until_s = 0
            monkeypatch.setattr("socket.create_connection", refuse)
        return answer(command)

    def refuse(*_):
        raise ConnectionRefusedError(111, "Connection refused")

    mount.answer = answer_until_the_date
    words = failure(rig, to, LinkError)
    assert words.startswith("only part was set (") and "perhaps its date; cannot reach" in words


def test_ctrl_c_says_what_was_set(rig, cli, monkeypatch):
    mount = new(rig, mounts.OnStepX, latitude=-30)
    to = on_a_serial_port(monkeypatch, rig, mount)
    answer = mount.answer

    def interrupt_the_date(command):
        if command.startswith(":SC"):
            raise KeyboardInterrupt
        return answer(command)

    mount.answer = interrupt_the_date
    words = cli("mount", "sync", "--port", "rig", "--to", to, status=1).stderr
    assert "only part was set" in words and "THE HEMISPHERE HAS CHANGED" in words


@contextmanager
def peer(serve):
    with socket.create_server(("127.0.0.1", 0)) as server:

        def accept():
            with suppress(OSError), server.accept()[0] as connection:
                serve(connection)

        threading.Thread(target=accept, daemon=True).start()
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"


def test_an_endless_peer_on_a_real_socket_is_unreadable(rig):
    def babble(connection):
        while True:
            connection.sendall(b"\x1b[2J#" * 999)

    new(rig, mounts.OnStepX)
    with peer(babble) as to:
        words = failure(rig, to)
    assert words.startswith("nothing was set; unreadable reply") and words.isprintable()


def test_a_port_that_cannot_be_had_is_named(rig, tmp_path, monkeypatch):
    monkeypatch.setattr("lastclock.mounts.dialect._BUSY_WAIT_S", 0)
    new(rig, mounts.Zwo)
    assert "check the mount's cable" in failure(rig, tmp_path / "none", LinkError)
    ours, theirs = pty.openpty()
    holder = SerialTransport(os.ttyname(theirs))
    assert "is busy; disconnect the program" in failure(rig, holder.name, LinkError)
    holder.close()
    os.close(ours)
    os.close(theirs)
    assert "the clock's own port" in failure(rig, rig.transport.name, InputError)
    assert "only for a mount on" in failure(rig, "tcp://127.0.0.1:1", InputError, baud=9600)


def test_check_reports_on_the_mount_that_is_wired_to_the_clock(rig, rig_cli):
    mount = mounts.wire(rig, mounts.OnStepX)
    mount.ahead, mount.latitude = timedelta(seconds=-2), LATITUDE + 20 / 3600
    mount.east_deg = LONGITUDE - 15 / 3600
    found = rig_cli(rig, "mount", "check", "--json").json
    assert abs(found["fast_ms"] - error_s(rig, mount) * 1e3) <= found["within_ms"]
    assert (found["north_arcsec"], found["east_arcsec"]) == pytest.approx((20, -15), abs=1)
    assert "more than 2 s" in rig_cli(rig, "mount", "check", "--tolerance", 2, status=1).stdout
    rig_cli(rig, "mount", "check", "--tolerance", -1, status=2)
    assert mount.writes() == []


def test_with_firmware_that_has_no_check_its_watch_is_used(rig, monkeypatch):
    mount = mounts.wire(rig, mounts.OnStepX)
    rig.run(8)
    request = rig.clock._console.request
    monkeypatch.setattr(
        rig.clock._console, "request", lambda text, *_: request(text.replace("check", "unknown"))
    )
    found = rig.clock.check_mount()
    assert abs(found.fast_ms - error_s(rig, mount) * 1e3) <= found.within_ms
    assert not found.ok and found.east_arcsec is None and "too old" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("COM10", ()),
        (r"\\.\COM10", ()),
        ("/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1", ()),
        (" TCP://[::1]:4030/ ", ("::1", 4030)),
        ("alpaca://dome-pc:11111", ("dome-pc", 11111, 0)),
        ("alpaca://dome-pc:11111/api/v1/telescope/2/", ("dome-pc", 11111, 2)),
    ],
)
def test_an_address_is_read(text, parts):
    assert tuple(vars(address.parse(text)).values())[1:] == parts


@pytest.mark.parametrize(
    "text",
    [
        "",
        "192.168.4.1:4030",
        "192.168.4.1",
        "tcp://h",
        "tcp://:1",
        "tcp://h:0",
        "tcp://h:70000",
        "tcp://h:1/0",
        "tcp://[h:1",
        "tcp://a..b:1",
        "tcp://a b:1",
        "tcp://u@h:1",
        "udp://h:1",
        "http://h:1",
        "alpaca://h/0",
        "alpaca://h:1/dome/0",
        "alpaca://h:1/0?x",
        "a\x00b",
    ],
)
def test_a_bad_address_is_refused(text):
    with pytest.raises(InputError, match="the mount's address"):
        address.parse(text)
