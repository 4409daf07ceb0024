"""A model ASCOM driver behind a real HTTP server, with the faults that real drivers have.

It follows the Alpaca API's rules for names, forms and error numbers. Its time is a rig's.
"""

import json
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, urlsplit

from support import truth
from support.live import http_server

NOT_IMPLEMENTED, NOT_CONNECTED, PARKED, INVALID_OPERATION = 0x400, 0x407, 0x408, 0x40B
MOTIONS = ("Slewing", "Tracking", "IsPulseGuiding")
_MEMBERS = (
    "Connected Slewing Tracking IsPulseGuiding SiteLatitude SiteLongitude UTCDate SiderealTime "
    "RightAscension Declination"
)
_NAMES = {name.lower(): name for name in _MEMBERS.split()}


class Driver:
    def __init__(self, rig):
        self.rig = rig
        self.ahead_s = -4321.5  # the mount's clock minus UTC
        self.east_deg, self.latitude = -100.0, 20.0
        self.flags = {"Connected": True} | dict.fromkeys(MOTIONS, False)
        self.by_hand_deg_s = 0
        self.delay_s = 0.004  # each way
        self.errors = {}  # (method, name) -> error number
        self.ignores = ()  # writes that it accepts and drops
        self.echoes = False  # the longitude and the time read back as written, come what may
        self.sign = 1  # of the longitude, between the driver and the mount
        self.adds_dut1 = self.mean = self.whole_seconds = self.whole_arcminutes = False
        self.polls_s = 0  # how seldom it asks the mount
        self.puts = []
        self._echo = {}

    def _clock_us(self):
        now_us = self.rig.now_us
        return now_us - now_us % (round(self.polls_s * 1e6) or 1) + round(self.ahead_s * 1e6)

    def lst_s(self, clock_us=None):
        clock_us = clock_us or self.rig.now_us + round(self.ahead_s * 1e6)
        ut1_us = clock_us + self.rig.dut1_us * self.adds_dut1
        return float((truth.lmst_s if self.mean else truth.last_s)(ut1_us, self.east_deg))

    def error_s(self):
        return float(truth.wrapped(self.lst_s() - self.rig.true_last_s(self.rig.now_us)))

    def values(self):
        lst_s = self.lst_s(self._clock_us())
        date = truth.datetime_of(self._clock_us() + self._echo.get("UTCDate", 0))
        if self.whole_seconds:
            lst_s, date = int(lst_s), date.replace(microsecond=0)
        return self.flags | {
            "SiteLatitude": self.latitude,
            "SiteLongitude": self._echo.get("SiteLongitude", self.east_deg * self.sign),
            "UTCDate": f"{date:%Y-%m-%dT%H:%M:%S.%f}0Z",
            "SiderealTime": lst_s / 3600,
            "RightAscension": (lst_s / 3600 + 6) % 24,
            "Declination": self.by_hand_deg_s * self.rig.now_us / 1e6 % 90,
        }

    def put(self, name, text):
        self.puts.append(name)
        taken = name not in self.ignores
        if name == "Connected":
            self.flags[name] = {"true": True, "false": False}[text.lower()]
        elif name == "UTCDate":
            date = datetime.strptime(text, "%Y-%m-%dT%H:%M:%S.%fZ")
            date -= timedelta(microseconds=date.microsecond * self.whole_seconds)
            ahead_s = (truth.us_of(date.isoformat()) - self.rig.now_us) / 1e6
            self.ahead_s = ahead_s if taken else self.ahead_s
            self._echo[name] = round((ahead_s - self.ahead_s) * 1e6) * self.echoes
        else:
            degrees = round(float(text) * 60) / 60 if self.whole_arcminutes else float(text)
            if name == "SiteLatitude":
                self.latitude = degrees if taken else self.latitude
            else:
                self.east_deg = degrees * self.sign if taken else self.east_deg
                self._echo |= {name: degrees} if self.echoes else {}
            self.errors.pop(("GET", name), None)

    def answer(self, method, name, form):
        self.rig.run(self.delay_s)
        code = self.errors.get((method, name), 0)
        if name != "Connected" and not self.flags["Connected"]:
            code = NOT_CONNECTED
        reply = {
            "ClientTransactionID": int(form["ClientTransactionID"]),
            "ErrorNumber": code,
            "ErrorMessage": "no" if code else "",
        }
        if method == "GET":
            reply["Value"] = 0 if code else self.values()[name]
        elif not code:
            self.put(name, form[name])
        self.rig.run(self.delay_s)
        return reply


@contextmanager
def serving(handle):
    """Gives the address of a server that calls `handle` with each request's handler."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            with suppress(ConnectionError):
                handle(self)

        do_PUT = do_GET

        def reply(self, status, body, **headers):
            self.send_response(status)
            for name, value in (headers | {"Content-Length": len(body)}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http_server(Handler) as port:
        yield f"alpaca://127.0.0.1:{port}/0"


def served(driver):
    def handle(request):
        url = urlsplit(request.path)
        folder, _, member = url.path.rpartition("/")
        form = url.query
        if request.command == "PUT":
            assert request.headers["Content-Type"] == "application/x-www-form-urlencoded"
            form = request.rfile.read(int(request.headers["Content-Length"])).decode()
        if folder != "/api/v1/telescope/0" or member not in _NAMES:
            return request.reply(400, b"no such device or member")
        reply = driver.answer(request.command, _NAMES[member], dict(parse_qsl(form)))
        request.reply(200, json.dumps(reply).encode())

    return serving(handle)
