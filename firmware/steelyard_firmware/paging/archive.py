"""Reads the one file that holds a linked firmware. `compiler.link.archive` has its layout."""

from binascii import crc32
from struct import unpack

from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

_TAIL = const(6)
_SLOT = const(8)


class Archive:
    """One reader's place in the file. A timer's callback can run in the middle of a read."""

    def __init__(self, path: str) -> None:
        self.file: BinaryIO = open(path, "rb")  # noqa: SIM115  while the board runs
        tail = self.file.seek(-_TAIL, 2)
        self._slots, pages, self._salt = unpack("<HHH", self.file.read(_TAIL))
        self._starts = tail - 4 * (pages + 2)

    def page(self, number: int) -> "tuple[int, tuple[int, ...], int]":
        """Its flags, the pages that it needs first, and the size of the code that is now next."""
        file = self.file
        file.seek(self._starts + 4 * number)
        start, end = unpack("<II", file.read(8))
        file.seek(start)
        flags, count = file.read(2)
        needs = unpack("<" + "H" * count, file.read(2 * count)) if count else ()
        return flags, needs, end - start - 2 - 2 * count

    def look_up(self, table: int, key: str) -> "int | bytes | None":
        """A number or a text, or None if that table lacks the key."""
        file = self.file
        slot = wanted = (crc32(key.encode(), table * self._salt) & 0x3FFFFFFF) or 1
        while True:
            file.seek(self._starts - _SLOT * (self._slots - slot % self._slots))
            found, value = unpack("<Ii", file.read(_SLOT))
            if not found:
                return None
            if found == wanted:
                break
            slot += 1
        if not value & 1:
            return int(value >> 1)
        file.seek(value >> 1)
        return file.read(unpack("<H", file.read(2))[0])
