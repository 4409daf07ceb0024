import errno
import os
import pty
import subprocess
import threading

import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from lastclock import Clock, InputError, LinkError
from lastclock.device import ports
from support.live import LASTCLOCK

PICO, CH340 = (0x2E8A, 0x0005), (0x1A86, 0x7523)


@pytest.fixture
def plug(monkeypatch):
    def attach(**devices):
        found = []
        for name, ids in devices.items():
            found.append(ListPortInfo(name, skip_link_detection=True))
            found[-1].vid, found[-1].pid = ids
        monkeypatch.setattr(list_ports, "comports", lambda: found)

    return attach


@pytest.fixture
def terminal():
    master, slave = pty.openpty()
    with open(master, "rb", buffering=0) as far_end, open(slave):
        yield far_end, os.ttyname(slave)


def test_the_one_board_is_chosen_over_adapters(plug):
    plug(a=CH340, b=PICO, c=(None, None))
    assert ports.find() == "b"


def test_several_boards_are_listed(plug):
    plug(first=PICO, second=PICO)
    with pytest.raises(InputError, match=r"(?s)first.*second"):
        ports.find()


@pytest.mark.parametrize("command", [["status"], ["sync"], ["flash", "--yes"], ["setup", "--yes"]])
def test_an_adapter_is_never_opened_unasked(plug, cli, monkeypatch, command):
    plug(mount=CH340)
    monkeypatch.setattr(serial.Serial, "open", lambda self: pytest.fail("opened"))
    assert "could be a mount or a GPS" in cli(*command, status=2).stderr


def test_an_adapter_can_be_confirmed(plug):
    plug(mount=CH340, clock=CH340)
    assert ports.find(lambda question: question.startswith("Is clock ")) == "clock"


def test_each_port_trouble_has_its_remedy(cli, terminal, tmp_path, monkeypatch):
    far_end, name = terminal
    assert "no clock is attached" in cli("status", status=1).stderr
    assert "there is no port" in cli("status", "--port", tmp_path / "gone", status=1).stderr
    assert "cannot be used as a serial port" in cli("status", "--port", __file__, status=1).stderr
    holder = ports.SerialTransport(name)
    monkeypatch.setattr(ports, "BUSY_WAIT_S", 0.2)
    assert "is busy; close" in cli("status", "--port", name, status=1).stderr
    far_end.close()
    with pytest.raises(LinkError, match="unplugged"):
        holder.read(1)
    holder.close()

    def denied(_):
        raise serial.SerialException(errno.EACCES, "denied")

    monkeypatch.setattr(serial.Serial, "open", denied)
    assert "dialout" in cli("status", "--port", name, status=1).stderr


def test_rts_is_never_set_with_dtr_clear(terminal, monkeypatch):
    states = []
    for update in ("_update_dtr_state", "_update_rts_state"):
        monkeypatch.setattr(serial.Serial, update, lambda port: states.append((port.dtr, port.rts)))
    ports.SerialTransport(terminal[1]).close()
    assert states == [(True, True), (True, True), (True, False)]


def test_commands_started_together_take_turns(live):
    command = [*LASTCLOCK, "status", "--port", live.console]
    with Clock.open(live.console):  # so that all three find it busy
        runs = [
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
            for _ in range(3)
        ]
        for run in runs:
            assert "Waiting up to 30 s" in run.stderr.readline()
    for run in runs:
        assert "80.382200° west" in run.communicate()[0] and run.returncode == 0


def test_the_api_uses_the_environment_and_waits_its_turn(live, monkeypatch):
    monkeypatch.setenv("LASTCLOCK_PORT", str(live.console))
    threading.Timer(0.3, Clock.open().close).start()
    with Clock.open() as clock:
        assert clock.status().longitude_deg == -80.3822
