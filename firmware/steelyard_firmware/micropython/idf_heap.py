"""Divides an ESP32's RAM between Python and ESP-IDF, whose drivers and lwIP need it too.

When its heap is full, MicroPython takes ESP-IDF's largest free block, up to the size that it has
already, and leaves the drivers nothing. So the heap is grown once, by as much as can be spared.
"""

import gc

from esp32 import HEAP_DATA, idf_heap_info  # type: ignore[import-not-found]

from steelyard.portable import const

_NETWORK_BYTES = const(35_000)  # docs/emulated-esp32.md says what for
_DRIVER_BYTES = const(16_000)  # without a network
_PSRAM_BYTES = const(512_000)  # no block of internal RAM is this large
_AREA_OVERHEAD = const(3072)  # that py/gc.c adds to a request
_STARVED_BYTES = const(8192)
_ANCHOR_ITEMS = const(8)  # an area whose first block alone is in use counts as empty

_anchor: "list[None]" = []
_claimed = 0


def claim(networked: bool) -> int:
    """Returns the size of Python's heap; or 0 with PSRAM, where it may grow as it needs to.

    Call it once the UARTs and the network have started, and before the heap has filled.
    """
    global _anchor, _claimed
    free, largest = _idf_free()
    if largest > _PSRAM_BYTES:
        return 0
    size = min(largest, free - (_NETWORK_BYTES if networked else _DRIVER_BYTES))
    if size > _AREA_OVERHEAD:
        # MicroPython gives an area back when it is empty. A list that is too large for the first
        # area makes a second; each `pop` then halves it in place, and the rest holds the area.
        _anchor = [None] * ((size - _AREA_OVERHEAD) // 4)
        del _anchor[3 * _ANCHOR_ITEMS :]
        while len(_anchor) > _ANCHOR_ITEMS:
            _anchor.pop()
    _claimed = _python_bytes()
    return _claimed


def check() -> None:
    """Raises MemoryError if Python has outgrown its share, which nothing can forbid it to do."""
    if _claimed and _idf_free()[0] < _STARVED_BYTES and _outgrown():
        gc.collect()  # which gives back an area that has been emptied
        if _outgrown():
            raise MemoryError("Python's heap has taken the network's memory")


def _outgrown() -> bool:
    return _python_bytes() > _claimed + _STARVED_BYTES


def _idf_free() -> "tuple[int, int]":
    """In all, and in the largest block."""
    free = largest = 0
    for region in idf_heap_info(HEAP_DATA):
        free += region[1]
        largest = max(largest, region[2])
    return free, largest


def _python_bytes() -> int:
    """`mem_free` includes the block that the heap could grow into."""
    return int(gc.mem_alloc() + gc.mem_free()) - _idf_free()[1]  # type: ignore[attr-defined]
