"""Ends the core's `__init__` on a board, and serves the rest of the package from one file."""

import io
import struct
from binascii import crc32

import vfs  # type: ignore[import-not-found, unused-ignore]


class _Archive:
    """A read-only filesystem, with as much of one as `import` uses."""

    def __init__(self, path: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115  for as long as the board runs

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def _find(self, path: str) -> "tuple[int, int]":
        wanted = slot = crc32(path.encode())
        while True:
            self._file.seek(slot % 512 * 12)
            found, start, size = struct.unpack("<III", self._file.read(12))
            if not start:
                raise OSError(2)
            if found == wanted:
                return start, size
            slot += 1

    def stat(self, path: str) -> "tuple[int, ...]":
        start, size = self._find(path)
        return (0x4000 if start == 1 else 0x8000, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def open(self, path: str, mode: str) -> io.BytesIO:
        start, size = self._find(path)
        self._file.seek(start)
        return io.BytesIO(self._file.read(size))


vfs.mount(_Archive("/lib/steelyard/modules.bin"), "/lib/steelyard")
