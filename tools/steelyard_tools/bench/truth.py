"""A seeded search for a weight that is called stable while it is wrong."""

import cmath
import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from steelyard_tools.bench.signals import COUNTS_PER_D, REST_COUNTS
from steelyard_tools.replay.pipeline import Pipeline

Course = Callable[[float], float]
"""Divisions, by seconds from the change."""

COLUMNS = (
    "Kind",
    "Cases",
    "Stable and 2 d out",
    "For at most, s",
    "Never stable at rest",
    "Slowest to be stable, s",
)
RATES_HZ = (8, 10, 10, 11.7, 20, 40, 80, 80, 320, 960)
SLOWEST_ALIAS_HZ = 0.5
"""A vibration that the samples show as slower than this is, to them, a load that changes."""
_MOTION_S = 1.0
_ONES = (4194303, 8191, 1023, 65535, 2097151, -4194305)
_START_D = 100


def _none(t: float) -> float:
    return 0.0


@dataclass(frozen=True)
class Case:
    rate_hz: float
    load: Course
    disturbance: Course = _none
    noise_d: float = 0.25
    rests_after_s: float | None = 0.0
    """From then on, stable must come; None if the disturbance is too slow or large for that."""
    bursts: Sequence[tuple[int, Sequence[int]]] = ()
    """Wrong samples, and the number from the change at which each run of them begins."""
    words: str = ""
    excused_s: float = 0.0
    """For so long, a change may be smaller than the noise can reveal."""


@dataclass(frozen=True)
class Outcome:
    wrong_s: float
    stable_after_s: float | None
    """From when the load rests."""
    within_1_d_s: float
    """When the weight was last further out than that."""


def run(
    case: Case, seed: int = 1, settings: Sequence[tuple[str, str]] = (), patience_s: float = 12
) -> Outcome:
    noise = random.Random(seed)
    pipeline = Pipeline(case.rate_hz, COUNTS_PER_D, list(settings), REST_COUNTS)
    wrong = {at + n: counts for at, run in case.bursts for n, counts in enumerate(run)}
    rests_s = case.rests_after_s or 0
    wrong_s = out_s = 0.0
    stable_s = None
    phase = noise.random()
    for n in range(round(-8 * case.rate_hz), round((rests_s + patience_s) * case.rate_hz)):
        t = (n + phase) / case.rate_hz
        true = _START_D + (case.load(t) if t >= 0 else 0)
        seen = true + case.disturbance(t) + noise.gauss(0, case.noise_d)
        reading = pipeline.feed(wrong.get(n, round(REST_COUNTS + seen * COUNTS_PER_D)))
        error = abs(reading.gross - true)
        out_s = t + 1 / case.rate_hz if error > 1 and t >= 0 else out_s
        if reading.stable and error >= 2 and not 0 <= t <= _MOTION_S:
            wrong_s += 1 / case.rate_hz
        if reading.stable and t > rests_s + _MOTION_S and stable_s is None:
            stable_s = t - rests_s
    return Outcome(wrong_s, stable_s, out_s)


def _alias(hertz: float, rate_hz: float) -> float:
    return abs(hertz - rate_hz * round(hertz / rate_hz))


def _between(chance: random.Random, low: float, high: float) -> float:
    return math.exp(chance.uniform(math.log(low), math.log(high)))


def _frequency(chance: random.Random, rate_hz: float, low: float, high: float) -> float:
    while _alias(hertz := _between(chance, low, high), rate_hz) < SLOWEST_ALIAS_HZ:
        pass
    return hertz


def _size(chance: random.Random) -> int:
    return round(_between(chance, 2, 3000 if chance.random() < 0.4 else 30))


def _step(chance: random.Random, rate_hz: float) -> Case:
    size, noise_d = _size(chance) * chance.choice((1, -1)), _between(chance, 0.05, 1)
    return Case(rate_hz, lambda t: size, noise_d=noise_d, words=f"{size} d in {noise_d:.2f} d")


def _vibration(chance: random.Random, rate_hz: float) -> Case:
    size, amplitude = _size(chance) * chance.randrange(2), _between(chance, 1, 30)
    hertz, phase = _frequency(chance, rate_hz, 0.8, 60), chance.uniform(0, math.tau)
    begins = chance.choice((-100, 0))
    steadies = _alias(hertz, rate_hz) >= 2 and amplitude <= 10
    return Case(
        rate_hz,
        lambda t: size,
        lambda t: amplitude * math.sin(math.tau * hertz * t + phase) * (t >= begins),
        rests_after_s=0 if steadies else None,
        words=f"{size} d in {amplitude:.1f} d at {hertz:.2f} Hz from {begins} s",
    )


def ringing(size: float, hertz: float, decay_s: float) -> Course:
    return lambda t: (
        -size * math.exp(-t / decay_s) * math.cos(math.tau * hertz * t) if t >= 0 else 0
    )


def lowered(size: float, hertz: float) -> Course:
    """Over 0.2 s. A tenth of the swing is a second mode, 2.7 times as fast and dying in 0.3 s."""

    def mode(t: float, hertz: float, decay_s: float) -> float:
        pole = complex(-1 / decay_s, math.tau * hertz)
        return ((cmath.exp(pole * t) - cmath.exp(pole * max(0, t - 0.2))) / pole).real / 0.2

    def course(t: float) -> float:
        swing = 0.9 * mode(t, hertz, 0.75) + 0.1 * mode(t, 2.7 * hertz, 0.3)
        return -size * (swing + max(0, 1 - t / 0.2))

    return lambda t: course(t) if t >= 0 else 0


def _ringing(chance: random.Random, rate_hz: float) -> Case:
    size, hertz = _size(chance), _frequency(chance, rate_hz, 1, 20)
    decay_s = min(4, 1 / (math.tau * hertz * _between(chance, 0.02, 0.4)))
    return Case(
        rate_hz,
        lambda t: size,
        ringing(size, hertz, decay_s),
        rests_after_s=decay_s * math.log(size * 2),
        words=f"{size} d at {hertz:.2f} Hz, dying in {decay_s:.2f} s",
    )


def _pour(chance: random.Random, rate_hz: float) -> Case:
    rate, lasts_s = _between(chance, 0.1, 100), chance.uniform(2, 10)
    noise_d = _between(chance, 0.1, 1)
    return Case(
        rate_hz,
        lambda t: rate * min(t, lasts_s),
        noise_d=noise_d,
        rests_after_s=lasts_s,
        words=f"{rate:.2f} d/s in {noise_d:.2f} d",
        excused_s=0.3 if rate < 2 and noise_d > 0.5 and rate_hz < 20 else 0,
    )


def _glitches(chance: random.Random, rate_hz: float) -> Case:
    def burst() -> list[int]:
        if chance.randrange(3):
            return [chance.choice(_ONES) for _ in range(chance.randint(1, 4))]
        return [chance.randrange(-8_000_000, 8_000_000) for _ in range(chance.randint(1, 3))]

    bursts = [(round(at_s * rate_hz), burst()) for at_s in (1.5, 3, 4.5)]
    return Case(rate_hz, _none, rests_after_s=5, bursts=bursts, words=str(bursts))


KINDS = {
    "steps in noise": _step,
    "steps in vibration": _vibration,
    "ringing": _ringing,
    "pours": _pour,
    "glitch bursts": _glitches,
}


def search(
    kind: str, seeds: Iterable[int], settings: Sequence[tuple[str, str]] = ()
) -> Iterator[tuple[Case, Outcome]]:
    for seed in seeds:
        chance = random.Random(f"{kind} {seed}")
        case = KINDS[kind](chance, chance.choice(RATES_HZ) * chance.uniform(0.9, 1.1))
        yield case, run(case, seed, settings)


def rows(count: int = 200) -> Iterator[list[str]]:
    for kind in KINDS:
        found = list(search(kind, range(count)))
        resting = [each.stable_after_s for case, each in found if case.rests_after_s is not None]
        wrong = sum(each.wrong_s > 0 for _, each in found)
        longest = max(each.wrong_s for _, each in found)
        slowest = max(filter(None, resting))
        yield [
            kind,
            str(count),
            str(wrong),
            f"{longest:.2f}",
            str(resting.count(None)),
            f"{slowest:.1f}",
        ]
