"""A `steelyard.hardware.Store` for a FAT drive, where a power cut can spoil the file being written.

Every file is kept twice, in the folders `a` and `b`, and the settings a third time in `nvm`, which
is outside the drive. The first whole copy counts. A write takes the copies one at a time and that
one last, so there is always a whole one. A copy is, big-endian:

    "STY1", length (4), CRC-32 (4), the content, and bytes that mean nothing

Copies are written and checked a sector at a time, since the heap may have no room for two files.
"""

import errno
import os
import struct
from binascii import crc32

from steelyard.hold import Postponed, hold
from steelyard.portable import const
from steelyard.settings.files import MAX_FILE_BYTES, FileStore
from steelyard.settings.settings import FILE as SETTINGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from nvm import ByteArray

_MAGIC = b"STY1"
_HEAD = ">4sII"
_HEAD_BYTES = const(12)
_SECTOR = const(512)


def _head_of(data: bytes) -> bytes:
    checksum = 0
    for at in range(0, len(data), _SECTOR):
        checksum = crc32(data[at : at + _SECTOR], checksum)
    return struct.pack(_HEAD, _MAGIC, len(data), checksum)


def _sectors(head: bytes, data: bytes) -> "Iterator[bytes]":
    """The last is filled up: FAT would read the rest of it first, which costs another erase."""
    for at in range(-_HEAD_BYTES, len(data), _SECTOR):
        sector = (head if at < 0 else b"") + data[max(0, at) : at + _SECTOR]
        yield sector + bytes(_SECTOR - len(sector))


def _whole_head(place: "_FileCopy | _NvmCopy") -> "bytes | None":
    """None unless the copy is whole."""
    head = place.load(0, _HEAD_BYTES)
    if len(head) < _HEAD_BYTES:
        return None
    magic, length, expected = struct.unpack(_HEAD, head)
    if magic != _MAGIC or length > MAX_FILE_BYTES or _HEAD_BYTES + length > place.size():
        return None
    checksum = 0
    for at in range(0, length, 2 * _SECTOR):
        checksum = crc32(place.load(_HEAD_BYTES + at, min(2 * _SECTOR, length - at)), checksum)
    return head if checksum == expected else None


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError as error:
        if error.errno == errno.ENOENT:
            return False
        raise
    return True


class _FileCopy:
    def __init__(self, folders: "tuple[str, str]", name: str, sync: "Callable[[], None]") -> None:
        self._folders = folders
        self._path = folders[1] + "/" + name
        self._sync = sync

    def size(self) -> int:
        """-1 if there is no such copy."""
        try:
            return os.stat(self._path)[6]
        except OSError as error:
            return -1 if error.errno == errno.ENOENT else 0

    def load(self, start: int, count: int) -> bytes:
        try:
            with open(self._path, "rb") as file:
                file.seek(start)
                return file.read(count)
        except OSError:
            return b""  # as good as damaged

    def save(self, head: bytes, data: bytes) -> None:
        for folder in self._folders:
            if not exists(folder):
                os.mkdir(folder)
        # In place, so that the allocation table, which all files share, is seldom written.
        with open(self._path, "r+b" if exists(self._path) else "wb") as file:
            for sector in _sectors(head, data):
                file.write(sector)
                hold.breathe()
        self._sync()  # CircuitPython would keep it in RAM for up to a second


class _NvmCopy:
    def __init__(self, nvm: "ByteArray") -> None:
        self._nvm = nvm

    def size(self) -> int:
        return len(self._nvm) if self._nvm[0:4] == _MAGIC else -1

    def load(self, start: int, count: int) -> bytes:
        return bytes(self._nvm[start : start + count])

    def save(self, head: bytes, data: bytes) -> None:
        copy = bytearray(_HEAD_BYTES + len(data))  # each assignment to nvm is an erase
        copy[:_HEAD_BYTES] = head
        for at in range(0, len(data), _SECTOR):
            piece = data[at : at + _SECTOR]
            copy[_HEAD_BYTES + at : _HEAD_BYTES + at + len(piece)] = piece
        self._nvm[0 : len(copy)] = copy

    def forget(self) -> None:
        if self.size() > 0:
            self._nvm[0] = 0


class CopyStore(FileStore):
    levelled = False

    def __init__(self, directory: str, nvm: "ByteArray | None", sync: "Callable[[], None]") -> None:
        self.directory = directory
        self._nvm = nvm
        self._sync = sync

    def read(self, name: str) -> "bytes | None":
        """If no copy is whole, this is a damaged one, which fails its reader's own check."""
        if hold.interjecting:  # perhaps between the copies of a save
            raise Postponed
        present = [place for place in self._places(name, 0) if place.size() >= 0]
        for place in present:
            head = _whole_head(place)
            if head:
                return place.load(_HEAD_BYTES, struct.unpack(_HEAD, head)[1])
        if len(present) < 2:  # one alone is what a power cut leaves of the very first write
            return None
        return present[0].load(0, min(present[0].size(), MAX_FILE_BYTES))

    def replace(self, name: str, data: bytes) -> None:
        head = _head_of(data)
        size = _HEAD_BYTES + len(data)
        places = self._places(name, size)
        for place in places:
            if _whole_head(place):
                places.remove(place)
                places.append(place)
                break
        for place in places:
            place.save(head, data)
            hold.breathe()
            if _whole_head(place) != head:
                raise OSError(errno.EIO, f"{name} did not read back as written")
        if name == SETTINGS and self._nvm is not None and size > len(self._nvm):
            _NvmCopy(self._nvm).forget()  # or it could come back, out of date

    def _places(self, name: str, size: int) -> "list[_FileCopy | _NvmCopy]":
        top = self.directory
        places: list[_FileCopy | _NvmCopy] = [
            _FileCopy((top, top + folder), name, self._sync) for folder in ("/a", "/b")
        ]
        if name == SETTINGS and self._nvm is not None and size <= len(self._nvm):
            places.append(_NvmCopy(self._nvm))
        return places
