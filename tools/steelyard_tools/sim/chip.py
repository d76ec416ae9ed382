"""An HX711 as its driver presents it, with the faults that wiring can have."""

from steelyard.ticks import MASK, elapsed_us
from steelyard.weighing.converter import HIGHEST, LOWEST, NO_SAMPLE, OUT_OF_STEP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

FAULTS = ("unplugged", "stuck-low", "saturated", "none")


class SimulatedChip:
    counts_per_mvv = 2147484
    settle_samples = 4
    depth = 8

    def __init__(
        self, convert: "Callable[[float, int], int]", rates: "tuple[int, ...]" = (10, 80)
    ) -> None:
        self.fault = "none"
        self.rate_hz = rates[-1]
        self.period_us = 1_000_000 // self.rate_hz
        self._convert = convert
        self._rates = rates
        self._waiting: list[int] = []
        self._converted = 0

    def select_rate(self, rate_hz: int) -> None:
        nearest = min(self._rates, key=lambda rate: abs(rate - rate_hz))
        if nearest != self.rate_hz:
            self.rate_hz = nearest
            self.period_us = 1_000_000 // nearest

    def reset(self, now: int) -> None:
        self._waiting.clear()
        self._converted = now

    def read(self, now: int) -> int:
        while elapsed_us(now, self._converted) >= self.period_us:
            self._converted = (self._converted + self.period_us) & MASK
            counts = self._convert(self.period_us / 1e6, self.counts_per_mvv)
            if self.fault != "unplugged" and len(self._waiting) < self.depth:
                self._waiting.append(HIGHEST if self.fault == "saturated" else counts)
        if self.fault == "stuck-low":
            return OUT_OF_STEP
        if not self._waiting:
            return NO_SAMPLE
        return max(LOWEST, min(HIGHEST, self._waiting.pop(0)))
