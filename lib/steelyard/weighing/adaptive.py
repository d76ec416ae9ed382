"""The adaptive filter: quick on a load change, long and quiet at rest."""

from steelyard.portable import const, fast, urgent
from steelyard.weighing.noise import NoiseMeter

# Samples averaged at each level. Above 80 samples/s a level lasts as long as it does at 80.
_LENGTHS = (1, 4, 8, 16, 24, 36, 52, 80, 120, 192)
_REFERENCE_PERIOD_US = const(12_500)
_CALM_D = const(3)  # of swing, that the usual length leaves stable
_SHAKEN_LEVEL = const(4)
_SHAKEN_US = const(2_400_000)


def level_length(level: int, period_us: int) -> int:
    length = _LENGTHS[level]
    return max(length, length * _REFERENCE_PERIOD_US // period_us) if level else 1


class Adaptive:
    """A mean that lengthens by one sample at a time while the signal stays within its noise.

    A sample far outside the noise is a load change: the mean starts again from it. A smaller
    but lasting lag shortens the mean by degrees and then holds its length, so a pour is
    followed at a steady distance, with no steps. A second, shorter mean takes out the vibration
    that the first lets through.

    Each mean carries the remainder of its division, or it would never close a small gap.
    """

    _usual: int
    _longest: int
    _most: int
    _calm_swing: int
    _length: int
    _lag: int
    _swing: int
    _first: int
    _first_carry: int
    _second: int
    _second_carry: int

    def __init__(self) -> None:
        self._noise = NoiseMeter()
        self._swing = self._noise.swing
        self._usual = self._longest = self._most = self._calm_swing = 1
        self.restart(0)

    @urgent
    def configure(self, level: int, period_us: int, signal_per_d: int) -> None:
        self._usual = level_length(level, period_us)
        self._most = max(self._usual, _SHAKEN_US // period_us if level >= _SHAKEN_LEVEL else 0)
        self._calm_swing = max(4, min(signal_per_d, 1 << 26) * _CALM_D)
        self._noise.set_period(period_us)
        self._suit_the_swing()

    @fast
    def _suit_the_swing(self) -> None:
        """Under vibration, the mean may grow in proportion."""
        self._swing = self._noise.swing
        quarters = max(4, min(self._swing // (self._calm_swing >> 2), 64))
        self._longest = min(self._usual * quarters >> 2, self._most)
        self._length = min(self._length, self._longest)

    @urgent
    def restart(self, signal: int) -> None:
        self._noise.restart(signal)
        self._first = self._second = signal
        self._first_carry = self._second_carry = self._lag = 0
        self._length = 1

    @fast
    def sample(self, signal: int) -> int:
        if self._noise.sample(signal):
            self._suit_the_swing()
        limit = self._swing - (self._swing >> 3)
        error = signal - self._first
        length = self._length
        lag = self._lag + ((error - self._lag) >> 2)
        if abs(error) > self._swing * 2:
            length = 1
            lag = limit if error > 0 else -limit
        elif abs(lag) * 2 <= limit:
            length = min(length + 1, self._longest)
        elif min(lag, error) > limit or max(lag, error) < -limit:
            length = max(1, length * 3 >> 2)
        self._length = length
        self._lag = lag

        gap = error + (self._first_carry if self._first_carry < length else 0)
        step = gap // length
        self._first_carry = gap - step * length
        self._first += step

        length = 1 + (length >> 2)
        gap = (
            self._first - self._second + (self._second_carry if self._second_carry < length else 0)
        )
        step = gap // length
        self._second_carry = gap - step * length
        self._second += step
        return self._second
