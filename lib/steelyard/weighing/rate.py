"""A converter's true sample period. Its own oscillator can be 17 % off the nominal rate."""

from steelyard.portable import const, fast, urgent
from steelyard.ticks import elapsed_us

RETIMED = const(-1)

_FIRST_SPAN_US = const(250_000)
_FULL_SPAN_US = const(4_000_000)
_MIN_SAMPLES = const(3)


class RateMeter:
    """Counts samples between two moments at which the chip had just been emptied."""

    _depth: int
    _span_us: int
    _drained_at: int
    _start: int
    _samples: int

    def __init__(self, rate_hz: int, depth: int, now: int) -> None:
        self.period_us = int(1_000_000 // rate_hz)
        self.fresh = 0
        """Samples read since `drained` was last called. The reader adds to it."""
        self._depth = depth
        self._span_us = _FIRST_SPAN_US
        self._drained_at = now
        self._start = now
        self._samples = -1

    @urgent
    def interrupt(self) -> None:
        """The chip was reset, so the span being measured is void."""
        self._samples = -1
        self.fresh = 0

    @fast
    def drained(self, now: int) -> int:
        """The chip has nothing more. Returns how many samples it lost while nobody was reading.

        Or RETIMED, if `period_us` has been measured anew.
        """
        fresh = self.fresh
        before = self._drained_at
        self._drained_at = now
        if not fresh:
            return 0
        self.fresh = 0
        if fresh >= self._depth:
            due = elapsed_us(now, before) // self.period_us
            if due >= self._depth:
                self._samples = -1
                return max(0, due - fresh)
        if self._samples < 0:
            self._start = now
            self._samples = 0
            return 0
        self._samples += fresh
        span = elapsed_us(now, self._start)
        if span < self._span_us or self._samples < _MIN_SAMPLES:
            return 0
        self._measure(span, now)
        return RETIMED

    @urgent
    def _measure(self, span: int, now: int) -> None:
        self.period_us = max(1, (span + (self._samples >> 1)) // self._samples)
        if self._span_us < _FULL_SPAN_US:
            self._span_us *= 2  # a rough figure soon, then better ones from the same start
        else:
            self._start = now
            self._samples = 0
