"""Eight comparators on weight or flow."""

from steelyard.portable import const
from steelyard.settings.schema.control import SOURCES
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings
    from steelyard.weighing.reading import Reading

COUNT = const(8)
_FAR = const(0x3FFFFFFF)
_WHEN_STABLE = const(-1)  # in place of a delay


class Comparator:
    """Every mode is a band of values, with the comparison true either inside or outside it."""

    def __init__(self, number: int) -> None:
        self.bit = 1 << number - 1
        self.source = 0
        self._key = f"comparator{number}."
        self.reset()

    def configure(self, settings: "Settings") -> None:
        key = self._key
        mode = settings[key + "mode"]
        low = high = settings[key + "value1"]
        if mode == "at-most":
            low = -_FAR
        elif mode == "at-least":
            high = _FAR
        elif mode in ("between", "outside"):
            low, high = sorted((low, settings[key + "value2"]))
        self._true_inside = mode not in ("not-equal", "outside")
        slack = settings[key + "hysteresis"]
        if not self._true_inside:
            slack = -min(slack, (high - low) // 2)
        # Each pair is looked up by whether the comparison is true.
        self._lows = (low, max(-_FAR, low - slack))
        self._highs = (high, min(_FAR, high + slack))
        self._waits_us = (self._wait_us(settings, "off"), self._wait_us(settings, "on"))
        self.source = SOURCES.index(settings[key + "source"])

    def _wait_us(self, settings: "Settings", edge: str) -> int:
        when = settings[self._key + edge + "_when"]
        if when == "delay":
            return int(settings[self._key + edge + "_delay_ms"]) * 1000
        return _WHEN_STABLE if when == "stable" else 0

    def reset(self) -> None:
        self.on = self.true = False
        self._since = 0

    def update(self, value: int, stable: bool, now: int) -> None:
        """Afterwards, nothing can change while the value stays from `calm_low` to `calm_high`."""
        true = self.true
        if (self._lows[true] <= value <= self._highs[true]) != (true == self._true_inside):
            self.true = true = not true
            self._since = now
        low = self._lows[true]
        high = self._highs[true]
        self.calm_low = high + 1 if value > high else low if value >= low else -_FAR
        self.calm_high = low - 1 if value < low else high if value <= high else _FAR
        if true != self.on:
            wait = self._waits_us[true]
            if stable if wait == _WHEN_STABLE else elapsed_us(now, self._since) >= wait:
                self.on = true


class Comparators:
    """Most samples change nothing, and cost only a look at one range for each source."""

    def __init__(self) -> None:
        self.bits = 0
        """Bit 0 is comparator 1."""
        self._active: list[Comparator] = []
        self._values = [0] * len(SOURCES)
        self._lows = [0] * len(SOURCES)
        self._highs = [0] * len(SOURCES)
        self._calm = False

    def configure(self, settings: "Settings") -> None:
        """A comparator keeps its state through a change of its settings: outputs do not blink."""
        before = {comparator.bit: comparator for comparator in self._active}
        self._active = []
        for number in range(1, COUNT + 1):
            if settings[f"comparator{number}.mode"] != "off":
                comparator = before.get(1 << number - 1) or Comparator(number)
                comparator.configure(settings)
                self._active.append(comparator)
        self._calm = False

    def reset(self) -> None:
        for comparator in self._active:
            comparator.reset()
        self.bits = 0
        self._calm = False

    def update(self, reading: "Reading", now: int) -> None:
        lows = self._lows
        highs = self._highs
        if (
            self._calm
            and lows[0] <= reading.weight <= highs[0]
            and lows[1] <= reading.net <= highs[1]
            and lows[2] <= reading.gross <= highs[2]
            and lows[3] <= reading.flow <= highs[3]
        ):
            return
        values = self._values
        values[0] = reading.weight
        values[1] = reading.net
        values[2] = reading.gross
        values[3] = reading.flow
        for source in range(4):
            lows[source] = -_FAR
            highs[source] = _FAR
        bits = 0
        self._calm = True
        for comparator in self._active:
            source = comparator.source
            comparator.update(values[source], reading.stable, now)
            lows[source] = max(lows[source], comparator.calm_low)
            highs[source] = min(highs[source], comparator.calm_high)
            if comparator.on:
                bits |= comparator.bit
            if comparator.on != comparator.true:
                self._calm = False
        self.bits = bits
