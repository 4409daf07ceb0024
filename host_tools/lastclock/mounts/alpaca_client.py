"""Reads and writes the properties of one ASCOM Alpaca telescope.

ASCOM's alpyca is not used, because it has no limit on a reply's size or duration, and it follows
redirects and proxies to addresses that the user did not give.
"""

import http.client
import json
import math
import secrets
import socket
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import urlencode

from lastclock.errors import DeviceError, LinkError
from lastclock.mounts import tcp
from lastclock.mounts.address import AlpacaDevice

PATIENCE_S = 5.0
_CONNECTING_PATIENCE = 4  # times as long, as a driver may search for its mount
_LONGEST_DELAY_S = 1
_MOST_BYTES = 16_384
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_NOT_IMPLEMENTED = 0x400
_NOT_SET = (0x402, 0x40B)
_ERRORS = {
    0x400: "not implemented",
    0x401: "invalid value",
    0x402: "not set",
    0x407: "not connected",
    0x408: "parked",
    0x409: "slaved",
    0x40B: "invalid operation",
}


class Refused(DeviceError):
    """The driver answered with an error."""


class Unavailable(Refused):
    """The driver lacks this property, or has no value for it yet."""


def date_text(whole_s: int) -> str:
    """With a Z, since some drivers read any other zone as that."""
    return f"{_EPOCH + timedelta(seconds=whole_s):%Y-%m-%dT%H:%M:%S}.000Z"


def _cut(connection: socket.socket, late: threading.Event) -> None:
    late.set()
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


class Telescope:
    def __init__(self, address: AlpacaDevice, now_s: Callable[[], float]) -> None:
        self._address, self._now_s = address, now_s
        self._client_id = 1 + secrets.randbelow(65_535)
        self._transaction = 0
        self.sent_s = self.heard_s = 0.0  # around the last request, once it was connected
        self.delay_s = math.inf  # one way: half of the quickest round trip
        self.connecting_s = 0.0

    def flag(self, name: str) -> bool:
        value = self._request("GET", name, {}).get("Value")
        if not isinstance(value, bool):
            raise self._nonsense(name, value)
        return value

    def number(self, name: str, lowest: float, highest: float) -> float:
        value = self._request("GET", name, {}).get("Value")
        if (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and lowest <= value <= highest
        ):
            return float(value)
        raise self._nonsense(name, value)

    def date_s(self) -> float:
        """UTCDate, in seconds from 2000-01-01."""
        value = self._request("GET", "UTCDate", {}).get("Value")
        try:
            date = datetime.fromisoformat(str(value))
        except ValueError:
            raise Unavailable(f"its UTCDate reads {str(value)[:40]!r}") from None
        return (date.replace(tzinfo=date.tzinfo or UTC) - _EPOCH).total_seconds()

    def set(self, name: str, value: str) -> None:
        self._request("PUT", name, {name: value})

    def _nonsense(self, name: str, value: object) -> LinkError:
        return LinkError(
            f"{self._address.name} answered {name} with {ascii(value)[:80]}; "
            "check that this is the port of an Alpaca server, and the number of its telescope"
        )

    def _request(self, method: str, name: str, fields: dict[str, str]) -> dict[str, Any]:
        status, body = self._exchange(method, name, fields)
        if status != http.client.OK:
            raise self._nonsense(name, f"HTTP {status} {body.decode(errors='replace')}".strip())
        try:
            reply = dict(json.loads(body))
            code = int(reply.get("ErrorNumber", 0))
        except (ValueError, TypeError, OverflowError, RecursionError):
            raise self._nonsense(name, body.decode(errors="replace")) from None
        if code:
            lacking = code == _NOT_IMPLEMENTED or (method == "GET" and code in _NOT_SET)
            verb = "read" if method == "GET" else "set"
            raise (Unavailable if lacking else Refused)(
                f"the driver would not {verb} {name} ({_ERRORS.get(code, f'error {code:#x}')}: "
                f"{str(reply.get('ErrorMessage', ''))[:200]!a})"
            )
        return reply

    def _exchange(self, method: str, name: str, fields: dict[str, str]) -> tuple[int, bytes]:
        """On a new connection, so that one which the server has dropped is never written to."""
        address = self._address
        self._transaction += 1
        form = urlencode(
            fields | {"ClientID": self._client_id, "ClientTransactionID": self._transaction}
        )
        path = f"/api/v1/telescope/{address.number}/{name.lower()}"
        patience_s = PATIENCE_S * (_CONNECTING_PATIENCE if "Connected" in fields else 1)
        began_s, late = self._now_s(), threading.Event()
        with closing(http.client.HTTPConnection(address.host, address.port)) as web:
            web.sock = tcp.connect(address)
            web.sock.settimeout(patience_s)
            # A timeout starts again with each byte, so it alone would let a trickle go on for ever.
            guard = threading.Timer(patience_s, _cut, (web.sock, late))
            guard.start()
            try:
                self.sent_s = self._now_s()
                if method == "GET":
                    web.request(method, f"{path}?{form}")
                else:
                    kind = {"Content-Type": "application/x-www-form-urlencoded"}
                    web.request(method, path, form.encode(), kind)
                with web.getresponse() as response:
                    self.heard_s = self._now_s()
                    body = response.read(_MOST_BYTES)
            except (OSError, http.client.HTTPException, ValueError) as error:
                if not (late.is_set() or isinstance(error, TimeoutError)):
                    raise self._nonsense(name, str(error)) from error
                late.set()
            finally:
                guard.cancel()
        if late.is_set():
            raise LinkError(
                f"{address.name} did not answer {name} within {patience_s:g} s; check that this "
                "is the port of an Alpaca server, and that its driver is not showing a dialog"
            )
        self.delay_s = min(self.delay_s, (self.heard_s - self.sent_s) / 2)
        self.connecting_s = self.sent_s - began_s
        if self._transaction > 1 and self.delay_s > _LONGEST_DELAY_S:  # the first may wake it
            raise LinkError(
                f"{address.name} takes {2 * self.delay_s:.1f} s to answer, which is too slow to "
                "carry the time; check the network, and the load on that computer"
            )
        return response.status, body
