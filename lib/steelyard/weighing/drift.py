"""Takes out what temperature and creep add to the signal."""

from steelyard.portable import const, fast, resident
from steelyard.weighing.fixed import ONE, times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.scale import Scale

_TICK_US = const(250_000)
_TICKS_PER_MINUTE = const(240)
_FEWEST_TICKS = const(40)  # so that a sensor that comes back moves the weight only by degrees
_WAITING_TICKS = const(12)  # for the first temperature, which a sensor takes a second over
_PER_CENTIKELVIN = const(20_972)  # a kelvin is 2**21
_SIGNAL_LIMIT = const((1 << 27) - 1)


class _Follower:
    """Each step takes `value` 1/length of the way to its target. The remainder is carried."""

    def __init__(self) -> None:
        self.value = self._carry = 0
        self.length = 1

    @resident
    def step(self, target: int) -> int:
        gap = target - self.value + self._carry
        self._carry = gap % self.length
        self.value += gap // self.length
        return self.value


class Drift:
    """The cell is taken to follow the sensor's temperature, and its load, each with one lag.

    Without a temperature, the last one stands. A load that is on at the start is taken to have
    been there for long.
    """

    _zero_signal: int
    _gain: int
    _offset: int
    _waited_us: int

    def __init__(self, scale: "Scale") -> None:
        self.waiting = _WAITING_TICKS
        """Not 0 while the correction may yet jump."""
        self._scale = scale
        self._warmth = _Follower()
        self._crept = _Follower()
        self._target: int | None = None
        self._gain = self._offset = 0
        self._waited_us = _TICK_US

    def configure(self, settings: "Settings") -> None:
        scale = self._scale
        per_kelvin = settings["drift.zero_uvv"] * scale.converter.chip.counts_per_mvv * 16
        self._zero_factor = per_kelvin * 128 // 1_000_000
        self._span_factor = settings["drift.span_ppm"] * ONE * 128 // 10_000_000
        self._creep_factor = settings["drift.creep_percent"] * ONE // 100_000
        self._reference = settings["drift.reference_c"]
        self._warmth.length = max(_FEWEST_TICKS, settings["drift.lag_min"] * _TICKS_PER_MINUTE)
        self._crept.length = settings["drift.creep_min"] * _TICKS_PER_MINUTE
        self._zero_signal = scale.curve.zero_signal
        if not (self._zero_factor or self._span_factor):
            self.waiting = min(self.waiting, 1)

    @fast
    def sample(self, signal: int, period_us: int) -> int:
        load = max(-_SIGNAL_LIMIT, min(_SIGNAL_LIMIT, signal - self._zero_signal))
        self._waited_us += period_us
        if self._waited_us >= _TICK_US:
            self._waited_us = min(self._waited_us - _TICK_US, _TICK_US)
            self._tick(load)
        gain = self._gain
        signal -= self._offset + times(load, gain)
        return max(-_SIGNAL_LIMIT, min(_SIGNAL_LIMIT, signal))

    @resident
    def _tick(self, load: int) -> None:
        warmth = self._warmth
        temperature = self._scale.temperature
        if temperature is not None:
            self._target = temperature * _PER_CENTIKELVIN
        elif self._target is None:
            warmth.value = self._reference * _PER_CENTIKELVIN
        if self.waiting:
            self._crept.value = load
            self.waiting = max(self.waiting - 1, int(self._scale.awaits_temperature))
            if self._target is not None:
                warmth.value = self._target
                self.waiting = 0
        if self._target is not None:
            warmth.step(self._target)
        above = warmth.value - self._reference * _PER_CENTIKELVIN
        crept = self._crept.step(load)
        zero, span, creep = self._zero_factor, self._span_factor, self._creep_factor
        self._gain = times(span, above)
        self._offset = times(zero, above) + times(crept, creep)
