# mypy: ignore-errors
"""The board's end of link.py: words in RTC memory, and a write that stops the emulator.

MicroPython runs a scheduled callback only at a jump, so none can come within `tell`.
"""

import uctypes
from machine import mem32
from micropython import const

_SHARED = const(0x50000000)
_BELL = const(0)
_CALL = const(1)
_ADDRESS = const(2)
_COUNT = const(3)
_RESULT = const(4)
_STARTED = const(8)
_FETCH = const(15)

words = uctypes.struct(_SHARED, {"all": (uctypes.ARRAY, uctypes.INT32 | 8)}).all
ready = uctypes.bytearray_at(_SHARED + 32, 32)
levels = uctypes.bytearray_at(_SHARED + 64, 40)
_addressof = uctypes.addressof


def tell(operation: int, handle: int, number: int, data: bytes, start: int, count: int) -> int:
    words[_CALL] = number << 12 | handle << 4 | operation
    words[_ADDRESS] = _addressof(data) + start
    words[_COUNT] = count
    mem32[words[_BELL]] = 0
    return words[_RESULT]


def fetch(handle: int, buffer: bytearray) -> int:
    return tell(_FETCH, handle, 0, buffer, 0, len(buffer))


tell(_STARTED, 0, 0, b"", 0, 0)
