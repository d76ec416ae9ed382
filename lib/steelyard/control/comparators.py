"""Eight comparators on weight or flow."""

from array import array

from steelyard.portable import const, fast, resident
from steelyard.settings.schema.control import SIGNS, SOURCES
from steelyard.settings.schema.setpoints import setpoint_key
from steelyard.ticks import elapsed_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hold import Swap
    from steelyard.portable import Ints
    from steelyard.settings.settings import Snapshot
    from steelyard.weighing.reading import Reading

COUNT = const(8)
_FAR = const(0x3C000000)
_WHEN_STABLE = const(-1)  # in place of a delay
_NEGATIVE = const(1)  # as in SIGNS
_MAGNITUDE = const(2)
_WEIGHTS = const(3)  # the first of SOURCES
_NEAR_S = const(3)


def _wait_us(settings: "Snapshot", edge: str) -> int:
    when = settings[edge + "_when"]
    if when == "delay":
        return int(settings[edge + "_delay_ms"]) * 1000
    return _WHEN_STABLE if when == "stable" else 0


class Comparator:
    """Every mode is a band of values, with the comparison true either inside or outside it."""

    on: bool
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

    def __init__(self, number: int, settings: "Snapshot", setpoint: int) -> None:
        self.bit = 1 << number - 1
        self.reset()
        key = f"comparator{number}."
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
        self._off_wait_us = _wait_us(settings, key + "off")
        self._on_wait_us = _wait_us(settings, key + "on")
        self._pulse_us = settings[key + "pulse_ms"] * 1000
        self._needs_stable: bool = settings[key + "needs_stable"]
        self.needs_tare = settings[key + "needs_tare"]
        self.source = SOURCES.index(settings[key + "source"])

    def go_on_from(self, old: "Comparator") -> None:
        """It keeps its state through a change of its settings, so that outputs do not blink."""
        true, switched, since, on_since, pulsed = old.state()
        if not switched or pulsed == bool(self._pulse_us):
            self.on = old.on
            self._true = true
            self._switched = switched
            self._since = since
            self._on_since = on_since

    def state(self) -> "tuple[int, int, int, int, bool]":
        return self._true, self._switched, self._since, self._on_since, bool(self._pulse_us)

    @resident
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

    def prepare(self, settings: "Snapshot") -> "Swap":
        active = []
        in_class = settings["setpoints.class"]
        for number in range(1, COUNT + 1):
            if settings[f"comparator{number}.mode"] == "off":
                continue
            setpoint = settings[setpoint_key(number, in_class)]
            if setpoint or not settings[f"comparator{number}.skip_zero"]:
                active.append(Comparator(number, settings, setpoint))
        kept = [(new, old) for new in active for old in self._active if old.bit == new.bit]

        def swap() -> None:
            for new, old in kept:
                new.go_on_from(old)
            self._active = active
            self._calm = False

        return swap

    @resident
    def near_limit(self, reading: "Reading", flow_seconds: int) -> bool:
        """Whether the weight is on its way to a limit, and fast or near enough for it to matter."""
        reach = abs(reading.flow) // (flow_seconds // _NEAR_S)
        for source in range(_WEIGHTS if reading.flow else 0):
            limit = self._calm_ranges[4 + source if reading.flow > 0 else source]
            near = abs(limit - getattr(reading, SOURCES[source])) <= reach
            # The flow is slow to show its full size, so in motion any limit ahead counts.
            if abs(limit) < _FAR and (near or not reading.stable):
                return True
        return False

    @resident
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
