"""The predictive and live-load modes, beside the default filter and the hobby ones."""

import math
import random
import statistics
from collections.abc import Iterator
from pathlib import Path

from steelyard_tools.bench import filters, truth
from steelyard_tools.bench.filters import Filter
from steelyard_tools.bench.signals import COUNTS_PER_D, NOISE_COUNTS, REST_COUNTS
from steelyard_tools.bench.truth import Course
from steelyard_tools.replay.pipeline import Pipeline

COLUMNS = ("Samples/s", "Filter", "Swing, s", "Lowered, s", "Animal, d", "Packs a minute")
_LOAD_D = 1000
_QUIET_S = 4
_BUSY_S = 8
_PACK_SETTINGS = [("motion.time_ms", "300")]
_CHANGE_S = 0.3  # to take a pack off and bring the next


def _in_mode(mode: str) -> Filter:
    def run(counts: list[int], rate_hz: float, per_d: float) -> Iterator[float]:
        pipeline = Pipeline(rate_hz, per_d, [("filter.mode", mode)], counts[0])
        pipeline.prime(counts)
        return (pipeline.feed(sample).signal / 16 for sample in counts)

    return run


FILTERS = {mode: _in_mode(mode) for mode in ("predictive", "live-load")} | filters.FILTERS


def animal(seed: int) -> Course:
    """It takes half a second to step on, and moves by 50 d rms between 0.8 and 4 Hz."""
    chance = random.Random(seed)
    waves = [(math.tau * chance.uniform(0.8, 4), chance.uniform(0, math.tau)) for _ in range(32)]

    def course(t: float) -> float:
        moving = 12.5 * sum(math.sin(turn * t + phase) for turn, phase in waves)
        return min(1, t / 0.5) * (_LOAD_D + moving) - _LOAD_D

    return course


def _errors(run: Filter, course: Course, rate_hz: float, seed: int) -> list[tuple[float, float]]:
    """Seconds from the load's arrival, and divisions."""
    noise = random.Random(seed)
    phase = noise.random()
    times = [
        (n + phase) / rate_hz for n in range(round(-_QUIET_S * rate_hz), round(_BUSY_S * rate_hz))
    ]
    loads = [_LOAD_D + course(t) if t >= 0 else 0 for t in times]
    counts = [round(REST_COUNTS + d * COUNTS_PER_D + noise.gauss(0, NOISE_COUNTS)) for d in loads]
    shown = zip(times, run(counts, rate_hz, COUNTS_PER_D), strict=True)
    return [(t, (value - REST_COUNTS) / COUNTS_PER_D - _LOAD_D) for t, value in shown if t >= 0]


def _settling_s(run: Filter, course: Course, rate_hz: float, seeds: range) -> str:
    def one(seed: int) -> float:
        late = [t for t, error in _errors(run, course, rate_hz, seed) if abs(error) > 1]
        return late[-1] + 1 / rate_hz

    median = statistics.median(map(one, seeds))
    return f"{median:.2f}" if median < _BUSY_S - 1 else "never"


def _animal_d(run: Filter, rate_hz: float, seeds: range) -> str:
    at_the_end = (abs(_errors(run, animal(seed), rate_hz, seed)[-1][1]) for seed in seeds)
    return f"{statistics.median(at_the_end):.1f}"


def packs_a_minute(mode: str, rate_hz: float) -> float:
    """Each is put on, and taken off once it is stable and true, as the checkweigher needs it."""
    noise = random.Random(1)
    pipeline = Pipeline(
        rate_hz, COUNTS_PER_D, [("filter.mode", mode), *_PACK_SETTINGS], REST_COUNTS
    )
    swing = truth.ringing(1, 3, 0.75)
    changes: list[tuple[float, int]] = []
    packs = 0
    for t in (n / rate_hz for n in range(round(-_QUIET_S * rate_hz), round(60 * rate_hz))):
        if not changes and t >= 0:
            changes.append((t, _LOAD_D))
        load = sum(size * (1 + swing(t - at)) for at, size in changes if t >= at)
        reading = pipeline.feed(
            round(REST_COUNTS + load * COUNTS_PER_D + noise.gauss(0, NOISE_COUNTS))
        )
        if changes and t > changes[-1][0] and reading.stable and abs(reading.gross - _LOAD_D) <= 1:
            packs += 1
            changes += [(t, -_LOAD_D), (t + _CHANGE_S, _LOAD_D)]
    return packs


def rows() -> Iterator[list[str]]:
    for rate_hz in filters.RATES_HZ:
        seeds = range(21 if rate_hz < 100 else 5)
        for name, run in FILTERS.items():
            swings = (truth.ringing(_LOAD_D, 3, 0.75), truth.lowered(_LOAD_D, 3))
            times = [_settling_s(run, course, rate_hz, seeds) for course in swings]
            mode = {"Steelyard": "adaptive", "predictive": "predictive"}.get(name)
            packs = str(packs_a_minute(mode, rate_hz)) if mode else ""
            yield [str(rate_hz), name, *times, _animal_d(run, rate_hz, seeds), packs]


def plot(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), dpi=80, layout="constrained")
    views = {
        "a platform that swings": (truth.ringing(_LOAD_D, 3, 0.75), "predictive", 5, 60),
        "an animal": (animal(1), "live-load", _BUSY_S, 150),
    }
    for axes, (title, view) in zip(figure.subplots(1, 2), views.items(), strict=True):
        course, mode, end_s, height = view
        colors = {"mean of 18, trimmed": "0.8", "Steelyard": "C0", mode: "k"}
        for name, color in colors.items():
            times, errors = zip(*_errors(FILTERS[name], course, 80, 1), strict=True)
            axes.plot(times, errors, color=color, label=name.replace("Steelyard", "adaptive"))
        axes.set(
            title=title, xlabel="s", ylabel="error, d", xlim=(0, end_s), ylim=(-height, height)
        )
        axes.legend(loc="upper right")
    figure.savefig(path)
