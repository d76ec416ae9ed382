"""Removes single wrong samples, at the price of one sample's delay."""

from steelyard.portable import const, fast, urgent

_MIN_TYPICAL = const(32)  # sixteenths of a count
_MEMORY = const(40)
_SOON = const(12)  # samples
_COUNTED = const(512 * 16)  # what sticks out less than this is trimmed, but is no glitch


class GlitchGate:
    """Judges each sample between its two neighbours.

    A step or a ramp leaves it between them, and noise a little outside. One that sticks out four
    times as far as is typical takes the value of the nearer neighbour. The third such that comes
    soon after its like is a vibration, which would be given an offset if one side were cut.
    """

    _typical: int
    _memory: int
    _before: int
    _held: int
    _since: int
    _repeats: int
    _excess: int

    def __init__(self) -> None:
        self.glitches = 0
        self._typical = _MIN_TYPICAL
        self._memory = 1  # in half samples; short at first, to learn the noise soon
        self._before = 0
        self._held = 0
        self._since = _SOON
        self._repeats = self._excess = 0

    @urgent
    def prime(self, signal: int) -> None:
        """Take in one of the two samples that must come before the first output."""
        self._before = self._held
        self._held = signal

    @fast
    def sample(self, signal: int) -> int:
        held = self._held
        self._held = signal
        self._since = min(self._since + 1, _SOON)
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
            alike = (
                self._since < _SOON and excess >> 2 < self._excess and self._excess >> 2 < excess
            )
            self._repeats = self._repeats + 1 if alike else 0
            self._excess = excess
            self._since = 0
            if self._repeats >= 2:
                self._typical = excess >> 1
                return held
            if (excess - _COUNTED) // 12 > typical:
                self.glitches += 1
            excess = typical * 4
            held = neighbour
        if self._memory < _MEMORY:
            self._memory += 1
        self._typical = max(_MIN_TYPICAL, typical + (excess - typical) // (self._memory >> 1))
        return held
