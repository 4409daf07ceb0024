"""Runs one of INDI's real drivers."""

import os
import subprocess
import tempfile
import threading
from contextlib import contextmanager
from xml.etree.ElementTree import XMLPullParser, tostring

from support.live import program, running, unprivileged, until


@contextmanager
def indi(driver, package, snooper=lambda xml: None):
    """Gives a function to set its properties, and their values. The driver talks through pipes,
    as it would to indiserver, which is not used because it listens on every interface.

    What it says is also passed to the function `snooper`, and `put.send` tells it anything."""
    values = {}
    with tempfile.TemporaryDirectory() as home:
        os.chmod(home, 0o777)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with running(
            [program(driver, package)], env={"HOME": home}, cwd=home, **pipes, **unprivileged()
        ) as process:

            def listen():
                parser = XMLPullParser()
                parser.feed("<all>")
                for line in process.stdout:
                    parser.feed("" if line.startswith(b"<?xml") else line.decode("latin-1"))
                    for _, vector in parser.read_events():
                        if vector.tag.endswith("Vector"):
                            snooper(tostring(vector, "unicode"))
                            values["device"] = vector.get("device")
                            values[vector.get("name")] = vector.get("state")
                            values.update(
                                {
                                    f"{vector.get('name')}.{e.get('name')}": (e.text or "").strip()
                                    for e in vector
                                }
                            )

            def send(xml):
                process.stdin.write(xml.encode() + b"\n")
                process.stdin.flush()

            def put(kind, name, **elements):
                until(lambda: name in values)
                items = "".join(
                    f'<one{kind} name="{k}">{v}</one{kind}>' for k, v in elements.items()
                )
                tag = f"new{kind}Vector"
                send(f'<{tag} device="{values["device"]}" name="{name}">{items}</{tag}>')

            put.send = send
            listener = threading.Thread(target=listen)
            listener.start()
            send('<getProperties version="1.7"/>')
            try:
                yield put, values
            finally:
                process.terminate()
                listener.join()


def connect_to_port(put, values, path):
    put("Switch", "CONNECTION_MODE", CONNECTION_SERIAL="On", CONNECTION_TCP="Off")
    put("Switch", "DEVICE_AUTO_SEARCH", INDI_ENABLED="Off", INDI_DISABLED="On")  # no other port
    put("Text", "DEVICE_PORT", PORT=path)
    put("Switch", "CONNECTION", CONNECT="On", DISCONNECT="Off")
    until(lambda: values["CONNECTION"] == "Ok" and "TIME_UTC" in values)
