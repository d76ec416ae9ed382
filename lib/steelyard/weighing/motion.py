"""How far the signal has ranged over the last stretch of time."""

from array import array

from steelyard.hold import hold
from steelyard.portable import const, fast, urgent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints

_BUCKETS = const(8)
_LAST = const(_BUCKETS - 1)
_HIGHS = const(_BUCKETS)
_TIMES = const(2 * _BUCKETS)
UNKNOWN = const(0x1FFFFFFF)

# What a filter can say of the load, in place of the window.
UNJUDGED = const(0)
MOVING = const(1)
AT_REST = const(2)


class Motion:
    """Keeps the extremes of eighths of the window, which so slides and is up to 1/8 too long.

    Time passes only with real samples: a stalled loop or a silent chip proves no stability.
    """

    _next: int
    _kept: int
    _low: int
    _high: int
    _time: int
    _window_low: int
    _window_high: int
    _window_us: int
    _bucket_us: int

    def __init__(self) -> None:
        self._buckets = array("i", [0] * (3 * _BUCKETS))  # the lows, the highs, the times
        self._next = 0
        self._window_low = self._window_high = 0
        self._window_us = self._bucket_us = 1
        self.restart()

    def set_window(self, window_ms: int) -> None:
        with hold:
            self._window_us = window_ms * 1000
            self._bucket_us = self._window_us // _BUCKETS
            self._look_back()

    @urgent
    def restart(self) -> None:
        self._kept = 0
        self._low = UNKNOWN
        self._high = -UNKNOWN
        self._time = 0
        self._look_back()

    @fast
    def sample(self, signal: int, period_us: int) -> int:
        """The highest less the lowest signal in the window; UNKNOWN or more until it is full."""
        if signal < self._low:
            self._low = signal
            if signal < self._window_low:
                self._window_low = signal
        if signal > self._high:
            self._high = signal
            if signal > self._window_high:
                self._window_high = signal
        span = self._window_high - self._window_low
        self._time += period_us
        if self._time >= self._bucket_us:
            self._close_bucket()
        return span

    @fast
    def _close_bucket(self) -> None:
        at = self._next
        buckets: Ints = self._buckets
        buckets[at] = self._low
        buckets[_HIGHS + at] = self._high
        buckets[_TIMES + at] = self._time
        self._next = (at + 1) & _LAST
        self._kept = min(self._kept + 1, _BUCKETS)
        self._low = UNKNOWN
        self._high = -UNKNOWN
        self._time = 0
        self._look_back()

    @fast
    def _look_back(self) -> None:
        buckets: Ints = self._buckets
        low = self._low
        high = self._high
        missing = self._window_us
        at = self._next
        oldest = at - self._kept
        while missing > 0 and at > oldest:
            at -= 1
            low = min(low, buckets[at & _LAST])
            high = max(high, buckets[_HIGHS + (at & _LAST)])
            missing -= buckets[_TIMES + (at & _LAST)]
        self._window_low = low if missing <= 0 else -UNKNOWN
        self._window_high = high if missing <= 0 else UNKNOWN
