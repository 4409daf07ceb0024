"""What every model mount has, and the wire between one and a rig or a driver."""

import os
import pty
import select
import threading
import tty
from contextlib import contextmanager
from datetime import timedelta

import pytest

from lastclock import DeviceError
from support import truth

DEGREES_A_SECOND = {"tracking": 1 / 240, "slewing": 2, "by hand": 0.1}


class Mount:
    setting = ""  # the clock's `mount` for it
    baud = 9600
    within_s = 0.05  # how far off the best sync leaves it: a site in arcseconds costs 0.033 s

    def __init__(self):
        self.ahead = timedelta(days=-1234.567)  # its clock minus true UTC
        self.zone_h, self.east_deg, self.latitude = -7.0, -100.0, 20.0
        self.summer = False
        self.motion = "still"
        self.aligned = False
        self.refuses = self.ignores = self.dies_at = None  # each, how a command begins
        self.heard = []
        self.now_us = 0
        self.delay_s = 0.02
        self.busy_s = 0  # set by a command that leaves it deaf, between its reply's two parts
        self._pending = ""

    def utc(self):
        return truth.datetime_of(self.now_us) + self.ahead

    def local(self):
        return self.utc() + timedelta(hours=self.zone_h + self.summer)

    def lst_s(self):
        return float(truth.last_s(truth.us_of(self.utc().isoformat()), self.east_deg))

    def hour_angle_deg(self):
        return DEGREES_A_SECOND.get(self.motion, 0) * self.now_us / 1e6 % 360

    def take(self, byte):
        """The reply, if this byte ends a command."""
        self._pending += chr(byte)
        command = self.command_in(self._pending)
        if command is None:
            return b""
        self._pending = ""
        if not command:
            return b""
        self.heard.append(command)
        if self.dies_at and any(heard.startswith(self.dies_at) for heard in self.heard):
            return b""
        if self.refuses and command.startswith(self.refuses):
            return b"0"
        state = dict(vars(self))
        reply = self.answer(command)
        if self.ignores and command.startswith(self.ignores):
            vars(self).update(state)
        return reply.encode("latin-1")

    def command_in(self, pending):
        """None until there is a whole one; empty for bytes that it throws away."""
        if pending[0] != ":":
            return pending if pending == "\x06" else ""
        return pending if pending[-1] == "#" else None

    def writes(self):
        return [command for command in self.heard if command.startswith(":S")]


def wire(rig, model, **settings):
    """A new mount on the feed of a rig, which is made ready for it."""
    settings = {"mount": model.setting, "feed_baud": model.baud} | settings
    mount = model()
    _attach(rig.ready(**settings), mount, settings["feed_baud"])
    rig.clock.set(feed="mount")
    return mount


def error_s(rig, mount):
    return float(truth.wrapped(mount.lst_s() - rig.true_last_s(mount.now_us)))


def failure(rig, **options):
    with pytest.raises(DeviceError) as caught:
        rig.clock.sync_mount(**options)
    return str(caught.value)


def _attach(rig, mount, baud):
    """From now on the mount answers whenever the rig's time passes. `baud` is the clock's."""
    plain_run, byte_us = rig.run, 1e7 / baud
    deaf_until_us = 0

    def say(at_us, data):
        if data:
            rig.schedule(round(at_us), lambda: rig.send("feed", data))

    def listen(began_us, data):
        nonlocal deaf_until_us
        for count, byte in enumerate(data, 1):
            mount.now_us = round(began_us + count * byte_us)
            if mount.now_us > deaf_until_us and baud == mount.baud:
                reply, at_us = mount.take(byte), mount.now_us + mount.delay_s * 1e6
                say(at_us, reply[:1])
                say(at_us + byte_us + mount.busy_s * 1e6, reply[1:])
                deaf_until_us, mount.busy_s = (at_us + mount.busy_s * 1e6) * (mount.busy_s > 0), 0

    def run(seconds, wake_on=""):
        end_us = rig.now_us + round(seconds * 1e6)
        while rig.now_us < end_us and not (wake_on and rig.console):
            plain_run(min(end_us - rig.now_us, 250_000 if wake_on else 10**7) / 1e6, "feed")
            while rig.feed:
                listen(*rig.feed.pop(0))
        mount.now_us = rig.now_us

    rig.run = run


@contextmanager
def on_a_pty(mount):
    """Gives the path of a port on which the mount answers at once. Its time stands still."""
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    os.fchmod(theirs, 0o666)
    done = threading.Event()

    def serve():
        while not done.is_set():
            if select.select([ours], [], [], 0.1)[0]:
                os.write(ours, b"".join(map(mount.take, os.read(ours, 256))))

    server = threading.Thread(target=serve)
    server.start()
    try:
        yield os.ttyname(theirs)
    finally:
        done.set()
        server.join()
        os.close(ours)
        os.close(theirs)
