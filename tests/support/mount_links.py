"""A model mount at the far end of this computer's serial port or network, in a rig's time."""

import math


class Line:
    """Carries bytes to a model and back. Each way takes `delay_s`, and each byte `byte_s`."""

    def __init__(self, rig, mount, delay_s, byte_s=0):
        self.rig, self.mount, self.delay_s, self.byte_s = rig, mount, delay_s, byte_s
        self.open_until_s = math.inf
        self._coming = []  # when each byte arrives

    def now_s(self):
        return self.rig.now_us / 1e6

    def write(self, data):
        mount = self.mount
        for count, byte in enumerate(data, 1):
            at_s = self.now_s() + self.delay_s + count * self.byte_s
            if at_s >= self.open_until_s:
                return
            mount.now_us = round(at_s * 1e6)
            for index, answer in enumerate(mount.take(byte), 1):
                sent_s = at_s + mount.delay_s + index * self.byte_s + mount.busy_s * (index > 1)
                if sent_s < self.open_until_s:
                    self._coming.append((sent_s + self.delay_s, answer))
            mount.busy_s = 0

    def read(self, timeout_s):
        due_s = min([self.now_s() + timeout_s] + [at_s for at_s, _ in self._coming])
        self.rig.run(max(0, due_s - self.now_s()) + 1e-6)
        arrived = bytes(byte for at_s, byte in self._coming if at_s <= self.now_s())
        del self._coming[: len(arrived)]
        return arrived

    def close(self):
        self.mount.now_us = self.rig.now_us


def on_a_serial_port(monkeypatch, rig, mount, delay_s=0.002):
    """Gives the port's name. As in pyserial, a read waits 20 ms even when told to wait less."""

    def open_port(name, baud=None, wait_s=None):
        if name == "rig":
            return rig.transport
        line = Line(rig, mount, delay_s, 10 / baud)
        line.open_until_s = math.inf if baud == mount.baud else 0
        line.read = lambda timeout_s: Line.read(line, max(timeout_s, 0.02))
        return line

    monkeypatch.setattr("lastclock.device.ports.SerialTransport", open_port)
    return "/dev/mount"


class _Socket(Line):
    timeout_s = None
    sendall = Line.write

    def setsockopt(self, *_):
        pass

    def settimeout(self, timeout_s):
        self.timeout_s = timeout_s

    def recv(self, _):
        data = self.read(self.timeout_s)
        if not data and self.now_s() < self.open_until_s + self.delay_s:
            raise TimeoutError
        return data


def on_the_network(monkeypatch, rig, mount, delay_s=0.002, lifetime_s=math.inf):
    """Gives its address, and the list of connections. Each is closed `lifetime_s` after it opens,
    busy or not, as on port 9999 of OnStep's SmartWebServer."""
    made = []

    def connect(address, timeout_s):
        rig.run(2 * delay_s)
        made.append(_Socket(rig, mount, delay_s))
        made[-1].open_until_s = rig.now_us / 1e6 + delay_s + lifetime_s
        return made[-1]

    monkeypatch.setattr("socket.create_connection", connect)
    return "tcp://127.0.0.1:9999", made
