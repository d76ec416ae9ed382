"""The microsecond clock. `supervisor.ticks_ms` is too coarse for Modbus RTU's silences.

Either way of reading it allocates; but `monotonic_ns` makes long integers, which on an RP2040
fill the heap several times as fast as reading the timer's own register does.
"""

import sys
import time

from steelyard.portable import const
from steelyard.ticks import MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_RP2040_TIMERAWL = const(0x40054028)


def _from_nanoseconds() -> int:
    return time.monotonic_ns() // 1000 & MASK


def _choose() -> "Callable[[], int]":
    if sys.platform != "RP2040":
        return _from_nanoseconds
    try:
        from memorymap import AddressRange
    except ImportError:  # a small build
        return _from_nanoseconds
    register = AddressRange(start=_RP2040_TIMERAWL, length=4)
    whole = _Slices()[:]

    def from_register() -> int:
        low, second, third, high = register[whole]
        return (high << 8 & MASK >> 16 | third) << 16 | second << 8 | low

    return from_register


class _Slices:
    """CircuitPython's `slice` cannot be called."""

    def __getitem__(self, span: "slice[int, int, None]") -> "slice[int, int, None]":
        return span


ticks_us = _choose()
