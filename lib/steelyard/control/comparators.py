"""Eight comparators on weight or flow."""

from array import array

from steelyard.portable import const, fast
from steelyard.settings.schema.control import SIGNS, SOURCES
from steelyard.settings.schema.setpoints import setpoint_key
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints
    from steelyard.settings.settings import Settings
    from steelyard.weighing.reading import Reading

COUNT = const(8)
_FAR = const(0x3C000000)
_WHEN_STABLE = const(-1)  # in place of a delay
_NEGATIVE = const(1)  # as in SIGNS
_MAGNITUDE = const(2)


class Comparator:
    """Every mode is a band of values, with the comparison true either inside or outside it."""

    _low: int
    _high: int
    _slack: int
    _true_inside: int
    _on_wait_us: int
    _off_wait_us: int
    _sign: int
    _pulse_us: int
    _true: int
    _switched: int  # as `on`, but that it outlasts a pulse
    _since: int
    _on_since: int

    def __init__(self, number: int) -> None:
        self.bit = 1 << number - 1
        self.source = 0
        self.needs_tare = False
        self._key = f"comparator{number}."
        self.reset()

    def configure(self, settings: "Settings", setpoint: int) -> None:
        key = self._key
        mode = settings[key + "mode"]
        self._sign = SIGNS.index(settings[key + "sign"])
        low = high = setpoint
        if mode == "at-most":
            low = -_FAR
        elif mode == "at-least" and (setpoint or self._sign != _MAGNITUDE):
            high = _FAR
        elif mode in ("between", "outside"):
            low, high = sorted((low, settings[key + "value2"]))
        self._true_inside = int(mode not in ("not-equal", "outside"))
        slack = settings[key + "hysteresis"]
        if not self._true_inside:
            slack = -min(slack, (high - low) // 2)
        self._low = low
        self._high = high
        self._slack = slack
        self._off_wait_us = self._wait_us(settings, "off")
        self._on_wait_us = self._wait_us(settings, "on")
        pulse_us = settings[key + "pulse_ms"] * 1000
        if self._switched and bool(pulse_us) != bool(self._pulse_us):
            self.reset()
        self._pulse_us = pulse_us
        self._needs_stable: bool = settings[key + "needs_stable"]
        self.needs_tare = settings[key + "needs_tare"]
        self.source = SOURCES.index(settings[key + "source"])

    def _wait_us(self, settings: "Settings", edge: str) -> int:
        when = settings[self._key + edge + "_when"]
        if when == "delay":
            return int(settings[self._key + edge + "_delay_ms"]) * 1000
        return _WHEN_STABLE if when == "stable" else 0

    def reset(self) -> None:
        self.on = False
        self._true = self._switched = self._since = self._on_since = 0

    @fast
    def update(self, value: int, stable: bool, now: int, calm: "Ints") -> bool:
        """Narrows `calm` to the values that would change nothing. True if it waits to switch."""
        mirrored = self._sign == _NEGATIVE or (self._sign == _MAGNITUDE and value < 0)
        if mirrored:
            value = -value
        slack = self._slack * self._true
        inside = self._low - slack <= value <= self._high + slack
        if int(inside == self._true_inside) != self._true:
            self._true ^= 1
            self._since = now
            slack = self._slack * self._true
        low = self._low - slack
        high = self._high + slack
        least = high + 1 if value > high else low if value >= low else -_FAR
        most = low - 1 if value < low else high if value <= high else _FAR
        if self._sign == _MAGNITUDE and least <= 0:
            least = -most
        at = self.source
        calm[at] = max(calm[at], -most if mirrored else least)
        at += 4
        calm[at] = min(calm[at], -least if mirrored else most)
        if self._true == self._switched and not self._pulse_us:
            return False
        return self._switch(stable, now)

    def _switch(self, stable: bool, now: int) -> bool:
        if self.on and self._pulse_us and elapsed_us(now, self._on_since) >= self._pulse_us:
            self.on = False
        if self._true == self._switched:
            return self.on
        wait = self._on_wait_us if self._true else self._off_wait_us
        if not stable if wait == _WHEN_STABLE else elapsed_us(now, self._since) < wait:
            return True
        if self._needs_stable and not stable:
            return True
        self._switched = self._true
        self.on = bool(self._true)
        self._on_since = now
        return self._pulse_us > 0


class Comparators:
    """Most samples change nothing, and cost only a look at one range for each source."""

    def __init__(self) -> None:
        self.bits = 0
        """Bit 0 is comparator 1."""
        self._active: list[Comparator] = []
        self._calm_ranges = array("i", [0] * (2 * len(SOURCES)))  # the lows, then the highs
        self._tare = 0
        self._calm = False

    def configure(self, settings: "Settings") -> None:
        """A comparator keeps its state through a change of its settings: outputs do not blink."""
        before = {comparator.bit: comparator for comparator in self._active}
        self._active = []
        in_class = settings["setpoints.class"]
        for number in range(1, COUNT + 1):
            if settings[f"comparator{number}.mode"] == "off":
                continue
            setpoint = settings[setpoint_key(number, in_class)]
            if setpoint or not settings[f"comparator{number}.skip_zero"]:
                comparator = before.get(1 << number - 1) or Comparator(number)
                comparator.configure(settings, setpoint)
                self._active.append(comparator)
        self._calm = False

    def reset(self) -> None:
        for comparator in self._active:
            comparator.reset()
        self.bits = 0
        self._calm = False

    @fast
    def update(self, reading: "Reading", now: int) -> None:
        ranges: Ints = self._calm_ranges
        if not (
            self._calm
            and ranges[0] <= reading.weight <= ranges[4]
            and ranges[1] <= reading.net <= ranges[5]
            and ranges[2] <= reading.gross <= ranges[6]
            and ranges[3] <= reading.flow <= ranges[7]
            and int(reading.tare) == int(self._tare)
        ):
            self._compare(reading, now)

    @fast
    def _compare(self, reading: "Reading", now: int) -> None:
        ranges: Ints = self._calm_ranges
        for source in range(4):
            ranges[source] = -_FAR
            ranges[4 + source] = _FAR
        bits = 0
        self._calm = True
        self._tare = reading.tare
        for comparator in self._active:
            if comparator.needs_tare and not reading.tare:
                comparator.reset()
                continue
            source = comparator.source
            value = getattr(reading, SOURCES[source])
            if comparator.update(value, reading.stable, now, ranges):
                self._calm = False
            if comparator.on:
                bits |= comparator.bit
        self.bits = bits
