# mypy: ignore-errors
# ruff: noqa: F821
"""The only file on QEMU's chip. It moves the filesystem to flash.py's model, and boots from that.

Each access to QEMU's chip takes the host 10 ms, so this looks for no file, not even tour_link.
A call to the host is slow too, so blocks are kept in RAM that a real ESP32 uses as its cache.
"""

import sys

_path = sys.path[:]
sys.path.clear()


@micropython.viper
def _copy_kept(buffer: ptr8, start: int, count: int):  # noqa: ANN202  viper has no None
    kept = ptr8(0x40070000)
    for at in range(count):
        buffer[at] = kept[start + at]
    for _ in range(1500):  # so that a read takes 0.15 ms, as ESP-IDF's driver does in QEMU
        pass


class _Flash:
    def __init__(self) -> None:
        import machine
        import uctypes

        self.words = uctypes.struct(0x50000000, {"all": (uctypes.ARRAY, uctypes.INT32 | 4)}).all
        self.memory, self.addressof = machine.mem32, uctypes.addressof
        self.kept = [-1] * 8

    def call(self, operation: int, block: int, buffer: bytearray, offset: int) -> int:
        self.words[1] = block << 12 | operation
        self.words[2] = self.addressof(buffer)
        self.words[3] = offset << 16 | len(buffer)
        self.memory[self.words[0]] = 0
        self.kept[block & 7] = block
        return 0

    @micropython.native  # in which, as in ESP-IDF's driver, no callback runs
    def readblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        if self.kept[block & 7] != block:
            self.call(12, block, buffer, 0)
        _copy_kept(buffer, (block & 7) << 12 | offset, len(buffer))

    def writeblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        self.call(13, block, buffer, offset)

    def ioctl(self, operation: int, block: int) -> int:
        if operation == 6:
            return self.call(14, block, b"", 0)
        return 512 if operation == 4 else 4096 if operation == 5 else 0


def _move() -> None:
    import vfs

    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(_Flash()), "/")


_move()
sys.path.extend(_path)
__import__("rig_boot")
