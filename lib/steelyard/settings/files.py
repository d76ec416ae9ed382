"""A store of small files in one directory, on any filesystem whose rename is atomic."""

import errno
import os

from steelyard.portable import const

MAX_FILE_BYTES = const(16384)


class FileStore:
    def __init__(self, directory: str) -> None:
        self._directory = directory

    def read(self, name: str) -> "bytes | None":
        """The file, cut off at MAX_FILE_BYTES: what is longer then fails its checksum."""
        path = self._directory + "/" + name
        try:
            size = os.stat(path)[6]
        except OSError as error:
            if error.errno == errno.ENOENT:
                return None
            raise
        with open(path, "rb") as file:
            return file.read(min(size, MAX_FILE_BYTES))

    def write(self, name: str, data: bytes) -> None:
        if len(data) > MAX_FILE_BYTES:
            raise OSError(errno.EINVAL, f"{name} would be over {MAX_FILE_BYTES} bytes")
        try:
            os.stat(self._directory)
        except OSError:
            os.mkdir(self._directory)
        # littlefs commits a half-written file when an exception closes it, so the real name is
        # only ever given to a file that has been read back whole.
        draft = name + ".new"
        with open(self._directory + "/" + draft, "wb") as file:
            file.write(data)
            if hasattr(os, "fsync"):
                file.flush()
                os.fsync(file.fileno())
        if self.read(draft) != data:
            raise OSError(errno.EIO, f"{name} did not read back as written")
        replace = getattr(os, "replace", os.rename)
        replace(self._directory + "/" + draft, self._directory + "/" + name)
