"""The Pico's flash chip: the time that writing takes, and the littlefs volume on it."""

import posixpath
import re
import struct
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from littlefs import LittleFS, UserContext
from rp2040py.peripherals.ssi import CMD_BLOCK_ERASE, CMD_PAGE_PROGRAM, CMD_SECTOR_ERASE, RPSSI

ERASES_LIMIT = 65536
"""How many erases a `Flash` remembers."""

_BLOCK_SIZE = 4096
_CHIP_SIZE = 2 << 20

# Typical times of the Pico's W25Q16JV.
_BUSY_NS = {CMD_PAGE_PROGRAM: 400e3, CMD_SECTOR_ERASE: 45e6, CMD_BLOCK_ERASE: 150e6}


_HEAP_END = 0x20040000
_HEAP_IN_MAIN = re.compile(rb"\x00\x20\x04\x20(..\x00\x20)\x00\x00\x04\x20", re.DOTALL)
"""Constants of `main` in ports/rp2: the top of the stack, and the start and the end of the heap."""


@dataclass(frozen=True)
class Layout:
    """Where the volume is in the flash, in bytes."""

    start: int
    size: int

    def __post_init__(self) -> None:
        whole_blocks = self.start % _BLOCK_SIZE == self.size % _BLOCK_SIZE == 0
        if not whole_blocks or not 0 < self.start < self.start + self.size <= _CHIP_SIZE:
            raise ValueError(f"{self} is not whole 4 KB blocks inside the 2 MB flash")

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.size)


PICO_LAYOUT = Layout(0xA0000, 1408 << 10)
PICO_W_LAYOUT = Layout(0x12C000, 848 << 10)
CIRCUITPYTHON_LAYOUT = Layout(0x100000, 1 << 20)


class Flash(RPSSI):
    """Holds the processor while it erases or programs. PIO, UARTs and outside parts run on."""

    def __init__(self, mcu: Any, layout: Layout) -> None:
        super().__init__(mcu, "SSI")
        self.erases: deque[tuple[float, float]] = deque(maxlen=ERASES_LIMIT)
        """When each erase began and ended, in nanoseconds."""
        self._mcu = mcu
        self._layout = layout

    @property
    def volume(self) -> bytes:
        """The bytes that the layout covers. A shorter volume is followed by erased flash."""
        return bytes(self._mcu.flash[self._layout.span])

    @volume.setter
    def volume(self, data: bytes) -> None:
        if len(data) > self._layout.size:
            raise ValueError(f"a volume of {len(data)} bytes does not fit in {self._layout.size}")
        self._mcu.flash[self._layout.span] = data.ljust(self._layout.size, b"\xff")

    def _apply_command(self) -> None:
        writing = self._tx_buffer and self._write_enabled
        busy_ns = _BUSY_NS.get(self._tx_buffer[0], 0) if writing else 0
        if busy_ns and self._tx_buffer[0] != CMD_PAGE_PROGRAM:
            self.erases.append((self._mcu.clock.nanos, self._mcu.clock.nanos + busy_ns))
        super()._apply_command()
        if busy_ns:
            self._mcu.clock.tick(busy_ns)

    def format(self, files: Mapping[str, bytes]) -> None:
        """Replace the volume with one that holds `files`, keyed by absolute path."""
        context = UserContext(self._layout.size)
        volume = _volume(context)
        volume.format()
        volume.mount()
        for path, data in files.items():
            volume.makedirs(posixpath.dirname(path), exist_ok=True)
            with volume.open(path, "wb") as file:
                file.write(data)
        volume.unmount()
        self.volume = bytes(context.buffer)
        self._point_image_at_volume()

    def files(self) -> dict[str, bytes]:
        """Every file now on the volume."""
        volume = _volume(UserContext(buffer=bytearray(self.volume)))
        volume.mount()
        found = {}
        for directory, _, names in volume.walk("/"):
            for name in names:
                path = posixpath.join(directory, name)
                with volume.open(path, "rb") as file:
                    found[path] = file.read()
        return found

    def limit_heap(self, size: int) -> None:
        """Before power-on: move the start of MicroPython's heap, as more static data would."""
        (found,) = _HEAP_IN_MAIN.finditer(bytes(self._mcu.flash))
        start = max(int.from_bytes(found[1], "little"), _HEAP_END - size & ~15)
        self._mcu.flash[slice(*found.span(1))] = start.to_bytes(4, "little")

    def _point_image_at_volume(self) -> None:
        """MicroPython's image holds its volume's start and size side by side, in `rp2.Flash`."""
        if self._layout == PICO_LAYOUT:
            return
        built_in = struct.pack("<II", PICO_LAYOUT.start, PICO_LAYOUT.size)
        wanted = struct.pack("<II", self._layout.start, self._layout.size)
        code = bytes(self._mcu.flash[: PICO_LAYOUT.start]).replace(built_in, wanted)
        if code.count(wanted) != 1 or self._layout.start < PICO_LAYOUT.start:
            raise ValueError(f"this image cannot keep its files at {self._layout}")
        self._mcu.flash[: PICO_LAYOUT.start] = code


def _volume(context: UserContext) -> Any:
    return LittleFS(
        context,
        mount=False,
        block_size=_BLOCK_SIZE,
        block_count=len(context.buffer) // _BLOCK_SIZE,
        prog_size=256,
        disk_version=0x00020001,
    )
