"""`lastclock serve` as a user runs it: against the simulator, with real clients."""

import http.client
import io
import json
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

import pytest
from PIL import Image

from lastclock import Clock
from lastclock.device.doctor import Finding
from lastclock.inputs import instants
from lastclock.serve import web
from lastclock.serve.caretaker import Knowledge
from lastclock.serve.sighting import Sighting
from support import truth
from support.browser import Browser
from support.live import LASTCLOCK, LiveSimulator, running, until
from support.rig import LONGITUDE

DASHES = "--:--:--"
SITE = ("--longitude", "80.3822W", "--latitude", "38.4331N")
WRONG_DATE = "const realNow = Date.now; Date.now = () => realNow() + 4_000_000"
TICKS = """new Promise((done) => {
  const seen = [], last = document.getElementById("last");
  new MutationObserver(() => {
    if (seen.push([realNow(), last.textContent]) == 5) done(seen);
  }).observe(last, { childList: true });
})"""


@contextmanager
def serving(console):
    command = [*LASTCLOCK, "serve", "--port", console, "--listen", "0", "--json"]
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        address = json.loads(process.stdout.readline())
        assert address["host"] == "127.0.0.1"
        yield process, address["port"]


def ask(port, path="/status.json", method="GET", **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
        connection.request(method, path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read()


def status(port):
    return json.loads(ask(port)[1])


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("chromium")) as opened:
        opened.call("Page.addScriptToEvaluateOnNewDocument", source=WRONG_DATE)
        yield opened


@pytest.fixture
def told(ready):
    """A server with no caretaker, which knows what the test tells it."""
    now, known = ready.clock.status(), [Knowledge()]

    def tell(findings=(), **changes):
        seen = Sighting(replace(now, **changes), time.monotonic(), instants.now_us())
        known[0] = Knowledge(seen, findings=findings)

    listener = socket.create_server(("127.0.0.1", 0))
    web.start(listener, lambda: known[0])
    return listener.getsockname()[1], tell


def test_the_page_ticks_with_the_clock_and_stops_when_it_or_the_server_goes(browser, tmp_path, cli):
    def shows_a_time():
        return browser.text("#last") not in ("", DASHES)

    with serving(tmp_path / "sim/console") as (server, port):
        browser.events.clear()
        browser.call("Page.navigate", url=f"http://127.0.0.1:{port}/")
        until(lambda: "NO TIME: there is no port" in browser.text())
        with LiveSimulator(tmp_path / "sim", *SITE) as live:
            until(lambda: shows_a_time() and "UT1 table is not loaded" not in browser.text())
            now = cli("status", "--port", live.console, "--json").json  # it still has its turn
            assert status(port).keys() == now.keys()
            late_s = []
            for unix_ms, text in browser.evaluate(TICKS):
                ut1_us = round((unix_ms / 1000 - instants.UNIX_2000_S + now["dut1_s"]) * 1e6)
                shown_s = sum(int(part) * 60**n for n, part in enumerate(text.split(":")[::-1]))
                late_s.append(float(truth.wrapped(truth.last_s(ut1_us, LONGITUDE) - shown_s)))
            # Never early, and on the right second; how late depends on this computer's load.
            assert -0.05 < min(late_s) < 0.15 and max(late_s) < 0.9
            assert "UTC" in browser.text("#utc") and "the computer" in browser.text("#rows")
            assert browser.evaluate("document.getElementById('plot').naturalWidth") > 0
            for size in ((320, 640), (1280, 800)):
                browser.resize(*size)
                assert browser.evaluate("document.documentElement.scrollWidth") <= size[0]
                red, green, blue = Image.open(io.BytesIO(browser.screenshot())).getextrema()[:3]
                assert red[1] > 200 and green[1] < 40 and blue[1] < 10
        until(lambda: not shows_a_time(), 15)
        assert "NO TIME" in browser.text() and status(port)["state"] == "unreachable"
        with LiveSimulator(tmp_path / "sim", *SITE):
            until(shows_a_time)
            server.terminate()
            until(lambda: not shows_a_time(), 15)
        assert "the server does not answer" in browser.text()
        assert browser.text("#utc") == "" and server.wait() == 0
        assert server.stderr.read().count("Found the clock") == 2
    asked = [sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")]
    assert all(url.startswith((f"http://127.0.0.1:{port}/", "data:")) for url in asked)
    assert browser.seen("Runtime.exceptionThrown") == []


def test_text_stays_text_and_a_doubtful_time_looks_it(browser, told):
    port, tell = told
    markup = "<img id=made src=x onerror=alert(1)>"
    mount = {"state": markup, "fast_ms": None}
    tell((Finding(True, markup, markup),), valid=False, mount=mount, source=markup.lower())
    browser.call("Page.navigate", url=f"http://127.0.0.1:{port}/")
    until(lambda: browser.text().count(markup) == 4)
    assert browser.evaluate("document.getElementById('made')") is None
    style = "getComputedStyle(document.getElementById('last')).textDecorationLine"
    assert browser.evaluate(style) == "line-through" and "NOT VALID" in browser.text("#alarm")
    tell(utc="2016-12-31T23:59:57.500000Z")
    until(lambda: browser.text("#utc") == "2016-12-31 23:59:60 UTC", 10)
    until(lambda: browser.text("#utc").startswith("2017-01-01 00:00:0"), 10)
    # A phone wakes, and its timers have stood still.
    woken = "Date.now = () => realNow() + 9e6; tick(); document.getElementById('last').innerText"
    assert browser.evaluate(woken) == DASHES


def test_it_answers_only_reads_that_name_this_computer(told):
    port, tell = told
    tell()
    for host in ("localhost", "LOCALHOST:9000", "127.0.0.1", f"[::1]:{port}"):
        assert ask(port, Host=host)[0] == 200
    for host in ("dome.example", "localhost.example", "127.0.0.1.example", "a@localhost", "[", ""):
        assert ask(port, Host=host)[0] == ask(port, "/", Host=host)[0] == 403
    assert {ask(port, method=method)[0] for method in ("POST", "PUT", "DELETE")} == {405}
    assert {ask(port, path)[0] for path in ("/web.py", "/../cli/serve.py")} == {404}
    assert ask(port, "/", "HEAD") == (200, b"")
    elsewhere = web.Site(Knowledge, loopback=False)
    request = {"PATH_INFO": "/", "REQUEST_METHOD": "GET", "HTTP_HOST": "dome.example"}
    assert b"sidereal" in b"".join(elsewhere(request, lambda *_: None))


def test_slow_clients_and_a_crowd_delay_nobody_and_never_touch_the_port(live):
    with serving(live.console) as (_, port), ExitStack() as stack:
        until(lambda: status(port)["valid"])
        for number in range(150):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            never_read = b"GET /page.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 1000
            client.sendall(never_read if number < 4 else b"GET / HTTP/1.1\r\nHo")
        until(lambda: status(port)["valid"])
        with Clock.open(live.console), ThreadPoolExecutor(100) as crowd:  # the port is ours
            replies = list(crowd.map(status, [port] * 200))
        assert all(reply["valid"] for reply in replies)


def test_bad_options_are_named(cli, told):
    assert "not PORT" in cli("serve", "--listen", "dome", status=2).stderr
    assert "http" in cli("serve", "--url", "finals.all", status=2).stderr
    assert "cannot listen" in cli("serve", "--listen", told[0], status=1).stderr
