"""The filters that are not on by default: plain low-pass, and steady-state."""

from steelyard.portable import const, fast, resident
from steelyard.weighing.adaptive import level_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings

_STEADY_FACTOR = const(4)


class _Average:
    """Each sample moves `value` by 1/length of the way towards it; the remainder is carried."""

    _carry: int

    def __init__(self) -> None:
        self.jump(0)

    @resident
    def jump(self, signal: int) -> None:
        self.value = signal
        self._carry = 0

    @fast
    def sample(self, signal: int, length: int) -> int:
        value = self.value
        gap = signal - value + (self._carry if self._carry < length else 0)
        step = gap // length
        self._carry = gap - step * length
        self.value = value = value + step
        return value


class LowPass:
    """Two equal means in a row: no overshoot, and the same response whatever the load does."""

    def __init__(self) -> None:
        self._first = _Average()
        self._second = _Average()
        self._length = 1

    @resident
    def configure(self, level: int, period_us: int, signal_per_d: int) -> None:
        self._length = 1 + level_length(level, period_us) // 4

    @resident
    def restart(self, signal: int) -> None:
        self._first.jump(signal)
        self._second.jump(signal)

    @resident
    def sample(self, signal: int) -> int:
        return self._second.sample(self._first.sample(signal, self._length), self._length)


class Steady:
    """Once the signal has stayed within a band for a while, averages it four times as long."""

    def __init__(self) -> None:
        self._average = _Average()
        self._band = 0
        self._wait = 1
        self._samples = 0

    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        self._band = min(settings["filter.steady_d"] * signal_per_d, 1 << 28)
        self._level: int = settings["filter.level"]

    @resident
    def set_period(self, period_us: int) -> None:
        self._wait = max(level_length(self._level, period_us), 1_000_000 // period_us)

    @resident
    def restart(self, signal: int) -> None:
        self._average.jump(signal)
        self._samples = 0

    @resident
    def sample(self, signal: int) -> int:
        if abs(signal - self._average.value) > self._band:
            self.restart(signal)
        wait = self._wait
        self._samples = min(self._samples + 1, wait + wait * _STEADY_FACTOR)
        if self._samples <= wait:
            return signal
        return self._average.sample(signal, self._samples - wait)
