"""The smoothing filters: adaptive, plain low-pass, and steady-state."""

from steelyard.portable import const
from steelyard.weighing.average import Average
from steelyard.weighing.noise import NoiseMeter

# Samples averaged at each level. Above 80 samples/s a level lasts as long as it does at 80.
_LENGTHS = (1, 4, 8, 16, 24, 36, 52, 80, 120, 192)
_REFERENCE_PERIOD_US = const(12_500)
_STEADY_FACTOR = const(4)


def level_length(level: int, period_us: int) -> int:
    length = _LENGTHS[level]
    return max(length, length * _REFERENCE_PERIOD_US // period_us) if level else 1


class LowPass:
    """Two equal means in a row: no overshoot, and the same response whatever the load does."""

    def __init__(self) -> None:
        self._first = Average()
        self._second = Average()
        self._length = 1

    def configure(self, level: int, period_us: int) -> None:
        self._length = 1 + level_length(level, period_us) // 4

    def restart(self, signal: int) -> None:
        self._first.jump(signal)
        self._second.jump(signal)

    def sample(self, signal: int) -> int:
        return self._second.sample(self._first.sample(signal, self._length), self._length)


class Adaptive:
    """A mean that lengthens by one sample at a time while the signal stays within its noise.

    A sample far outside the noise is a load change: the mean starts again from it. A smaller
    but lasting lag shortens the mean by degrees and then holds its length, so a pour is
    followed at a steady distance, with no steps.
    """

    def __init__(self) -> None:
        self.noise = NoiseMeter()
        self._first = Average()
        self._second = Average()
        self._longest = 1
        self._length = 1
        self._lag = 0
        self._set_limits()

    def configure(self, level: int, period_us: int) -> None:
        self._longest = level_length(level, period_us)
        self._length = min(self._length, self._longest)
        self.noise.set_period(period_us)

    def restart(self, signal: int) -> None:
        self.noise.restart(signal)
        self._jump(signal, 0)

    def sample(self, signal: int) -> int:
        if self.noise.sample(signal):
            self._set_limits()
        error = signal - self._first.value
        if not -self._jump_limit <= error <= self._jump_limit:
            self._jump(signal, self._lag_limit if error > 0 else -self._lag_limit)
            return signal
        length = self._length
        self._lag = lag = self._lag + ((error - self._lag) >> 2)
        limit = self._lag_limit
        if -limit <= lag * 2 <= limit:
            if length < self._longest:
                self._length = length = length + 1
        elif min(lag, error) > limit or max(lag, error) < -limit:
            self._length = length = max(1, length * 3 >> 2)
        # The second, shorter mean takes out the vibration that the first lets through.
        return self._second.sample(self._first.sample(signal, length), 1 + (length >> 2))

    def _jump(self, signal: int, lag: int) -> None:
        self._first.jump(signal)
        self._second.jump(signal)
        self._length = 1
        self._lag = lag

    def _set_limits(self) -> None:
        swing = self.noise.swing
        self._jump_limit = swing * 2
        self._lag_limit = swing - (swing >> 3)


class Steady:
    """Once the signal has stayed within a band for a while, averages it four times as long."""

    def __init__(self) -> None:
        self._average = Average()
        self._band = 0
        self._wait = 1
        self._samples = 0

    def configure(self, band: int, level: int, period_us: int) -> None:
        self._band = band
        self._wait = max(level_length(level, period_us), 1_000_000 // period_us)

    def restart(self, signal: int) -> None:
        self._average.jump(signal)
        self._samples = 0

    def sample(self, signal: int) -> int:
        if abs(signal - self._average.value) > self._band:
            self.restart(signal)
        wait = self._wait
        self._samples = min(self._samples + 1, wait + wait * _STEADY_FACTOR)
        if self._samples <= wait:
            return signal
        return self._average.sample(signal, self._samples - wait)
