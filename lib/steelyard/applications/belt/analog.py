"""The analog output as a belt uses it: rate, load or speed, delayed and damped."""

from array import array

from steelyard.applications.belt.meter import LOAD, RATE, SPEED, TICK_MS, Damper
from steelyard.applications.belt.speed import pulses_in
from steelyard.applications.belt.units import FIGURES, Overlay
from steelyard.applications.belt.wide import Wide
from steelyard.portable import const, resident
from steelyard.weighing.fixed import times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.belt.meter import Meter
    from steelyard.settings.settings import Changes
    from steelyard.settings.units import Values

_FULL = const(100_000)
_SLOTS = const(100)
_UNKNOWN = const(0x3FFFFFFF)


class _Delay:
    """Gives back what it was given `length` earlier, to a hundredth of that."""

    def __init__(self, length: int, least: int) -> None:
        self.length = length
        self._slots = array("i", [0] * min(_SLOTS, length // least))
        self._at = self._gone = self._out = 0

    @resident
    def passed(self, value: int, moved: int) -> int:
        count = len(self._slots)
        if not count:
            return value
        self._gone += min(moved, self.length) * count
        while self._gone >= self.length:
            self._gone -= self.length
            self._out = self._slots[self._at]
            self._slots[self._at] = value
            self._at = (self._at + 1) % count
        return self._out


class Source:
    """It stands in for the scale's reading. The output keeps its mode, levels and trim."""

    def __init__(self, meter: "Meter") -> None:
        self.flow = _UNKNOWN
        """The value, under the name that the output is told to look for."""
        self._meter = meter
        self._by_travel = self._by_time = _Delay(0, 1)
        self._scratch = Wide()

    @property
    def valid(self) -> bool:
        return self._meter.valid and self.flow != _UNKNOWN

    def overlay(self, settings: "Values") -> Overlay:
        """The settings as the output is to see them."""
        ours: Changes = {
            "analog.source": "flow",
            "analog.zero_weight": _FULL if self._reversed else 0,
            "analog.full_weight": 0 if self._reversed else _FULL,
        }
        for name in ("middle_weight", "underload_level", "overload_level"):
            ours["analog." + name] = None
        return Overlay(settings, ours)

    def configure(self, settings: "Values") -> None:
        """What is on its way through a delay stays there."""
        self._reversed = settings["belt_analog.reversed"]
        self._figure = FIGURES.index(settings["belt_analog.source"])
        self._to_share = self._meter.to_share(self._figure, _FULL)
        self._damper = Damper(settings["belt_analog.damping_s"], self.flow)
        pulses = pulses_in(settings, settings["belt_analog.delay_m"])
        if pulses != self._by_travel.length:
            self._by_travel = _Delay(pulses, 1)
        if settings["belt_analog.delay_s"] * 1000 != self._by_time.length:
            self._by_time = _Delay(settings["belt_analog.delay_s"] * 1000, TICK_MS)

    @resident
    def tick(self, pulses: int, ms: int) -> None:
        meter = self._meter
        speed = meter.figures[SPEED]
        load = meter.counted_load if self._figure == RATE else meter.figures[LOAD]
        value = self._by_travel.passed(load if meter.valid else _UNKNOWN, pulses)
        if self._figure == SPEED:
            value = speed if meter.valid else _UNKNOWN
        if value != _UNKNOWN:
            scratch = self._scratch
            scratch.product(self._to_share, times(value, speed) if self._figure == RATE else value)
            value = scratch.whole()
        value = self._by_time.passed(value, ms)
        if self.flow == _UNKNOWN and value != _UNKNOWN:
            self._damper.value = value
        self.flow = value if value == _UNKNOWN else self._damper.follow(value)
