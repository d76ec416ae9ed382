"""A flash chip that loses power after a given number of bytes. For MicroPython only."""

import vfs

BLOCK = 4096


class Flash:
    """NOR flash as on an RP2040. An erase that is cut short leaves part of the block as it was."""

    def __init__(self, blocks):
        self.blocks = [bytearray(b"\xff" * BLOCK) for _ in range(blocks)]
        self.budget = None

    def _spend(self, wanted):
        if self.budget is None:
            return wanted
        granted = min(wanted, self.budget)
        self.budget -= granted
        return granted

    def readblocks(self, block, buffer, offset=0):
        buffer[:] = memoryview(self.blocks[block])[offset : offset + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        count = self._spend(len(buffer))
        target = self.blocks[block]
        for i in range(count):
            target[offset + i] &= buffer[i]
        return 0 if count == len(buffer) else -5

    def ioctl(self, operation, block):
        if operation == 6:
            eighths = self._spend(8)
            for at in range(0, eighths * 512, 512):
                self.blocks[block][at : at + 512] = b"\xff" * 512
            return 0 if eighths == 8 else -5
        return {4: len(self.blocks), 5: BLOCK}.get(operation, 0)


def mount(flash):
    """Power comes back."""
    flash.budget = None
    try:
        vfs.umount("/flash")
    except OSError:
        pass
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/flash")
