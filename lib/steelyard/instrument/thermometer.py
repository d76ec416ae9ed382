"""Hands a board's temperature to its scales, and says when the sensor goes missing."""

from steelyard.portable import const, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Thermometer
    from steelyard.instrument.instrument import Instrument

# What `Thermometer.read` returns in place of a temperature.
NOT_YET = const(100_000)
NO_ANSWER = const(100_001)

_MOST_MISSES = const(3)


class Temperature:
    name = "temperature"

    def __init__(self, instrument: "Instrument", sensor: "Thermometer") -> None:
        self._instrument = instrument
        self._sensor = sensor
        self._misses = 0
        for scale in instrument.scales:
            scale.awaits_temperature = True

    @resident
    def poll(self, now: int) -> None:
        value = self._sensor.read(now)
        if value == NOT_YET:
            return
        was_missing = self._misses == _MOST_MISSES
        self._misses = min(self._misses + 1, _MOST_MISSES) if value == NO_ANSWER else 0
        missing = self._misses == _MOST_MISSES
        if missing or not self._misses:
            for scale in self._instrument.scales:
                scale.temperature = None if missing else value
                scale.awaits_temperature = False
        if missing != was_missing:
            self._instrument.log("The temperature sensor is " + ("missing" if missing else "back"))

    def recover(self) -> None:
        pass
