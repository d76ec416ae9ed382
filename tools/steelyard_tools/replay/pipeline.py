"""The firmware's Scale, fed from a recording."""

import itertools
import statistics

from steelyard.settings import text
from steelyard.settings.settings import Settings
from steelyard.settings.units import division_mass
from steelyard.ticks import MASK
from steelyard.weighing.converter import HIGHEST, LOWEST, NO_SAMPLE
from steelyard.weighing.reading import Reading
from steelyard.weighing.scale import MAX_SHOWN, Scale

_COUNTS_PER_MVV = 2_147_484  # as an HX711; it matters only to settings given in mV/V


class _NoFlash:
    def read(self, name: str) -> bytes | None:
        return None

    def write(self, name: str, data: bytes) -> None:
        pass


class _RecordedChip:
    counts_per_mvv = _COUNTS_PER_MVV
    settle_samples = 0
    depth = 8

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz: int = rate_hz  # type: ignore[assignment]  # exact, so nothing has to settle
        self.waiting = NO_SAMPLE

    def read(self, now: int) -> int:
        counts, self.waiting = self.waiting, NO_SAMPLE
        return counts

    def reset(self, now: int) -> None:
        pass

    def select_rate(self, rate_hz: int) -> None:
        pass


class Pipeline:
    def __init__(
        self,
        rate_hz: float,
        counts_per_division: float,
        assignments: list[tuple[str, str]],
        zero_counts: float = 0,
    ) -> None:
        self.settings = settings = Settings(_NoFlash())
        settings.update({"scale.capacity": MAX_SHOWN})
        text.apply(settings, assignments)
        pvv = 10**9 / _COUNTS_PER_MVV
        point = [round(counts_per_division * pvv * 10**6), division_mass(settings) * 10**6]
        settings.update(
            {"calibration.zero_mvv": round(zero_counts * pvv), "calibration.points": [point]}
        )
        text.apply(settings, assignments)  # a calibration given with --set wins
        self._chip = _RecordedChip(rate_hz)
        self._period_us = int(1e6 // rate_hz)
        self._now = 0
        self.scale = Scale(settings, self._chip, 0)

    def prime(self, head: list[int]) -> None:
        """Give the glitch gate its two samples, so that the first row has a weight."""
        for _ in range(2):
            self.feed(statistics.median_low(head[:3]))

    def feed(self, counts: int) -> Reading:
        self._now = (self._now + self._period_us) & MASK
        self._chip.waiting = counts
        while self.scale.poll(self._now):
            pass
        return self.scale.reading


def quiet_division(head: list[int]) -> int:
    """Counts in a division that is about four times the noise."""
    steps = [abs(after - before) for before, after in itertools.pairwise(head)] or [0]
    return max(2, round(4 * statistics.median(steps)))


def settled_start(head: list[int], rate_hz: float, counts_per_division: float) -> float:
    """The filtered counts when the default settings first call them stable."""
    pipeline = Pipeline(rate_hz, counts_per_division, [])
    for counts in head:
        reading = pipeline.feed(counts)
        if reading.stable:
            return reading.signal / 16
    first_second = [counts for counts in head if LOWEST < counts < HIGHEST][: int(rate_hz) + 3]
    return statistics.median(first_second or [0])
