"""The simulated board's temperature sensor."""

from steelyard.instrument.thermometer import NO_ANSWER, NOT_YET
from steelyard.ticks import elapsed_us

_PERIOD_US = 800_000


class Thermometer:
    def __init__(self) -> None:
        self.celsius: float | None = 20.0
        """None unplugs it."""
        self._read_at = 0

    def read(self, now: int) -> int:
        if 0 <= elapsed_us(now, self._read_at) < _PERIOD_US:
            return NOT_YET
        self._read_at = now
        return NO_ANSWER if self.celsius is None else round(round(self.celsius * 16) * 6.25)
