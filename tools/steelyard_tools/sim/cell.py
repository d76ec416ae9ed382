"""A platter on a 10 kg, 2 mV/V load cell."""

import math
import random

CAPACITY_KG = 10
RATED_MVV = 2
DEAD_LOAD_MVV = 0.05
NOISE_COUNTS = 39  # an HX711 at 80 samples/s

_LOWERING_S = 0.03  # nobody puts a load down in no time
_RING_RAD_S = 2 * math.pi * 8
_DAMPING = 0.3
_STEP_S = 0.001
_WANDER_PERIOD_S = 600

# A cheap cell, with no compensation of its own.
CALIBRATED_AT_C = 20
ZERO_MVV_PER_K = 0.0004
SPAN_PER_K = 0.00015
THERMAL_LAG_S = 1200


def _gauss() -> float:
    return math.sqrt(-2 * math.log(1 - random.random())) * math.cos(2 * math.pi * random.random())


class Cell:
    def __init__(self) -> None:
        self.load_kg = 0.0
        self.extra_kg = 0.0
        """What a plant adds that is not the load, such as a belt's own weight."""
        self.pour_kg_s = 0.0
        self.noise_counts: float = NOISE_COUNTS
        self.drift_counts_s = 0.0
        self.sensitivity = 1.0
        self.air_c = self._own_c = float(CALIBRATED_AT_C)
        self._resting_kg = 0.0  # how much of the load has been let go of
        self._deflection_kg = 0.0
        self._speed = 0.0
        self._drift = 0.0
        self._time_s = 0.0

    def counts(self, seconds: float, counts_per_mvv: int) -> int:
        """What a converter would read, `seconds` after it last did."""
        self._move(seconds)
        self._time_s += seconds
        self._drift += self.drift_counts_s * seconds
        wander = math.sin(2 * math.pi * self._time_s / _WANDER_PERIOD_S)
        kg = self._deflection_kg + self.extra_kg
        self._own_c += (self.air_c - self._own_c) * min(1, seconds / THERMAL_LAG_S)
        warmer = self._own_c - CALIBRATED_AT_C
        mvv = kg * self.sensitivity * (1 + SPAN_PER_K * warmer) * RATED_MVV / CAPACITY_KG
        mvv += DEAD_LOAD_MVV + ZERO_MVV_PER_K * warmer
        noise = self.noise_counts * _gauss() + 1.5 * min(self.noise_counts, NOISE_COUNTS) * wander
        return round(mvv * counts_per_mvv + self._drift + noise)

    def _move(self, seconds: float) -> None:
        steps = math.ceil(seconds / _STEP_S)
        dt = seconds / steps
        for _ in range(steps):
            self.load_kg += self.pour_kg_s * dt
            self._resting_kg += (self.load_kg - self._resting_kg) * dt / _LOWERING_S
            spring = _RING_RAD_S**2 * (self._resting_kg - self._deflection_kg)
            self._speed += (spring - 2 * _DAMPING * _RING_RAD_S * self._speed) * dt
            self._deflection_kg += self._speed * dt
