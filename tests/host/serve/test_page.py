"""`lastclock serve` as a user runs it: against the simulator, with real clients."""

import http.client
import io
import json
import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from PIL import Image

from lastclock import Clock
from lastclock.device.doctor import Finding
from lastclock.inputs import instants
from lastclock.serve import web
from lastclock.serve.caretaker import Knowledge
from lastclock.serve.sighting import Sighting
from support import sun, truth
from support.browser import Browser
from support.live import LASTCLOCK, LiveSimulator, running, until
from support.rig import LATITUDE, LONGITUDE

DASHES = "--:--:--"
SITE = ("--longitude", "80.3822W", "--latitude", "38.4331N")
WRONG_DATE = "const realNow = Date.now; Date.now = () => realNow() + 4_000_000"
TICKS = """new Promise((done) => {
  const seen = [], last = document.getElementById("last");
  new MutationObserver(() => {
    if (seen.push([realNow(), last.textContent]) == 5) done(seen);
  }).observe(last, { childList: true });
})"""


OVERFLOWING = """tick(); [...document.querySelectorAll("b, #last")]
  .filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.id)"""
INK = """var range = document.createRange();
range.selectNodeContents(document.getElementById("last"));
range.getBoundingClientRect().toJSON()"""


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


def tap(browser, selector):
    box = browser.evaluate(
        f"var it = document.querySelector('{selector}'); it.scrollIntoView();"
        "it.getBoundingClientRect().toJSON()"
    )
    place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    for kind in ("mousePressed", "mouseReleased"):
        browser.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("chromium")) as opened:
        opened.call("Page.addScriptToEvaluateOnNewDocument", source=WRONG_DATE)
        opened.call("Emulation.setTimezoneOverride", timezoneId="America/St_Johns")
        yield opened


@pytest.fixture
def told(ready):
    """A server with no caretaker, which knows what the test tells it."""
    now, known = ready.clock.status(), [Knowledge()]

    def tell(findings=(), known_too=None, **changes):
        seen = Sighting(replace(now, **changes), time.monotonic(), instants.now_us())
        known[0] = Knowledge(seen, findings=findings, **known_too or {})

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
            assert "Good to ±" in browser.text() and "set by the computer" in browser.text()
            tap(browser, "#unfold")
            until(lambda: "time set by host" in browser.text())
            assert browser.evaluate("document.images.length") == 0  # one sync is nothing to plot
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
        assert "UTC" not in browser.text() and server.wait() == 0
        assert server.stderr.read().count("Found the clock") == 2
    asked = [sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")]
    assert all(url.startswith((f"http://127.0.0.1:{port}/", "data:")) for url in asked)
    assert browser.seen("Runtime.exceptionThrown") == []


def test_text_stays_text_and_a_doubtful_time_looks_it(browser, told):
    port, tell = told
    markup = "<img id=made src=x onerror=alert(1)>"
    findings = (Finding(True, markup, f"run `{markup}`"), Finding(False, "advice", "heed it"))
    events = {"events": (f"- {markup}",)}
    tell(findings, events, valid=False, error_bound_ms=7020, source="host?")
    browser.call("Page.navigate", url=f"http://127.0.0.1:{port}/")
    until(lambda: browser.text().count(markup) == 2)
    tap(browser, "#unfold")
    assert browser.text().count(markup) == 3 and "`" not in browser.text()
    assert "Note: advice" in browser.text()
    assert browser.evaluate("document.getElementById('made')") is None
    style = "getComputedStyle(document.getElementById('last')).textDecorationLine"
    assert browser.evaluate(style) == "none" and browser.text("#last") != DASHES
    assert browser.text("#alarm") == "NOT VALID: may be 7.1\xa0s wrong"
    assert "Good to" not in browser.text()
    tell(utc="2016-12-31T23:59:57.500000Z")
    until(lambda: browser.text("#utc") == "23:59:60", 10)
    until(lambda: browser.text("#utc-date") == "2017-01-01", 10)
    # A phone wakes, and its timers have stood still.
    woken = "Date.now = () => realNow() + 9e6; tick(); document.getElementById('last').innerText"
    assert browser.evaluate(woken) == DASHES


def test_an_observer_reads_the_target_the_times_and_the_night(browser, told):
    port, tell = told

    def shown(words, ra_h=6, **changes):
        when = {"utc": "2027-01-10T03:00:10.000000Z", "last_s": 5 * 3600 - 20}
        tell(known_too={"target_ra_s": ra_h * 3600}, **when | changes)
        browser.evaluate("ask()")
        return until(lambda: words in (text := " ".join(browser.text().split())) and text)

    tell()
    browser.call("Page.navigate", url=f"http://127.0.0.1:{port}/")
    until(lambda: "Good to" in browser.text())
    text = shown("Meridian in")
    # A sidereal hour is 59 min 50 s. St John's keeps UTC-3:30, where it is still Saturday.
    assert re.search(r"−01:00:\d\d east Meridian in (01:00|00:59):\d\d at 00:30 ", text)
    assert re.search(r"UTC 03:00:(\d\d) 2027-01-10 Local 23:30:\1 Sat 9 Jan, UTC−3:30", text)
    dusk, dawn = (
        (datetime(2000, 1, 1) + timedelta(hours=-3.5, seconds=at_s + 30)).strftime("%H:%M")
        for at_s in sun.edges_s(truth.us_of("2027-01-09T17:00") / 1e6, LONGITUDE, LATITUDE)[:2]
    )
    assert f"Ended {dusk} " in text and f"Begins {dawn} " in text
    for width in (320, 520, 768, 1000, 1280, 1920):
        browser.resize(width, 700)
        assert browser.evaluate(OVERFLOWING) == []
    assert re.search(r"\+05:59:\d\d west Past meridian by 05:58", shown("Past", ra_h=23))
    shown("No full darkness tonight: the Sun sinks only 8.0°", latitude_deg=-60.0)
    shown("the Sun does not set", latitude_deg=-78.0)
    shown("fully dark all day", latitude_deg=90.0)
    shown("Set the clock's latitude", latitude_deg=None)


def test_one_tap_makes_a_wall_clock_that_still_owns_up(browser, told):
    port, tell = told
    tell()
    browser.call("Page.navigate", url=f"http://127.0.0.1:{port}/")
    until(lambda: "Good to" in browser.text())
    tap(browser, "#last")
    until(lambda: re.fullmatch(r"[\d:\s]+", browser.text()))
    browser.call("Page.reload")
    tell()
    until(lambda: re.fullmatch(r"[\d:\s]{8,}", browser.text()))
    for width, height in ((1024, 600), (768, 1024), (360, 720)):
        browser.resize(width, height)
        ink = browser.evaluate("tick();" + INK)
        assert 0.85 < max(ink["width"] / width, ink["height"] / height) < 1.05
        assert ink["x"] + ink["width"] / 2 == pytest.approx(width / 2, abs=2)
    tell(error_bound_ms=2000)
    until(lambda: "±2.0\xa0s" in browser.text())
    tell(valid=False, error_bound_ms=7000)
    until(lambda: "may be 7.0\xa0s wrong" in browser.text())
    tap(browser, "#last")
    until(lambda: "UTC" in browser.text())


def test_the_scripts_keep_to_what_an_old_tablet_knows():
    newer = r"=>|\.\.\.|\?[.?]|\$\{|\b(let|const|class|async|fetch|Promise|padStart|includes)\b"
    scripts = list(Path(web.__file__).parent.glob("*.js"))
    code = re.sub(r"//.*", "", "".join(script.read_text() for script in scripts))
    assert len(scripts) == 3 and re.findall(newer, code) == []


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
    assert "host error" in cli("serve", "--host-error", "soon", status=2).stderr
    assert "write [::1]:PORT" in cli("serve", "--listen", "::1", status=2).stderr
    assert "another port with --listen" in cli("serve", "--listen", told[0], status=1).stderr
