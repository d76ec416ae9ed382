"""Measures noise and vibration without mistaking a load change for them."""

from steelyard.portable import const, fast, urgent

_MIN_SWING = const(48)  # sixteenths of a count
_FIRST_GUESS = const(96 * 16)  # about an HX711's; the first block replaces it
_MIN_BLOCK = const(16)
_BLOCK_US = const(500_000)
_MEMORY = const(8)  # blocks
_PATIENCE = const(4)  # blocks that a larger swing must outlast before it counts as noise


class NoiseMeter:
    """`swing` is how far the signal goes both up and down within a block of samples.

    A step or a pour goes one way only, so it adds nothing. Ringing and handling do, but pass.
    For white noise the swing is three to five standard deviations.
    """

    _high: int
    _low: int
    _rise: int
    _fall: int
    _left: int
    _first: int
    _block: int
    _full_block: int
    _blocks: int
    _patience: int
    _loud_blocks: int

    def __init__(self) -> None:
        self.swing = _FIRST_GUESS
        self._block = self._full_block = _MIN_BLOCK
        self._blocks = 0
        self._patience = 0  # none at first, when nothing is known
        self._loud_blocks = 0
        self._least_loud = 0
        self.restart(0)

    @urgent
    def set_period(self, period_us: int) -> None:
        self._full_block = max(_MIN_BLOCK, _BLOCK_US // period_us)

    @fast
    def restart(self, signal: int) -> None:
        self._first = self._high = self._low = signal
        self._rise = self._fall = 0
        self._left = self._block

    @fast
    def sample(self, signal: int) -> bool:
        """True when a block has ended, and `swing` may have changed."""
        below = self._high - signal
        if below < 0:
            self._high = signal
        elif below > self._fall:
            self._fall = below
        above = signal - self._low
        if above < 0:
            self._low = signal
        elif above > self._rise:
            self._rise = above
        self._left -= 1
        if self._left:
            return False
        self._end_block(signal)
        return True

    @fast
    def _end_block(self, signal: int) -> None:
        seen = min(self._rise, self._fall)
        if abs(signal - self._first) - seen > seen + self.swing:
            self._loud_blocks = 0  # the load changed: a pour hides noise, and overshoot is none
        elif seen >> 1 > self.swing:
            self._hear_loud(seen)
        else:
            self._learn(seen, max(self._rise, self._fall))
        self._patience = min(self._patience + 1, _PATIENCE if self._blocks else 1)
        self._block = min(self._block * 2, self._full_block)  # short at first, to learn soon
        self.restart(signal)

    @urgent
    def _hear_loud(self, seen: int) -> None:
        if not self._loud_blocks or not seen // 3 <= self._least_loud <= seen * 2:
            self._loud_blocks = 0  # ringing dies away, but noise goes on alike
            self._least_loud = seen
        self._least_loud = min(self._least_loud, seen)
        self._loud_blocks += 1
        if self._loud_blocks > self._patience:
            self._start_over(self._least_loud)

    @fast
    def _learn(self, seen: int, travel: int) -> None:
        swing = self.swing
        self._loud_blocks = 0
        if travel < swing // 3:
            self._start_over(travel)
        else:
            self._blocks = min(self._blocks + 1, _MEMORY)
            self.swing = max(_MIN_SWING, swing + (seen - swing) // self._blocks)

    def _start_over(self, swing: int) -> None:
        self.swing = max(_MIN_SWING, swing)
        self._blocks = 1
        self._loud_blocks = 0
