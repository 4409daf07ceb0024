"""Boards as `flash` meets them: devices that come and go on USB, over one flash chip.

MicroPython is the real unix port on real littlefs. The ESP32-S3's boot loader is a model that the
real esptool talks to, written from esptool's loader.py and targets/esp32s3.py.
"""

import hashlib
import json
import os
import pty
import re
import select
import struct
import subprocess
import threading
import time
import tty
import zlib
from contextlib import ExitStack, suppress

from littlefs import LittleFS, UserContext
from serial.tools.list_ports_common import ListPortInfo

from lastclock.install import bundle, filesystem
from lastclock.sim.process import micropython_command
from support.paths import ROOT

BLOCK = 4096
PICO_FILESYSTEMS = {"pico": (0xA0000, 1408 << 10), "pico-w": (0x12C000, 848 << 10)}
S3_FLASH_BYTES = 4 << 20
S3_FILES_AT = 0x200000


def partition_table(filesystem_bytes=None):
    """As ports/esp32/partitions-*.csv: it lists the filesystem only up to 1.25."""
    rows = [(1, 2, 0x9000, 0x6000, b"nvs"), (1, 1, 0xF000, 0x1000, b"phy_init")]
    rows += [(0, 0, 0x10000, 0x1F0000, b"factory")]
    rows += [(1, 0x81, S3_FILES_AT, filesystem_bytes, b"vfs")] * bool(filesystem_bytes)
    return b"".join(struct.pack("<2sBBII16s4x", b"\xaa\x50", *row) for row in rows)


def s3_image(filesystem_bytes=None):
    header = b"\xe9\x00\x02\x20" + bytes(8) + b"\x09" + bytes(4) + b"\xff\xff" + bytes(5)
    return header.ljust(0x8000, b"\0") + partition_table(filesystem_bytes).ljust(0x1000, b"\xff")


def littlefs(image, port="rp2"):
    """Mounted as that port does, and formatted if it is blank."""
    program = 256 if port == "rp2" else 32
    sizes = {"read_size": 32, "prog_size": program, "cache_size": 4 * program, "lookahead_size": 32}
    sizes |= {"block_size": BLOCK, "block_count": len(image) // BLOCK}
    blank = image[: 2 * BLOCK] == b"\xff" * 2 * BLOCK
    context = UserContext(buffer=bytearray(image))
    fs = LittleFS(context, mount=False, disk_version=0x20000 if blank else 0, **sizes)
    if blank:
        fs.format()
    fs.mount()
    return fs


def littlefs_image(size, files, port="rp2"):
    fs = littlefs(b"\xff" * size, port)
    for name, data in files.items():
        fs.makedirs("/" + name.rpartition("/")[0], exist_ok=True)
        with fs.open(name, "wb") as file:
            file.write(data)
    return bytes(fs.context.buffer)


def files_of(image):
    files = filesystem.files_in(bytes(image))
    return {name: data for name, data in files.items() if data is not None}


class Unplugged(Exception):
    pass


class UsbBoard:
    """Each state is a method that returns the next one, and each is a new port with a new name."""

    socket = "1-2"
    answers_as_a_clock = True  # or its prompt has been lent already

    def __init__(self, folder, flash):
        self.folder = folder
        self.flash = folder / "flash.bin"
        self.flash.write_bytes(flash)
        self.port = self._ids = self._master = None
        self.names = []
        self.late_s = 0.2
        self._stopping = False

    def start(self, state):
        self._stopping = False
        self._thread = threading.Thread(target=self._live, args=(state,), daemon=True)
        self._thread.start()
        while not self.names and self._thread.is_alive():
            time.sleep(0.02)
        return self

    def stop(self):
        self._stopping = True
        self._thread.join(10)

    def _live(self, state):
        with suppress(Unplugged):
            while True:
                with ExitStack() as self._stack:
                    state = state()
                self._wait(self.late_s)

    def _wait(self, duration_s, *ends):
        end_s = time.monotonic() + duration_s
        while not self._stopping:
            ready = select.select(ends, [], [], 0.02)[0]
            if ready or time.monotonic() > end_s:
                return ready
        raise Unplugged

    def _enumerate(self, *ids):
        self._master, slave = pty.openpty()
        tty.setraw(slave)
        link = self.folder / f"ttyACM{len(self.names)}"
        link.symlink_to(os.ttyname(slave))
        for end in (self._master, slave):
            self._stack.callback(os.close, end)
        self._stack.callback(link.unlink)
        self._stack.callback(setattr, self, "port", None)
        self._ids, self.port = ids, str(link)
        self.names.append(self.port)

    def comports(self):
        if (port := self.port) is None:
            return []
        info = ListPortInfo(port, skip_link_detection=True)
        info.vid, info.pid = self._ids
        info.location = self.socket + ":1.0"
        return [info]

    def put(self, offset, data):
        with self.flash.open("r+b") as file:
            file.seek(offset)
            file.write(data)

    def image(self):
        offset, size = self.filesystem()
        return self.flash.read_bytes()[offset : offset + size]

    def files(self):
        return files_of(self.image())

    def reads(self):
        return (self.folder / "flash.bin.reads").stat().st_size

    def writes(self):
        """Each so far, erasures too: its place in the filesystem, and its data."""
        with (self.folder / "flash.bin.writes").open("rb") as file:
            while head := file.read(8):
                at, size = struct.unpack("<II", head)
                yield at, file.read(size)

    def _stand_in_for_the_clock(self):
        """Enough of its console to be recognised, and to lend the prompt."""
        version = {"protocol": 1, "firmware": "1.0.0", "board": self.name}
        heard = b""
        while True:
            if self._wait(1, self._master):
                heard += os.read(self._master, 4096)
            if asked := re.search(rb"(@\d+) (\w+).*\n", heard):
                os.write(self._master, asked[1] + b" ok " + json.dumps(version).encode() + b"\n")
                heard = b""
                if asked[2] == b"repl":
                    return

    def micropython(self):
        files = filesystem.files_in(self.image()) or {}
        is_clock = files.get("main.py", b"").startswith(bundle.MARK)
        ours, its = pty.openpty()
        tty.setraw(its)
        script = ROOT / "tests/on_micropython/flashed_board.py"
        arguments = ["-i", script, self.flash, self.platform, *map(str, self.filesystem())]
        process = subprocess.Popen([*micropython_command(), *arguments], stdin=its, stdout=its)
        self._stack.callback(os.close, ours)
        self._stack.callback(os.close, its)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        said = b""
        while b">>> " not in said:
            said += os.read(ours, 4096) if self._wait(1, ours) else b""
        self._enumerate(*self.micropython_ids)
        if is_clock and self.answers_as_a_clock:
            self._stand_in_for_the_clock()
        while True:
            for end in self._wait(1, ours, self._master):
                data = os.read(end, 4096)
                if end == ours and (asked := re.search(rb"\x1b(reset|bootloader)", data)):
                    return self.micropython if asked[1] == b"reset" else self.asked_for_boot_loader
                os.write(self._master if end == ours else ours, data)


class Pico(UsbBoard):
    """The filesystem's place is built into the runtime, so another board's runtime moves it."""

    platform, micropython_ids = "rp2", (0x2E8A, 0x0005)

    def __init__(self, folder, files, name="pico"):
        super().__init__(folder, b"\xff" * (2 << 20))
        self.name, self.next_name = name, "pico-w"
        self.drive = folder / "RPI-RP2"
        self.drive.mkdir()
        offset, size = self.filesystem()
        self.put(offset, littlefs_image(size, files))

    def filesystem(self):
        return PICO_FILESYSTEMS[self.name]

    def asked_for_boot_loader(self):
        (self.drive / "INFO_UF2.TXT").write_text("Board-ID: RPI-RP2\n")
        while not (self.drive / "micropython.uf2").exists():
            self._wait(0.05)
        for path in self.drive.iterdir():
            path.unlink()
        self.name = self.next_name
        return self.micropython


class S3(UsbBoard):
    name, platform, micropython_ids = "esp32-s3", "esp32", (0x303A, 0x4001)
    _OPTION1, _WDT_CONFIG0, _SPI_COMMAND, _SPI_W0 = 0x6000812C, 0x60008098, 0x60002000, 0x60002058

    def __init__(self, folder):
        super().__init__(folder, b"\xff" * S3_FLASH_BYTES)
        self.forced_download = False
        self.drops = 0  # how many more times it falls off the bus when spoken to
        self.cut_after_erasing = False

    def filesystem(self):
        entry = self.flash.read_bytes()[0x8060:0x8080]
        listed = entry[:2] == b"\xaa\x50"
        rest = (S3_FILES_AT, S3_FLASH_BYTES - S3_FILES_AT)
        return struct.unpack_from("<II", entry, 4) if listed else rest

    def asked_for_boot_loader(self):
        self.forced_download = True  # ports/esp32/modmachine.c
        return self.download_mode

    def _packets(self):
        pending = b""
        while True:
            if self._wait(1, self._master):
                *frames, pending = (pending + os.read(self._master, 65536)).split(b"\xc0")
                for frame in frames:
                    yield frame.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")

    def _send(self, data):
        data = b"\xc0" + data.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"
        os.write(self._master, data)

    def blank(self):
        """With nothing to boot, its watchdog restarts it again and again."""
        self._enumerate(0x303A, 0x1001)
        self._wait(60, self._master)
        self.drops -= 1
        return self.blank if self.drops > 0 else self.download_mode

    def download_mode(self):
        """Only the watchdog ends it: a reset by RTS does not sample the BOOT pin again."""
        self._enumerate(0x303A, 0x1001)
        registers = {self._OPTION1: int(self.forced_download), 0x60007044: 0x7C010203}
        registers[0x60007048] = 0x2458
        stub = False
        for packet in self._packets():
            if len(packet) < 8 or packet[0] != 0:
                continue
            command, body = packet[1], packet[8:]
            words = struct.unpack("<4I", body[:16].ljust(16, b"\0"))

            def reply(value=0, data=b"", command=command, stub=stub):
                data += bytes(2 if stub else 4)
                self._send(struct.pack("<BBHI", 1, command, len(data), value) + data)

            if command == 0x08:  # SYNC, which follows a reset
                stub = False
                for _ in range(8):
                    reply(0x20120707, stub=False)
            elif command == 0x0A:  # READ_REG; the flash chip answers with its JEDEC id
                fixed = {self._SPI_COMMAND: 0, self._SPI_W0: 0x1640EF}
                reply((registers | fixed).get(words[0], 0))
            elif command == 0x09:  # WRITE_REG
                address, value, mask, _ = words
                registers[address] = registers.get(address, 0) & ~mask | value & mask
                self.forced_download = bool(registers[self._OPTION1] & 1)
                reply()
                if registers.get(self._WDT_CONFIG0, 0) >> 31:
                    self._wait(0.01)
                    runs = self.flash.read_bytes()[0] == 0xE9 and not self.forced_download
                    return self.micropython if runs else self.download_mode
            elif command == 0x14:  # GET_SECURITY_INFO
                reply(data=struct.pack("<12xII", 9, 0))
            elif command == 0x06:  # MEM_END starts the stub
                reply()
                stub = True
                self._send(b"OHAI")
            elif command == 0xD0:  # ERASE_FLASH
                self.put(0, b"\xff" * S3_FLASH_BYTES)
                if self.cut_after_erasing:
                    raise Unplugged
                reply()
            elif command == 0x10:  # FLASH_DEFL_BEGIN
                offset, inflater = words[3], zlib.decompressobj()
                reply()
            elif command == 0x11:  # FLASH_DEFL_DATA
                self.put(offset, data := inflater.decompress(body[16:]))
                offset += len(data)
                reply()
            elif command in (0x13, 0xD2):  # SPI_FLASH_MD5, READ_FLASH
                data = self.flash.read_bytes()[words[0] : words[0] + words[1]]
                digest = hashlib.md5(data).digest()
                reply(data=digest if command == 0x13 else b"")
                if command == 0xD2:
                    for at in range(0, len(data), BLOCK):
                        self._send(data[at : at + BLOCK])
                        self._wait(3, self._master)
                        os.read(self._master, 64)
                    self._send(digest)
            else:
                reply()
