"""`lastclock serve` against the simulator: what a crowd costs, and how long the port is held."""

import http.client
import json
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

from bench.rows import row
from lastclock.device import ports
from support.live import LASTCLOCK, LiveSimulator, running, until


def _valid(port):
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", "/status.json")
        return json.load(connection.getresponse())["valid"]


def _longest_s(action, duration_s, pause_s):
    longest_s, end_s = 0, time.monotonic() + duration_s
    while (start_s := time.monotonic()) < end_s:
        action()
        longest_s = max(longest_s, time.monotonic() - start_s)
        time.sleep(pause_s)
    return longest_s


def main():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        live = stack.enter_context(LiveSimulator(folder / "sim", "--longitude", "80W"))
        command = [*LASTCLOCK, "serve", "--port", live.console, "--listen", "0", "--json"]
        server = stack.enter_context(
            running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        )
        port = json.loads(server.stdout.readline())["port"]
        until(lambda: _valid(port))
        time.sleep(3)  # past its first duties
        origin = "simulator, real time"
        wait_s = _longest_s(lambda: ports.SerialTransport(str(live.console)).close(), 35, 0.02)
        row("Wait for the port under serve, worst", wait_s * 1e3, 1000, "ms", origin)
        for _ in range(100):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            client.sendall(b"GET / HTTP/1.1\r\nHo")
        reply_s = _longest_s(lambda: _valid(port), 5, 0.01)
        row("Reply beside 100 stalled clients, worst", reply_s * 1e3, 100, "ms", origin)


if __name__ == "__main__":
    main()
