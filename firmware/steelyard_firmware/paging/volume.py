"""Runs a page on CircuitPython, which loads bytecode only from a file on a FAT volume.

So this is a volume whose one file, z.mpy, is whatever page is being run. The file claims
to fill its cluster; the loader reads only as far as the bytecode goes.
"""

import sys

import storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import BinaryIO

    from steelyard_firmware.paging.pager import Globals

MOUNT_POINT = "/lib/steelyard_firmware/page"

# Sectors of 512 bytes, 128 to a cluster, 1 reserved, 1 table, 16 root entries, 8,192 in all.
_BOOT = b"\xeb\xfe\x90STEELYRD\0\2\x80\1\0\1\x10\0\0\x20\xf8\1\0"
# This serves as both the allocation table and the root folder, which is why the file is in cluster
# 44: that one's end mark, at byte 66, lies behind the empty entry that ends the folder.
_INDEX = b"Z       MPY" + bytes(15) + b"\x2c\0\0\0\1\0" + bytes(34) + b"\xff\x0f"
_FIRST_SECTOR = 3 + (44 - 2) * 128


class _Volume:
    page = b""
    loaded: "list[ModuleType]"

    def readblocks(self, sector: int, buffer: bytearray) -> None:
        if sector >= _FIRST_SECTOR:
            if sector == _FIRST_SECTOR:  # out of the way of a page that this one's body runs
                self.loaded.append(sys.modules.pop("z"))
            start = (sector - _FIRST_SECTOR) * 512
            piece = memoryview(self.page)[start : start + 512]
            buffer[: len(piece)] = piece
        elif sector:
            buffer[: len(_INDEX)] = _INDEX
        else:
            buffer[:] = _BOOT + bytes(30) + b"FAT" + bytes(453) + b"\x55\xaa"

    def ioctl(self, operation: int, argument: int) -> None:
        pass  # the defaults suit


def run(file: "BinaryIO", size: int) -> "Globals":
    """The page's body may run other pages.

    CircuitPython collects garbage after every import that succeeds, which takes ten times as long
    as the import. So `deploy` makes a page end by raising GeneratorExit.
    """
    _volume.page = file.read(size)
    loaded = _volume.loaded = []
    try:
        __import__("z")
    except GeneratorExit:
        pass
    _volume.page = b""
    return loaded.pop().__dict__


_volume = _Volume()
storage.mount(storage.VfsFat(_volume), MOUNT_POINT, readonly=True)  # type: ignore[arg-type]
sys.path.insert(0, MOUNT_POINT)
