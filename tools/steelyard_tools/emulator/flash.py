"""The Pico's flash chip: the time that writing takes, and the littlefs volume on it."""

import posixpath
from collections.abc import Mapping
from typing import Any

from littlefs import LittleFS, UserContext
from rp2040py.peripherals.ssi import CMD_BLOCK_ERASE, CMD_PAGE_PROGRAM, CMD_SECTOR_ERASE, RPSSI

# Where MicroPython's RPI_PICO build keeps its files: the last 1408 KB of 2 MB.
_BLOCK_SIZE = 4096
_BLOCK_COUNT = 352
_VOLUME = slice((2 << 20) - _BLOCK_SIZE * _BLOCK_COUNT, 2 << 20)

# Typical times of the Pico's W25Q16JV.
_BUSY_NS = {CMD_PAGE_PROGRAM: 400e3, CMD_SECTOR_ERASE: 45e6, CMD_BLOCK_ERASE: 150e6}


class Flash(RPSSI):
    """Holds the processor while it erases or programs. PIO, UARTs and outside parts run on."""

    def __init__(self, mcu: Any) -> None:
        super().__init__(mcu, "SSI")
        self._mcu = mcu

    def _apply_command(self) -> None:
        writing = self._tx_buffer and self._write_enabled
        busy_ns = _BUSY_NS.get(self._tx_buffer[0], 0) if writing else 0
        super()._apply_command()
        if busy_ns:
            self._mcu.clock.tick(busy_ns)

    def format(self, files: Mapping[str, bytes]) -> None:
        """Replace the volume with one that holds `files`, keyed by absolute path."""
        context = UserContext(_BLOCK_SIZE * _BLOCK_COUNT)
        volume = _volume(context)
        volume.format()
        volume.mount()
        for path, data in files.items():
            volume.makedirs(posixpath.dirname(path), exist_ok=True)
            with volume.open(path, "wb") as file:
                file.write(data)
        volume.unmount()
        self._mcu.flash[_VOLUME] = context.buffer

    def files(self) -> dict[str, bytes]:
        """Every file now on the volume."""
        volume = _volume(UserContext(buffer=bytearray(self._mcu.flash[_VOLUME])))
        volume.mount()
        found = {}
        for directory, _, names in volume.walk("/"):
            for name in names:
                path = posixpath.join(directory, name)
                with volume.open(path, "rb") as file:
                    found[path] = file.read()
        return found


def _volume(context: UserContext) -> Any:
    return LittleFS(
        context,
        mount=False,
        block_size=_BLOCK_SIZE,
        block_count=_BLOCK_COUNT,
        prog_size=256,
        disk_version=0x00020001,
    )
