"""A mount's command port on the network, which may hang up at any time."""

import math
import socket
from collections.abc import Callable

from lastclock.errors import LinkError
from lastclock.mounts.address import AlpacaDevice, TcpPort

_CONNECT_S = 4
_TURNED_AWAY_S = 0.3  # a connection that ends this soon, unanswered, was never served
_MOST_TURNED_AWAY = 3
_RENEWAL, _LAST_COMMAND = 0.4, 0.7  # shares of a connection's life
_REPLY_GAP_S = 0.1  # after this much silence a reply has ended


def connect(address: TcpPort | AlpacaDevice) -> socket.socket:
    try:
        connection = socket.create_connection((address.host, address.port), _CONNECT_S)
    except socket.gaierror as error:
        raise LinkError(f"the host of {address.name} is not known; check its spelling") from error
    except OSError as error:
        raise LinkError(
            f"cannot reach {address.name} ({error.strerror or 'no answer'}); check the address "
            "and the port, that it is switched on, and that this computer is on its network"
        ) from error
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


class TcpLink:
    """Keeps one connection until the mount drops it, since many serve only one client.

    From then on it connects anew before the next is due to be dropped. OnStep's Wi-Fi does that
    a second after each opens, however busy it is.
    """

    def __init__(self, address: TcpPort, now_s: Callable[[], float]) -> None:
        self._address, self._now_s = address, now_s
        self._connection: socket.socket | None = None
        self._lifetime_s = math.inf
        self._opened_s = self._busy_until_s = -math.inf
        self._answered = False
        self._turned_away = 0
        self._unanswered = b""

    def _open(self, share: float) -> socket.socket:
        """A connection that has used up less than this share of its life."""
        if self._now_s() - self._opened_s > self._lifetime_s * share:
            self.close()
        if self._connection is None:
            self._connection = connect(self._address)
            self._opened_s, self._answered = self._now_s(), False
        return self._connection

    def write(self, command: bytes, repeatable: bool) -> None:
        """One that is repeatable goes once more, if the mount hangs up without answering."""
        connection = self._open(_LAST_COMMAND)
        self._unanswered = command if repeatable else b""
        self._busy_until_s = math.inf
        try:
            connection.settimeout(_CONNECT_S)
            connection.sendall(command)
        except OSError:
            self._dropped()

    def read(self, timeout_s: float) -> bytes:
        # Renewing it while idle keeps that delay away from a command that carries the time.
        connection = self._open(_RENEWAL if self._now_s() > self._busy_until_s else math.inf)
        try:
            connection.settimeout(timeout_s)
            data = connection.recv(4096)
        except TimeoutError:
            return b""
        except OSError:
            data = b""
        if data:
            self._answered, self._turned_away, self._unanswered = True, 0, b""
            self._busy_until_s = self._now_s() + _REPLY_GAP_S
        else:
            self._dropped()
        return data

    def _dropped(self) -> None:
        self.close()
        age_s = self._now_s() - self._opened_s
        if self._answered or age_s > _TURNED_AWAY_S:
            self._lifetime_s = max(age_s, _TURNED_AWAY_S)
        else:
            self._turned_away += 1
            if self._turned_away >= _MOST_TURNED_AWAY:
                raise LinkError(
                    f"{self._address.name} hangs up at once; it may serve one program at a time, "
                    "so disconnect any other"
                )
        if self._unanswered:
            self.write(self._unanswered, repeatable=False)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None
