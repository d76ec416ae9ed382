"""Microsecond ticks that wrap at 2**29, the shortest period among the runtimes' own counters.

Two ticks can be compared only while they are less than 268 s apart, so whoever keeps one must
look at it, or drop it, sooner than that.
"""

from steelyard.portable import const

MASK = const(0x1FFFFFFF)
_HALF = const(0x10000000)


def elapsed_us(now: int, then: int) -> int:
    """Microseconds from `then` to `now`; negative if `then` is still to come."""
    return ((now - then + _HALF) & MASK) - _HALF
