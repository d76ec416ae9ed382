"""`filter.mode=live-load`: weighs an animal or a person that keeps moving, and holds the result."""

from steelyard.portable import const, fast, resident
from steelyard.weighing.curve import FINE
from steelyard.weighing.motion import AT_REST, MOVING, UNJUDGED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale

_QUICK_US = const(100_000)
_GONE_US = const(400_000)


class LiveLoad:
    """A bell-shaped mean over the set time, which begins when the load has stopped rising.

    The means go on while a result is held. If one is well away from it, the weighing begins again,
    so that a second animal cannot hide behind the first one's weight.
    """

    _threshold: int
    _time_us: int
    _period_us: int
    _length: int
    _quick: int
    _level: int
    _away_us: int
    _taken: int
    _weights: int
    _mean: int
    _carry: int
    _held: int

    def __init__(self, scale: "Scale") -> None:
        self.results = 0
        """It counts them, and wraps."""
        self._scale = scale
        self._time_us = self._period_us = self._length = self._threshold = 1
        self.restart(0)

    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        self._threshold = settings["filter.live_threshold_d"] * FINE
        self._time_us = settings["filter.live_time_ms"] * 1000

    @resident
    def set_period(self, period_us: int) -> None:
        self._period_us = period_us
        self._length = max(1, self._time_us // period_us)

    @resident
    def restart(self, signal: int) -> None:
        self.active = False
        self.verdict = UNJUDGED
        self._quick = self._held = signal
        self._begin(0)

    @fast
    def sample(self, raw: int, smoothed: int) -> int:
        signal = int(self._scale.filter.unsmoothed)
        self._quick += (signal - self._quick) // (1 + _QUICK_US // self._period_us)
        load = int(self._scale.net_fine_of(self._quick))
        if self.verdict == AT_REST and self._scale.net_fine_of(self._held) != self._level:
            self._begin(0)  # a tare or a zero has come
        level = self._level
        if not level:
            if load < self._threshold:
                return smoothed
            self._begin(load)
        elif self.verdict == MOVING and load - level > level >> 2:
            self._begin(load)
        elif load < self._threshold or abs(load - level) > level >> 1:
            self._away_us += self._period_us
            if self._away_us >= _GONE_US:
                self._begin(load if load >= self._threshold else 0)
        else:
            self._away_us = 0
        if not self._level:
            return smoothed
        self._add(signal)
        return self._held if self.verdict == AT_REST else smoothed

    @resident
    def _begin(self, level: int) -> None:
        self._level = level
        self.active = level > 0
        self.verdict = MOVING if level else UNJUDGED
        self._away_us = self._taken = self._weights = self._mean = self._carry = 0

    @fast
    def _add(self, signal: int) -> None:
        self._taken += 1
        phase = min(self._taken * 256 // (self._length + 1), 256)
        weight = phase * (256 - phase)
        weight = (weight * weight >> 21) + 1 >> 1
        if weight:
            weights = self._weights = self._weights + weight
            gap = signal - self._mean
            whole = gap // weights
            rest = (gap - whole * weights) * weight + self._carry
            self._carry = rest % weights
            self._mean += whole * weight + rest // weights
        if self._taken >= self._length:
            self._finish()

    @resident
    def _finish(self) -> None:
        load = self._scale.net_fine_of(self._mean)
        if load < self._threshold:
            self._begin(0)
        elif self.verdict == MOVING:
            self._begin_with(self._mean, load)
            self.results = (self.results + 1) & 0xFFFF
        elif abs(load - self._level) > max(self._threshold, load >> 4):
            self._begin(load)
        else:
            self._begin_with(self._held, self._level)

    def _begin_with(self, held: int, level: int) -> None:
        self._begin(level)
        self._held = held
        self.verdict = AT_REST
