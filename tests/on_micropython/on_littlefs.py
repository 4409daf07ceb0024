"""As the simulator's main.py, for one start: runs the main.py that is in flash.bin, on real
littlefs with the ESP32's cache. The file `reads` grows by a byte for each read of the chip."""

import io
import os

import vfs

BLOCK = 4096
# The simulator has replaced `open`.
chip, reads = io.open("flash.bin", "r+b"), io.open("reads", "ab")  # noqa: SIM115, UP020


class Partition:
    def readblocks(self, block, buffer, at=0):
        reads.write(b".")
        chip.seek(block * BLOCK + at)
        chip.readinto(buffer)

    def writeblocks(self, block, data, at=0):
        chip.seek(block * BLOCK + at)
        chip.write(data)

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * BLOCK)
        return {4: chip.seek(0, 2) // BLOCK, 5: BLOCK}.get(operation, 0)


vfs.mount(vfs.VfsLfs2(Partition()), "/lfs")
os.chdir("/lfs")
for name in ("boot.py", "main.py"):  # as ports/esp32/main.c
    os.stat(name)
    with io.open(name) as file:  # noqa: UP020
        source = file.read()
    exec(source)
