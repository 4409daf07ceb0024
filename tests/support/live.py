"""Programs run in real time, as a user runs them."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

LASTCLOCK = [sys.executable, "-m", "lastclock"]


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class LiveSimulator:
    def __init__(self, directory, *args, command=LASTCLOCK):
        self.directory = directory
        self.console, self.feed = directory / "console", directory / "feed"
        self.process = subprocess.Popen(
            [*command, "sim", "--headless", "--dir", str(directory), *args],
            stdout=subprocess.PIPE,
            cwd=directory.parent,
        )
        assert self.process.stdout.readline() == b"ready\n"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate()


def until(attempt, timeout_s=40):
    """The first true result. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (result := attempt()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.2)
    return result


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def program(name, package):
    """Its path. Where CI has installed it, its absence is a failure; elsewhere, a skip."""
    found = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    if not found:
        stop = pytest.fail if os.environ.get("LASTCLOCK_REQUIRE_CLIENTS") else pytest.skip
        stop(f"{name} is not installed (Debian package {package})")
    return found


def unprivileged():
    """Options for Popen that keep a program from setting this computer's clock."""
    return {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


@contextmanager
def http_server(handler):
    """Gives its port, on loopback."""
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


@contextmanager
def web_server(body, promised=None):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(404 if body is None else 200)
            self.send_header("Content-Length", str(promised or len(body or b"")))
            self.end_headers()
            self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    with http_server(Handler) as port:
        yield f"http://127.0.0.1:{port}/file"
