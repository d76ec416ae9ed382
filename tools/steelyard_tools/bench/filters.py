"""Steelyard's filter beside three that hobby scales use, written from their descriptions."""

import statistics
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from steelyard_tools.bench import signals
from steelyard_tools.bench.signals import COUNTS_PER_D, Signal
from steelyard_tools.replay.pipeline import Pipeline

RATES_HZ = (10, 80, 960)
Filter = Callable[[list[int], float, float], Iterator[float]]


def _steelyard(counts: list[int], rate_hz: float, per_d: float) -> Iterator[float]:
    pipeline = Pipeline(rate_hz, per_d, [], counts[0])
    pipeline.prime(counts)
    return (pipeline.feed(sample).signal / 16 for sample in counts)


def _exponential(counts: list[int], rate_hz: float, per_d: float) -> Iterator[float]:
    value = float(counts[0])
    for sample in counts:
        value += (sample - value) / 4
        yield value


def _trimmed_mean(counts: list[int], rate_hz: float, per_d: float) -> Iterator[float]:
    window = deque([counts[0]] * 18, maxlen=18)
    for sample in counts:
        window.append(sample)
        yield (sum(window) - min(window) - max(window)) / 16


def _mean_while_quiet(counts: list[int], rate_hz: float, per_d: float) -> Iterator[float]:
    window = deque([counts[0]] * 10, maxlen=10)
    for sample in counts:
        window.append(sample)
        yield sum(window) / 10 if max(window) - min(window) < 2 * per_d else sample


FILTERS: dict[str, Filter] = {
    "Steelyard": _steelyard,
    "exponential 0.25": _exponential,
    "mean of 18, trimmed": _trimmed_mean,
    "mean of 10 while quiet": _mean_while_quiet,
}


def _block_noise(output: list[float]) -> float:
    return statistics.fmean(
        statistics.pstdev(output[i : i + 24]) for i in range(0, len(output) - 23, 24)
    )


def _settling(errors: list[float], per_d: float) -> int:
    return max((i + 1 for i, error in enumerate(errors) if abs(error) > per_d), default=0)


def _errors(run: Filter, signal: Signal) -> list[float]:
    output = run(signal.counts, signal.rate_hz, COUNTS_PER_D)
    return [value - true for value, true in zip(output, signal.truth, strict=True)][signal.event :]


GENERATED_COLUMNS = (
    "Noise, counts rms",
    "Settling, 1000 d / 5 d",
    "Ringing, s",
    "Pour lag, d",
    "Vibration, d",
    "Glitches, d",
)


def on_generated(run: Filter, rate_hz: float) -> list[str]:
    errors = {shape: _errors(run, signals.generate(shape, rate_hz)) for shape in signals.SHAPES}

    def settling(shape: str) -> str:
        samples = _settling(errors[shape], COUNTS_PER_D)
        if samples > len(errors[shape]) * 0.8:
            return "never"
        return f"{samples / rate_hz:.2f}" if shape == "ringing" else str(samples)

    def late(shape: str) -> list[float]:
        return [error / COUNTS_PER_D for error in errors[shape][len(errors[shape]) * 3 // 4 :]]

    return [
        f"{statistics.fmean(error**2 for error in errors['rest']) ** 0.5:.1f}",
        f"{settling('step')} / {settling('small step')}",
        settling("ringing"),
        f"{-statistics.fmean(late('pour')):.1f}",
        f"{max(map(abs, late('vibration'))):.1f}",
        f"{max(map(abs, errors['glitches'])) / COUNTS_PER_D:.1f}",
    ]


RECORDED_COLUMNS = ("Noise, counts", "Settling, 1000 d / 5 d", "Spike, d")


def on_recording(run: Filter, counts: list[int], rate_hz: float, per_d: float) -> list[str]:
    """Steps and spikes are added at 15 places, and judged against the output without them."""
    rest = list(run(counts, rate_hz, per_d))
    span = min(200, len(counts) // 4)
    places = [span + (len(counts) - 2 * span) * n // 14 for n in range(15)]

    def effect(at: int, changed: list[int]) -> list[float]:
        output = list(run(counts[:at] + changed, rate_hz, per_d))
        return [a - b for a, b in zip(output[at:], rest[at:], strict=False)]

    def settling(step: int) -> float:
        effects = (effect(at, [n + step for n in counts[at : at + span]]) for at in places)
        return statistics.median(_settling([e - step for e in one], per_d) for one in effects)

    spikes = (effect(at, [4194303, *counts[at + 1 : at + span]]) for at in places)
    return [
        f"{_block_noise(rest):.1f}",
        f"{settling(round(1000 * per_d))} / {settling(round(5 * per_d))}",
        f"{max(abs(e) for one in spikes for e in one) / per_d:.2f}",
    ]


def plot(path: Path, recording: Signal | None) -> None:
    from matplotlib.figure import Figure

    # From and to, in seconds from the event, and the range of errors that is shown.
    views = {"small step": (-0.3, 0.6, 6), "ringing": (0, 2.5, 30), "pour": (-0.3, 1.5, 4)}
    views |= {"vibration": (-0.5, 5, 12), "glitches": (-0.3, 1.5, 2), "rest": (0, 4, 1)}
    figure = Figure(figsize=(11, 9 if recording else 7), dpi=80, layout="constrained")
    rows: Any = [["small step", "ringing"], ["pour", "vibration"], ["glitches", "rest"]]
    panels = figure.subplot_mosaic(rows + [["recording"] * 2] * bool(recording))
    shown = {shape: signals.generate(shape, 80) for shape in views}
    for name, signal in (shown | ({"recording": recording} if recording else {})).items():
        axes = panels[name]
        start = signal.event if name in views else 0
        times = [(i - start) / signal.rate_hz for i in range(len(signal.counts))]
        lines = {"raw": signal.counts} | {
            label: list(run(signal.counts, signal.rate_hz, COUNTS_PER_D))
            for label, run in reversed(FILTERS.items())
        }
        for (label, values), color in zip(
            lines.items(), ("0.85", "C1", "C2", "C4", "k"), strict=True
        ):
            errors = [
                (v - true) / COUNTS_PER_D for v, true in zip(values, signal.truth, strict=True)
            ]
            axes.plot(
                times, errors, color=color, label=label, linewidth=1.6 if color == "k" else 0.9
            )
        axes.set(title=name, xlabel="s", ylabel="error, d" if name in views else "d")
        if name in views:
            axes.set(xlim=views[name][:2], ylim=(-views[name][2], views[name][2]))
    figure.legend(*panels["rest"].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig(path)
