"""Boots as a stock MicroPython does, on real littlefs over a file, and leaves the prompt to -i.

Arguments: the flash's file, the port, and the filesystem's offset and size. How a filesystem that
does not mount is met follows ports/rp2/modules/_boot.py and ports/esp32/modules/inisetup.py.
Beside that file, FILE.reads grows by a byte for each read, and FILE.writes lists each write.
"""

import os
import struct
import sys

import vfs

_, path, port, offset, size = sys.argv
flash = open(path, "r+b")  # noqa: SIM115
reads, writes = open(path + ".reads", "ab"), open(path + ".writes", "ab")  # noqa: SIM115
BLOCK = 4096
PROGRAM = 256 if port == "rp2" else 32  # and the cache is four times that


class Partition:
    def readblocks(self, block, buffer, at=0):
        reads.write(b".")
        flash.seek(int(offset) + block * BLOCK + at)
        flash.readinto(buffer)

    def writeblocks(self, block, data, at=0):
        flash.seek(int(offset) + block * BLOCK + at)
        flash.write(data)
        writes.write(struct.pack("<II", block * BLOCK + at, len(data)) + data)

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * BLOCK)
        return {4: int(size) // BLOCK, 5: BLOCK}.get(operation, 0)


class Replaced:
    def __init__(self, **names):
        for name, value in names.items():
            setattr(self, name, value)


def leave(how):
    os.system("printf '\\033%s'" % how)  # to the model, which then ends this process


def mount():
    device, first = Partition(), bytearray(BLOCK)
    vfs.umount("/")
    try:
        return vfs.mount(vfs.VfsLfs2(device, progsize=PROGRAM), "/")
    except OSError:
        device.readblocks(0, first)
    if port == "esp32" and first != b"\xff" * BLOCK:
        return print("The filesystem appears to be corrupted.")
    vfs.VfsLfs2.mkfs(device, progsize=PROGRAM)
    vfs.mount(vfs.VfsLfs2(device, progsize=PROGRAM), "/")
    if port == "esp32":
        with open("/boot.py", "w") as file:
            file.write("# This file is executed on every boot\n")


mount()
machine = "Board with " + ("ESP32S3" if port == "esp32" else "RP2040")
sys.modules["network"] = Replaced()
sys.modules["machine"] = Replaced(
    reset=lambda: leave("reset"),
    bootloader=lambda: leave("bootloader"),
    unique_id=lambda: b"\x24\x58\x7c\x01\x02\x03",
)
sys.modules["sys"] = Replaced(
    platform=port,
    implementation=Replaced(_machine=machine, version=(1, 28, 0), _mpy=sys.implementation._mpy),
)
