"""A 4 MB flash chip with MicroPython on it, and the littlefs volume in its upper half."""

import posixpath
from collections.abc import Mapping
from typing import Any

from littlefs import LittleFS, UserContext

# Typical of a 25Q-series chip, as on the emulated Pico.
PROGRAM_MS = 0.4
ERASE_MS = 45

_IMAGE_AT = 0x1000
_VOLUME_AT = _VOLUME_BYTES = 2 << 20
_BLOCK_BYTES = 4096


class Volume:
    """NOR flash, for standins/flash_boot.py."""

    def __init__(self, data: bytes) -> None:
        self._data = bytearray(data)

    def read(self, block: int) -> bytes:
        return bytes(self._data[block * _BLOCK_BYTES : (block + 1) * _BLOCK_BYTES])

    def program(self, block: int, offset: int, data: bytes) -> None:
        for at, value in enumerate(data, block * _BLOCK_BYTES + offset):
            self._data[at] &= value

    def erase(self, block: int) -> None:
        self._data[block * _BLOCK_BYTES : (block + 1) * _BLOCK_BYTES] = b"\xff" * _BLOCK_BYTES


def whole_chip(image: bytes, volume: bytes) -> bytes:
    return (b"\xff" * _IMAGE_AT + image).ljust(_VOLUME_AT, b"\xff") + volume


def formatted(files: Mapping[str, bytes]) -> bytes:
    """`files` are keyed by absolute path."""
    context = UserContext(_VOLUME_BYTES)
    volume = _volume(context)
    volume.format()
    volume.mount()
    for path, data in files.items():
        volume.makedirs(posixpath.dirname(path), exist_ok=True)
        with volume.open(path, "wb") as file:
            file.write(data)
    volume.unmount()
    return bytes(context.buffer)


def _volume(context: UserContext) -> Any:
    return LittleFS(
        context,
        mount=False,
        block_size=_BLOCK_BYTES,
        block_count=_VOLUME_BYTES // _BLOCK_BYTES,
        read_size=32,  # these three are MicroPython's
        prog_size=32,
        cache_size=128,
        disk_version=0x00020001,
    )
