"""The FAT volume behind the CIRCUITPY drive, through the FatFs library that the board uses too."""

import contextlib
import posixpath
from collections.abc import Iterator, Mapping
from typing import Any

from fatfs import RamDisk, create_extended_partition

_SECTOR_BYTES = 512


def read(volume: bytes) -> dict[str, bytes]:
    """Every file, by its path from the top, without a leading slash."""
    with _mounted(bytearray(volume)) as drive:
        paths = [posixpath.join(top, name) for top, _, names in drive.walk("/") for name in names]
        return {path.lstrip("/"): bytes(drive.read_file(path)) for path in paths}


def write(volume: bytes, files: Mapping[str, bytes]) -> bytes:
    """The volume with these files and no others. Those that it has already stay where they are."""
    before = read(volume)
    storage = bytearray(volume)
    with _mounted(storage) as drive:
        for path in sorted(before.keys() - files.keys()):
            drive.remove("/" + path)
        for path, content in files.items():
            if before.get(path) != content:
                drive.makedirs(posixpath.dirname(path), exist_ok=True)
                drive.write_file("/" + path, content)
    if read(bytes(storage)) != files:  # the library does not tell of a short write
        raise OSError("the files do not fit on the drive")
    return bytes(storage)


@contextlib.contextmanager
def _mounted(storage: bytearray) -> Iterator[Any]:
    drive = create_extended_partition(RamDisk(storage, _SECTOR_BYTES))
    drive.mount()
    try:
        yield drive
    finally:
        drive.unmount()
