"""A store of small files in one directory, on any filesystem whose rename is atomic."""

import errno
import os

from steelyard.hold import Postponed, hold
from steelyard.portable import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

    from steelyard.hardware import Chore
    from steelyard.settings.settings import Settings
    from steelyard.settings.wear import Limiter

MAX_FILE_BYTES = const(16384)


def _to_read(path: str) -> "BinaryIO":
    return open(path, "rb")


class FileStore:
    levelled = True
    """Whether the filesystem spreads its wear over the free blocks, as littlefs does."""
    _limits: "tuple[Settings, Callable[[Chore], None]] | None" = None
    _limiter: "Limiter | None" = None

    def __init__(self, directory: str) -> None:
        self.directory = directory

    def limit(self, settings: "Settings", add_chore: "Callable[[Chore], None]") -> None:
        """From now on, `wear.Limiter` is asked before each write. The first one loads it."""
        self._limits = (settings, add_chore)
        self._limiter = None

    def read(self, name: str) -> "bytes | None":
        """The file, cut off at MAX_FILE_BYTES: what is longer then fails its checksum."""
        if hold.interjecting:  # perhaps from inside the filesystem, which is not re-entrant
            raise Postponed
        path = self.directory + "/" + name
        try:
            size = os.stat(path)[6]
        except OSError as error:
            if error.errno == errno.ENOENT:
                return None
            raise
        with hold.with_room(_to_read, path) as file:
            return file.read(min(size, MAX_FILE_BYTES))

    def write(self, name: str, data: bytes) -> None:
        if len(data) > MAX_FILE_BYTES:
            raise OSError(errno.EINVAL, f"{name} would be over {MAX_FILE_BYTES} bytes")
        if self._limits:
            from steelyard.settings.wear import Limiter

            self._limiter = self._limiter or Limiter(self, *self._limits)
            self._limiter.charge(name, len(data))
        self.replace(name, data)

    def replace(self, name: str, data: bytes) -> None:
        try:
            self._replace(name, data)
        except MemoryError:  # see `hold.with_room`
            hold.make_room()
            self._replace(name, data)

    def _replace(self, name: str, data: bytes) -> None:
        try:
            os.stat(self.directory)
        except OSError:
            os.mkdir(self.directory)
        # littlefs commits a half-written file when an exception closes it, so the real name is
        # only ever given to a file that has been read back whole.
        path = self.directory + "/" + name
        draft = path + ".new"
        if self.read(name + ".new") is not None:
            os.remove(draft)  # what a power cut has left may hold the last free block
        with open(draft, "wb") as file:
            for at in range(0, len(data), 512):  # see `envelope.wrap`
                file.write(data[at : at + 512])
            if hasattr(os, "fsync"):
                file.flush()
                os.fsync(file.fileno())
        del file  # its buffer may lie in the heap's only large gap
        with open(draft, "rb") as written:
            for at in range(0, len(data) + 1, 512):  # the heap may have no room for a second copy
                if written.read(512) != data[at : at + 512]:
                    raise OSError(errno.EIO, f"{name} did not read back as written")
        getattr(os, "replace", os.rename)(draft, path)
