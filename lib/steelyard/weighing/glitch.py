"""Removes single wrong samples, at the price of one sample's delay."""

from steelyard.portable import const, fast, urgent

_MIN_TYPICAL = const(32)  # sixteenths of a count
_MEMORY = const(40)
_COUNTED = const(512 * 16)  # what sticks out less than this is trimmed, but is no glitch


class GlitchGate:
    """Judges each sample between its two neighbours.

    A step or a ramp leaves it between them, and noise a little outside. One that sticks out four
    times as far as is typical takes the value of the nearer neighbour.
    """

    _typical: int
    _memory: int
    _before: int
    _held: int

    def __init__(self) -> None:
        self.glitches = 0
        self._typical = _MIN_TYPICAL
        self._memory = 1  # in half samples; short at first, to learn the noise soon
        self._before = 0
        self._held = 0

    @urgent
    def prime(self, signal: int) -> None:
        """Take in one of the two samples that must come before the first output."""
        self._before = self._held
        self._held = signal

    @fast
    def sample(self, signal: int) -> int:
        held = self._held
        self._held = signal
        low = self._before
        high = signal
        if low > high:
            high = low
            low = signal
        if held > high or held < low:
            held = self._judge(held, high if held > high else low)
        self._before = held
        return held

    @fast
    def _judge(self, held: int, neighbour: int) -> int:
        excess = abs(held - neighbour)
        typical = self._typical
        if excess >> 2 > typical:
            if (excess - _COUNTED) // 12 > typical:
                self.glitches += 1
            excess = typical * 4
            held = neighbour
        if self._memory < _MEMORY:
            self._memory += 1
        self._typical = max(_MIN_TYPICAL, typical + (excess - typical) // (self._memory >> 1))
        return held
