"""A board's files through MicroPython's raw REPL, by way of mpremote.

Each file is written under a spare name, checked by hash and then renamed. No call does more than
one file's work, since mpremote waits only 10 s and an ESP32's flash is slow.
"""

import ast
import base64
import hashlib
import io
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from lastclock.device import ports
from lastclock.device.ports import PORT_ERRORS
from lastclock.errors import DeviceError, LinkError
from lastclock.install import bundle
from lastclock.install.backup import Contents

_CHUNK_BYTES = 1536
_SPARE = "upload.tmp"
_START_S = 6

# The watchdog outlives the clock and cannot be stopped, so every step feeds it. If the steps
# stop coming, it restarts the board.
_HELPERS = """
import binascii, gc, hashlib, machine, os, sys
gc.collect()
if sys.platform in ('rp2', 'esp32'):
    os.chdir('/')
feed = machine.WDT(timeout=8000).feed if hasattr(machine, 'WDT') else lambda: None
def is_folder(path):
    return os.stat(path)[0] & 0x4000
def digest(path):
    try:
        with open(path, 'rb') as f:
            h = hashlib.sha256()
            while b := f.read(512):
                h.update(b)
                feed()
        return binascii.hexlify(h.digest()).decode()
    except OSError:
        return None
def remove(path):
    feed()
    (os.rmdir if is_folder(path) else os.remove)(path)
def make(path):
    try:
        os.stat(path)
    except OSError:
        os.mkdir(path)
def entries(path):
    found = []
    for entry in os.ilistdir(path):
        feed()
        found.append((entry[0], entry[1] & 0x4000))
    return found
def has(module):
    try:
        return bool(__import__(module))
    except ImportError:
        return False
"""


@dataclass(frozen=True)
class Runtime:
    chip: str | None  # None on a desktop
    version: tuple[int, ...]
    mpy: int
    wifi: bool
    blocks: int  # of its filesystem; 0 if it found one that it cannot use
    board_id: str


def spare_main_name(taken: Container[str]) -> str:
    return next(name for n in count() if (name := f"main.py.old{n or ''}") not in taken)


def _open(port: str) -> SerialTransport:
    for _ in range(5):
        with suppress(TransportError, *PORT_ERRORS):
            transport = SerialTransport(port, timeout=1)
            transport.serial.write_timeout = 3  # a boot loader's port may take no data at all
            return transport
        ports.SerialTransport(port).close()  # mpremote neither waits its turn nor says why not
    raise LinkError(f"cannot open {port}; close the other programs that use it")


class Prompt:
    """A board at its raw REPL. Names and data go in as literals, never as code."""

    def __init__(self, port: str) -> None:
        self.port = port
        self._transport = _open(port)
        try:
            with self._link():
                self._transport.enter_raw_repl(soft_reset=False, timeout_overall=2)
            self._run(_HELPERS)
        except BaseException:
            with suppress(*PORT_ERRORS):  # or closing would wait for what it did not take
                self._transport.serial.reset_output_buffer()
            self.close()
            raise

    @contextmanager
    def _link(self) -> Iterator[None]:
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                yield
        except TransportExecError as error:
            cause = error.error_output.strip().splitlines()[-1]
            cause = "its flash is full" if cause.endswith((": 28", "ENOSPC")) else cause
            raise DeviceError(f"the board refused the upload: {cause}") from error
        except (TransportError, *PORT_ERRORS) as error:
            raise LinkError(
                f"lost the board on {self.port}; its firmware is whole, so flash again"
            ) from error

    def _run(self, code: str) -> str:
        with self._link():
            return str(self._transport.exec(code).decode())

    def _value(self, expression: str) -> Any:
        return ast.literal_eval(self._run(f"feed(); print(repr({expression}))").strip())

    def runtime(self) -> Runtime:
        platform, machine, version, mpy, wifi, blocks, unique = self._value(
            "(sys.platform, getattr(sys.implementation, '_machine', ''),"
            " sys.implementation.version[:2], getattr(sys.implementation, '_mpy', 0),"
            " has('network'), os.statvfs(os.getcwd())[2], getattr(machine, 'unique_id', bytes)())"
        )
        chip = machine.rpartition(" with ")[2].lower().removesuffix("-riscv").replace("-", "")
        real_chip = None if platform in ("linux", "darwin") else chip
        return Runtime(real_chip, version, mpy & 0xFF, wifi, blocks, unique.hex())

    def room(self) -> tuple[int, int]:
        """The size of a block in bytes, and how many are free."""
        _, block_bytes, _, _, free_blocks = self._value("os.statvfs(os.getcwd())[:5]")
        return block_bytes, free_blocks

    def _entries(self, folder: str) -> dict[str, bool]:
        found = self._value(f"entries({folder or '.'!r})")
        return {name: bool(is_folder) for name, is_folder in found if name not in (".", "..")}

    def names(self) -> list[str]:
        """What is at the top of the flash."""
        return list(self._entries(""))

    def _is_mount(self, path: str) -> bool:
        """Such as a memory card, whose files are not on the flash."""
        sizes = [self._value(f"os.statvfs({one})[2]") for one in (repr(path), "os.getcwd()")]
        return bool(sizes[0] != sizes[1])

    def listing(self, folder: str = "") -> dict[str, bool]:
        """Each path on the flash, and whether it is a folder, which comes before what it holds."""
        found = {}
        for name, is_folder in self._entries(folder).items():
            found[folder + name] = is_folder
            if is_folder and (folder or not self._is_mount(name)):
                found |= self.listing(f"{folder}{name}/")
        return found

    def remove(self, name: str) -> None:
        """A file at the top of the flash, or a folder there with all that it holds."""
        inside = self.listing(name + "/") if self._value(f"is_folder({name!r})") else {}
        for path in (*reversed(inside), name):
            self._run(f"remove({path!r})")

    def holds(self, name: str, data: bytes) -> bool:
        return bool(self._value(f"digest({name!r})") == hashlib.sha256(data).hexdigest())

    def get(self, name: str) -> bytes:
        self._run(f"f = open({name!r}, 'rb')")
        data = bytearray()
        while text := self._value(f"binascii.b2a_base64(f.read({_CHUNK_BYTES})).strip()"):
            with suppress(ValueError):  # the hash will tell
                data += base64.b64decode(text)
        self._run("f.close()")
        if not self.holds(name, bytes(data)):
            raise DeviceError(f"{name!r} was damaged on its way here; the board is unchanged")
        return bytes(data)

    def read_files(self) -> Contents:
        files = {
            path: None if folder else self.get(path) for path, folder in self.listing().items()
        }
        return Contents(self.runtime().board_id, files)

    def make_folder(self, path: str) -> None:
        self._run(f"feed(); make({path!r})")

    def discard_spare(self) -> None:
        """Free the room that a failed `put` took."""
        for code in ("f.close()", f"remove({_SPARE!r})"):
            with suppress(DeviceError):
                self._run(code)

    def has_foreign_main(self) -> bool:
        if "main.py" not in self.names():
            return False
        return bool(self._value(f"open('main.py', 'rb').read({len(bundle.MARK)})") != bundle.MARK)

    def keep_main(self) -> str:
        """Copy main.py to a free name. It stays in place, and working, until the switch."""
        name = spare_main_name(self.names())
        self._run(
            f"with open('main.py', 'rb') as a, open({name!r}, 'wb') as b:\n"
            " while c := a.read(512):\n  b.write(c); feed()"
        )
        return name

    def put(self, name: str, data: bytes, advance: Callable[[int], None] = lambda _: None) -> None:
        self._run(f"f = open({_SPARE!r}, 'wb')")
        for at in range(0, len(data), _CHUNK_BYTES):
            chunk = data[at : at + _CHUNK_BYTES]
            self._run(f"feed(); f.write(binascii.a2b_base64({base64.b64encode(chunk)!r}))")
            advance(len(chunk))
        if self._value(f"f.close() or digest({_SPARE!r})") != hashlib.sha256(data).hexdigest():
            raise DeviceError(f"{name} was damaged on its way; the old firmware is still in place")
        self._run(f"os.rename({_SPARE!r}, {name!r})")

    def run_main(self) -> str | None:
        """The traceback with which main.py ends. Raises LinkError if it runs on, or restarts."""
        with self._link():
            _, error = self._transport.exec_raw("exec(open('main.py').read(), {})", _START_S)
        lines = error.decode(errors="replace").strip().splitlines()
        return "\n".join(line for line in lines if '"<stdin>"' not in line) or None

    def leave(self, how: str = "reset") -> bool:
        """By `machine.reset` or `machine.bootloader`. False if this port has no such thing."""
        if not self._value(f"hasattr(machine, {how!r})"):
            self._transport.exit_raw_repl()
            return False
        with suppress(LinkError), self._link():  # the port may vanish before it acknowledges
            self._transport.exec_raw_no_follow(f"getattr(machine, {how!r})()")
        return True

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self._transport.close()
        self._transport.serial.close()
