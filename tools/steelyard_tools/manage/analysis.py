"""Measures a stretch of samples from a scale at rest."""

import cmath
import itertools
import math
import statistics
from dataclasses import dataclass

from steelyard_tools.replay.pipeline import Pipeline

MIN_SAMPLES = 32
_LOWEST_VIBRATION_CYCLES = 5  # in the whole stretch; anything slower is drift


@dataclass(frozen=True)
class Vibration:
    hertz: float
    counts: float


@dataclass(frozen=True)
class Analysis:
    """In counts."""

    rate_hz: float
    level: float
    noise: float
    drift_per_minute: float
    """0 if it cannot be told from the noise."""
    glitches: int
    vibration: Vibration | None
    residue: list[int]
    """The samples without glitches and drift."""

    def filtered_noise(self, settings: list[tuple[str, str]], counts_per_d: float | None) -> float:
        """The second of two passes, by when the filter has learnt the noise."""
        per_d = max(1, min(4000, counts_per_d or 100))  # the filter's length depends on it
        pipeline = Pipeline(self.rate_hz, per_d, settings, self.residue[0])
        output = [pipeline.feed(n).signal / 16 for n in (*self.residue[::-1], *self.residue)]
        return statistics.pstdev(output[len(self.residue) :])


def _without_glitches(samples: list[int]) -> list[int]:
    limit = 20 * max(2, statistics.median(abs(b - a) for a, b in itertools.pairwise(samples)))
    padded = [samples[1], *samples, samples[-2]]
    medians = (sorted(padded[i : i + 3])[1] for i in range(len(samples)))
    return [m if abs(n - m) > limit else n for n, m in zip(samples, medians, strict=True)]


def _spectrum(values: list[complex]) -> list[complex]:
    if len(values) == 1:
        return values
    even, odd = _spectrum(values[::2]), _spectrum(values[1::2])
    turned = [cmath.exp(-2j * math.pi * k / len(values)) * term for k, term in enumerate(odd)]
    return [a + sign * b for sign in (1, -1) for a, b in zip(even, turned, strict=True)]


def _vibration(residue: list[float], rate_hz: float) -> Vibration | None:
    """The strongest frequency, if it stands well out of those around it."""
    count = len(residue)
    size = 4 << (count - 1).bit_length()  # padded, for a finer scale of frequencies
    windowed = [x * math.sin(math.pi * (i + 0.5) / count) ** 2 + 0j for i, x in enumerate(residue)]
    spectrum = _spectrum(windowed + [0j] * (size - count))
    amplitudes = [4 * abs(term) / count for term in spectrum[: size // 2]]
    cycle = size // count
    peak = max(range(_LOWEST_VIBRATION_CYCLES * cycle, size // 2), key=amplitudes.__getitem__)
    around = statistics.median(amplitudes[max(0, peak - 20 * cycle) : peak + 20 * cycle])
    if amplitudes[peak] <= max(6 * around, 2):
        return None
    return Vibration(peak * rate_hz / size, amplitudes[peak])


def analyse(samples: list[int], rate_hz: float) -> Analysis:
    clean = _without_glitches(samples)
    slope, start = statistics.linear_regression(range(len(clean)), clean)
    residue = [n - start - slope * i for i, n in enumerate(clean)]
    noise = statistics.pstdev(residue)
    # The slope's standard error is noise * sqrt(12 / n**3); real noise is not white, so allow five.
    certain = abs(slope) > 5 * noise * math.sqrt(12 / len(clean) ** 3)
    return Analysis(
        rate_hz,
        statistics.fmean(clean),
        noise,
        slope * rate_hz * 60 if certain else 0,
        sum(a != b for a, b in zip(samples, clean, strict=True)),
        _vibration(residue, rate_hz),
        [round(x) + 100_000 for x in residue],
    )
