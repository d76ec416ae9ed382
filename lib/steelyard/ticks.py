"""Microsecond ticks. Only 29 bits count, the shortest period among the runtimes' own counters.

Two ticks can be compared only while they are less than 268 s apart, so whoever keeps one must
look at it, or drop it, sooner than that.
"""

from steelyard.portable import const, inline

MASK = const(0x1FFFFFFF)
_HALF = const(0x10000000)


@inline
def elapsed_us(now: int, then: int) -> int:
    """Microseconds from `then` to `now`; negative if `then` is still to come."""
    return ((now - then) & MASK ^ _HALF) - _HALF


@inline
def later(now: int, duration_us: int) -> int:
    return ((now & MASK) + duration_us) & MASK
