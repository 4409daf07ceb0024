"""A real headless Chromium, driven through its DevTools pipe. It can reach only 127.0.0.1."""

import base64
import json
import os
import signal
import subprocess
from contextlib import suppress

from support.live import program

_OPTIONS = [
    "--headless",
    "--remote-debugging-pipe",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # addresses as well as names
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-features=MediaRouter",  # which would search the local network
    "--disable-quic",
    "--disable-extensions",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    *["--no-sandbox"] * (os.geteuid() == 0),  # it refuses to start as root otherwise
]


class Browser:
    def __init__(self, folder):
        command = [program("chromium", "chromium"), *_OPTIONS, f"--user-data-dir={folder}"]
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {"XDG_CONFIG_HOME": str(folder)},
            start_new_session=True,
        )
        self.events = []
        self._pending, self._count, self._session = b"", 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._count += 1
        request = {"id": self._count, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        while True:
            while b"\0" not in self._pending:
                data = self._process.stdout.read(1 << 16)
                assert data, "Chromium has ended"
                self._pending += data
            text, _, self._pending = self._pending.partition(b"\0")
            message = json.loads(text)
            if message.get("id") == self._count:
                assert "error" not in message, message
                return message["result"]
            self.events.append(message)

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def evaluate(self, code):
        reply = self.call(
            "Runtime.evaluate", expression=code, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def text(self, selector="body"):
        return self.evaluate(f"document.querySelector({json.dumps(selector)})?.innerText ?? ''")

    def resize(self, width, height, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale}
        self.call("Emulation.setDeviceMetricsOverride", mobile=width < 600, **size)

    def screenshot(self):
        """As a PNG."""
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
