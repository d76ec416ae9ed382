"""How far the filtered signal is from the load, which its own steadiness does not tell."""

from array import array

from steelyard.portable import const, fast, urgent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints

_RING = const(32)
_BLOCKS = const(16)  # in a window; up to 24 where samples do not divide it so
_LEAST_WINDOW_US = const(1_000_000)
_LARGEST = const(1 << 16)  # after the shift, which leaves a band 32 to 63


class Lag:
    """A bell-shaped mean of what the filter has left out, over the time that motion is judged.

    A long filter creeps towards a change that noise or vibration hides, so slowly that it looks
    at rest. This mean takes out vibration of two cycles a window or more, and shows the change.
    """

    _shift: int
    _block: int
    _taps: int
    _total_weight: int
    _left: int
    _sum: int
    _next: int
    _doubt: int
    _doubt_blocks: int

    def __init__(self) -> None:
        self._means = array("i", range(_RING))
        self._weights = array("i", range(_RING))
        self._shift = self._next = 0
        self._block = self._taps = self._total_weight = 1
        self.restart()

    @urgent
    def configure(self, window_us: int, period_us: int, band: int) -> None:
        window_us = max(window_us, _LEAST_WINDOW_US)
        self._block = max(1, (window_us // _BLOCKS + (period_us >> 1)) // period_us)
        taps = self._taps = max(1, window_us // (self._block * period_us))
        self._total_weight = 0
        for tap in range(taps):
            parabola = (tap + 1) * (taps - tap)
            self._weights[tap] = (parabola * parabola * 16 // (taps * taps) + 1) >> 1
            self._total_weight += self._weights[tap]
        shift = 0
        while band >> shift > 63:
            shift += 1
        if shift != self._shift:
            self._shift = shift
            self.restart()

    @urgent
    def restart(self) -> None:
        for at in range(_RING):
            self._means[at] = 0
        self._sum = self._doubt = self._doubt_blocks = self._left = 0

    @fast
    def sample(self, residual: int) -> int:
        """A span like motion's: one band, when the filter is three quarters of a band out."""
        self._sum += max(-_LARGEST, min(_LARGEST, residual >> self._shift))
        self._left += 1
        if self._left >= self._block:
            self._end_block()
        return self._doubt

    @fast
    def _end_block(self) -> None:
        means: Ints = self._means
        at = self._next = (self._next + 1) & (_RING - 1)
        means[at] = self._sum // self._left
        self._sum = self._left = total = 0
        weights: Ints = self._weights
        taps = self._taps
        for tap in range(taps):
            total += weights[tap] * means[(at - tap) & (_RING - 1)]
        doubt = abs(total) // self._total_weight * 4 // 3
        doubt = min(doubt, 1 << 28 >> self._shift) << self._shift
        self._doubt_blocks -= 1
        if doubt >= self._doubt or self._doubt_blocks <= 0:  # it may only be passing through zero
            self._doubt = doubt
            self._doubt_blocks = taps >> 1
