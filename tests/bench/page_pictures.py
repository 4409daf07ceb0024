"""Draws docs/serve.png; and, with `all`, a sheet of every state of the page for each screen.

Usage: PYTHONPATH=tests python -m bench.page_pictures FOLDER [all]
"""

import io
import socket
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from PIL import Image

from lastclock.device.hostclock import HostClock
from lastclock.inputs import instants
from lastclock.serve import web
from lastclock.serve.caretaker import Knowledge
from support import mounts
from support.browser import Browser
from support.live import until
from support.rig import Rig
from support.served import Served

SCREENS = {"phone": (360, 720), "tablet": (768, 1024), "wide": (1024, 600), "desktop": (1280, 720)}


def states(folder):
    """What `serve` knows, in one simulated clock's life."""
    found = {"no clock": Knowledge(absence="no clock is attached; plug it in, or give `--port`")}
    with Rig(folder / "flash", "2027-01-10T02:10:00") as rig:
        served = Served(rig)

        def note(name, synchronised=True):
            served.caretaker = Served(rig).caretaker
            with patch("lastclock.device.hostclock.inspect", lambda: HostClock(synchronised, 1e-3)):
                served.visit(3)
            found[name] = served.caretaker.knowledge

        note("new", synchronised=False)
        rig.ready(dut1="auto")
        note("one sync")
        for celsius in (2, -6, 9, 14, -1, 5):
            rig.set_rtc(ppm=0.4, celsius=celsius)
            rig.power_cycle(2 * 86400)
            rig.clock.sync(host_error=0)
        mount = mounts.wire(rig, mounts.OnStepX, dut1="auto", target_ra="5:36:38")
        rig.clock.sync_mount(force=True)
        rig.run(200)
        note("night")
        mount.baud = 0
        rig.clock.set(target_ra="0:44:12")
        rig.run(15)
        note("mount fault")
        for name, latitude in {"white night": -55, "midnight sun": -78, "polar": 90}.items():
            rig.clock.set(latitude=latitude, feed="off")
            note(name)
        rig.clock.set(latitude=38.4331)
        del rig.run  # the mount's, which would step through the year
        rig.power_cycle(300 * 86400 - 8 * 3600)
        note("past limit", synchronised=False)
        rig.set_rtc(attached=False)
        rig.run(5)
        note("no RTC")
    return found


def serve(known):
    """Each request sees `known[0]` as if it had just been read."""

    def fresh():
        seen = known[0].seen
        now = {"monotonic_s": time.monotonic(), "host_utc_us": instants.now_us()}
        return replace(known[0], seen=seen and replace(seen, **now))

    listener = socket.create_server(("127.0.0.1", 0))
    web.start(listener, fresh)
    return f"http://127.0.0.1:{listener.getsockname()[1]}/"


def sheet(pictures, across):
    width, height = (max(picture.size[at] for picture in pictures) + 8 for at in (0, 1))
    image = Image.new("RGB", (across * width - 8, -(-len(pictures) // across) * height - 8), "#444")
    for at, picture in enumerate(pictures):
        image.paste(picture, (at % across * width, at // across * height))
    return image


def main(out, every):
    with tempfile.TemporaryDirectory() as scratch, Browser(Path(scratch, "chromium")) as browser:
        with patch.dict("os.environ", XDG_CACHE_HOME=scratch):
            found = states(Path(scratch))
        known = [Knowledge()]
        browser.call("Emulation.setTimezoneOverride", timezoneId="America/New_York")
        browser.call("Page.navigate", url=serve(known))
        until(lambda: "not been read" in browser.text())

        def take(state, size, wall=False, unfolded=False):
            known[0] = found[state]
            browser.resize(*size)
            until(lambda: browser.evaluate("!asking"))
            shape = f"unfolded = {int(unfolded)}; location.hash = '{'wall' * wall}'"
            browser.evaluate(shape + "; refresh()")
            until(lambda: browser.evaluate("!asking"))
            browser.evaluate("report && (report.delayMs = 0); tick()")  # this computer's load
            if unfolded:
                browser.resize(size[0], browser.evaluate("document.body.scrollHeight") + 100)
            return Image.open(io.BytesIO(browser.screenshot())).convert("RGB")

        both = Image.new("RGB", (1280 + 8 + 360, 720), "#444")
        both.paste(take("night", SCREENS["desktop"]))
        both.paste(take("night", SCREENS["phone"]), (1280 + 8, 0))
        both.quantize(32).save(out / "serve.png", optimize=True)
        for name, size in SCREENS.items() if every else ():
            pictures = [take(state, size) for state in found]
            walls = ("night", "mount fault", "past limit", "no RTC", "no clock")
            pictures += [take(state, size, wall=True) for state in walls]
            sheet(pictures, 5 if size[0] < size[1] else 3).save(out / f"{name}.png")
            folds = [take(state, size, unfolded=True) for state in ("one sync", "night")]
            sheet(folds, 2).save(out / f"{name}-unfolded.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] == ["all"])
