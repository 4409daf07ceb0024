"""How much of what we sent a TCP client has yet to read.

Its kernel acknowledges minutes of lines on its behalf, so the connection itself never tells.
Linux lists the queue of each socket on this computer; of any other, nothing can be known.
"""

import ipaddress
import socket
import struct
from contextlib import suppress
from pathlib import Path


def _listed_as(address: tuple[str, int]) -> set[str]:
    """The kernel prints 32 bits at a time. An IPv4 client may be using an IPv6 socket."""
    host = ipaddress.ip_address(address[0])
    forms = [host.packed] + [bytes(10) + b"\xff\xff" + host.packed] * (host.version == 4)
    return {
        "".join(f"{word:08X}" for (word,) in struct.iter_unpack("=I", form)) + f":{address[1]:04X}"
        for form in forms
    }


def unread_bytes(connection: socket.socket) -> int:
    """Zero if it cannot be known."""
    with suppress(OSError):
        theirs, ours = _listed_as(connection.getpeername()), _listed_as(connection.getsockname())
        for table in ("/proc/net/tcp", "/proc/net/tcp6"):
            for row in Path(table).read_text().splitlines()[1:]:
                _, local, remote, _, queues, *_ = row.split()
                if local in theirs and remote in ours:
                    return int(queues.split(":")[1], 16)
    return 0
