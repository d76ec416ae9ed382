"""Generated signals, in counts, each with the true load beside it."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

COUNTS_PER_D = 154
NOISE_COUNTS = 39
REST_COUNTS = 100_000
QUIET_S = 12
"""Each signal is at rest for this long, and then does its thing for as long again."""


@dataclass(frozen=True)
class Signal:
    rate_hz: float
    counts: list[int]
    truth: list[float]

    @property
    def event(self) -> int:
        return round(QUIET_S * self.rate_hz)


def _nothing(t: float) -> float:
    return 0


# The load and the disturbance, in divisions, by seconds from the event.
SHAPES: dict[str, tuple[Callable[[float], float], Callable[[float], float]]] = {
    "rest": (_nothing, _nothing),
    "step": (lambda t: 1000, _nothing),
    "small step": (lambda t: 5, _nothing),
    "ringing": (lambda t: 1000, lambda t: -1000 * math.exp(-5 * t) * math.cos(2 * math.pi * 3 * t)),
    "pour": (lambda t: 20 * t, _nothing),
    "vibration": (_nothing, lambda t: 10 * math.sin(2 * math.pi * 3.7 * t)),
    "glitches": (_nothing, _nothing),
}


def generate(shape: str, rate_hz: float) -> Signal:
    load, disturbance = SHAPES[shape]
    noise = random.Random(1)
    event = round(QUIET_S * rate_hz)
    counts, truth = [], []
    for i in range(-event, event):
        t = i / rate_hz
        truth.append(REST_COUNTS + (load(t) * COUNTS_PER_D if i >= 0 else 0))
        value = truth[-1] + (disturbance(t) * COUNTS_PER_D if i >= 0 else 0)
        value += noise.gauss(0, NOISE_COUNTS)
        counts.append(4194303 if shape == "glitches" and i >= 0 and i % 37 == 0 else round(value))
    return Signal(rate_hz, counts, truth)
