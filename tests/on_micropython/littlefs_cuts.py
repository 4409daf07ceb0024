"""Saves on real littlefs, with the power cut partway through each block operation in turn."""

import os

import vfs

from clockd.storage import store

SIZE = 1024


class Chip:
    def __init__(self, data):
        self.data = bytearray(data)
        self.left = -1
        self.dead = False

    def readblocks(self, block, buffer, offset=0):
        buffer[:] = self.data[block * SIZE + offset : block * SIZE + offset + len(buffer)]

    def writeblocks(self, block, data, offset=0):
        self.left -= 1
        if self.dead:
            return -5
        self.dead = self.left == -1
        count = len(data) // 2 if self.dead else len(data)
        self.data[block * SIZE + offset : block * SIZE + offset + count] = data[:count]
        return -5 if self.dead else 0

    def ioctl(self, operation, block):
        if operation == 6:
            return self.writeblocks(block, b"\xff" * SIZE)
        return {4: len(self.data) // SIZE, 5: SIZE}.get(operation, 0)


def mounted(chip):
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(chip), "/")
    os.chdir("/")
    store.problems.clear()
    return chip


def stored():
    found = []
    store.load("settings.json", lambda data, _format: found.append(data))
    assert not store.problems
    return found[0]


chip = Chip(b"\xff" * 16 * SIZE)
vfs.VfsLfs2.mkfs(chip)
mounted(chip)
old = {"longitude": "0"}
store.save("settings.json", old)
for turn in range(12):  # enough to make littlefs compact its directory
    new = {"longitude": str(turn), "padding": "x" * 70 * turn}
    before = bytes(chip.data)
    for step in range(1000):
        chip = mounted(Chip(before))
        chip.left = step
        try:
            store.save("settings.json", new)
        except OSError:
            pass
        cut = chip.dead
        chip = mounted(Chip(chip.data))
        print(
            {str(sorted(old.items())): "old", str(sorted(new.items())): "new"}[
                str(sorted(stored().items()))
            ]
        )
        if not cut:
            break
    old = new

try:
    for number in range(99):
        with open("filler%d" % number, "wb") as file:
            file.write(bytes(900))
except OSError:
    pass
try:
    store.save("settings.json", {"padding": "y" * 2000})
except OSError as error:
    store.problems.clear()
    assert "full" in str(error) and stored() == old
    print("full")
