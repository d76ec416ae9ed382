"""`tour_link` on the emulated Pico: registers at an address that the RP2040 leaves unused.

MicroPython runs a scheduled callback only at a jump, so none can come between these writes.
"""

from machine import mem32
from uctypes import addressof  # type: ignore[import-not-found, import-untyped, unused-ignore]

ready = bytearray(32)
mem32[0x40070010] = addressof(ready)


def tell(operation: int, handle: int, number: int, data: bytes, start: int, count: int) -> int:
    mem32[0x40070000] = addressof(data) + start
    mem32[0x40070004] = count
    mem32[0x40070008] = number << 12 | handle << 4 | operation
    return mem32[0x4007000C] - 256  # type: ignore[no-any-return]


def fetch(handle: int, buffer: bytearray) -> int:
    return tell(15, handle, 0, buffer, 0, len(buffer))  # type: ignore[arg-type, unused-ignore]
