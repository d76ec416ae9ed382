"""Fits the `drift.` settings to a log of counts and temperatures."""

import itertools
import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from steelyard.refusal import Refused
from steelyard.settings import text
from steelyard_tools.replay.table import FileProblem

MOST_POINTS = 3000
_LAGS_MIN = (0, 1, 2, 3, 5, 7, 10, 13, 16, 20, 25, 30, 37, 45, 60, 80, 110, 150, 240)
_CREEPS_MIN = (2, 5, 10, 20, 40, 80, 160)
_FEWEST_POINTS = 60
_LEAST_SWING_K = 1.0
_JUMP_STEPS = 30  # typical steps
_WORTHWHILE = 0.8  # of the error that is left, for a further term to be kept


@dataclass(frozen=True)
class Point:
    time_s: float
    counts: float
    celsius: float


@dataclass(frozen=True)
class Fit:
    lag_min: int
    zero_counts: float
    """For each kelvin."""
    span: float | None
    creep: float | None
    """These two are shares of the load; None where the log cannot tell."""
    creep_min: int
    reference_c: float
    drift_counts: float
    left_counts: float
    """These two are rms."""


def condensed(points: Iterable[Point]) -> list[Point]:
    """At most MOST_POINTS, each the median of a stretch of the log, which may be of any length."""
    kept: list[Point] = []
    rest, size = iter(points), 1
    while stretch := list(itertools.islice(rest, size)):
        kept.append(_middle(stretch))
        if len(kept) == MOST_POINTS:
            kept, size = [_middle(kept[n : n + 2]) for n in range(0, len(kept), 2)], 2 * size
    return kept


def _middle(points: Sequence[Point]) -> Point:
    return Point(
        statistics.fmean(point.time_s for point in points),
        statistics.median(point.counts for point in points),
        statistics.median(point.celsius for point in points),
    )


def fit(points: Sequence[Point], zero_counts: float) -> Fit:
    """The load may change in steps. It is taken to be constant between them."""
    if len(points) < _FEWEST_POINTS:
        raise FileProblem(f"a fit needs {_FEWEST_POINTS} rows or more, and there are {len(points)}")
    celsius = [point.celsius for point in points]
    if max(celsius) - min(celsius) < _LEAST_SWING_K:
        raise FileProblem("the temperature hardly changes. Record a whole day and night.")
    rests = list(_rests(points))
    loads = [point.counts - zero_counts for point in points]
    target = _centred(loads, rests)
    if not any(target):
        raise FileProblem("the load never rests, or the counts never change")
    warmths = {lag: _lagged(points, celsius, lag) for lag in _LAGS_MIN}
    crepts = {time: _centred(_lagged(points, loads, time), rests) for time in _CREEPS_MIN}
    reference = round(celsius[-1], 2)
    levels = [statistics.fmean(loads[rest]) for rest in rests]
    level_of = [0.0] * len(points)
    for rest, level in zip(rests, levels, strict=True):
        level_of[rest] = [level] * (rest.stop - rest.start)

    def solved(lag: int, with_span: bool, creep_min: int) -> Fit:
        above = [warmth - reference for warmth in warmths[lag]]
        columns = [_centred(above, rests)]
        if with_span:
            columns.append(_centred([a * b for a, b in zip(above, level_of, strict=True)], rests))
        if creep_min:
            columns.append(crepts[creep_min])
        shares, left = _least_squares(columns, target)
        span, creep = shares[1] if with_span else None, shares[-1] if creep_min else None
        return Fit(lag, shares[0], span, creep, creep_min, reference, _rms(target), left)

    def best(with_span: bool, creeps: Sequence[int]) -> Fit:
        fits = (solved(lag, with_span, creep) for lag in _LAGS_MIN for creep in creeps)
        return min(fits, key=lambda each: each.left_counts)

    found = best(False, [0])
    if len(rests) > 1:
        for with_span, creeps in ((True, [0]), (False, _CREEPS_MIN), (True, _CREEPS_MIN)):
            richer = best(with_span, creeps)
            found = richer if richer.left_counts < _WORTHWHILE * found.left_counts else found
    return found


def _rests(points: Sequence[Point]) -> Iterator[slice]:
    """Without the points on either side of a change, which may hold a part of it."""
    steps = [abs(b.counts - a.counts) for a, b in itertools.pairwise(points)]
    limit = _JUMP_STEPS * max(1.0, statistics.median(steps))
    jumps = [n for n, step in enumerate(steps) if step > limit]
    for before, after in itertools.pairwise([-2, *jumps, len(points)]):
        if after - before >= 10:
            yield slice(before + 2, after)


def _lagged(points: Sequence[Point], values: Sequence[float], minutes: int) -> list[float]:
    lagged = [values[0]]
    for (before, after), value in zip(itertools.pairwise(points), values[1:], strict=True):
        stays = math.exp(-max(0, after.time_s - before.time_s) / max(10, minutes * 60))
        lagged.append(value + (lagged[-1] - value) * stays)
    return lagged


def _centred(values: Sequence[float], rests: Sequence[slice]) -> list[float]:
    means = [statistics.fmean(values[rest]) for rest in rests]
    return [value - mean for rest, mean in zip(rests, means, strict=True) for value in values[rest]]


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(map(float.__mul__, a, b))


def _rms(values: Sequence[float]) -> float:
    return math.sqrt(_dot(values, values) / len(values))


def _least_squares(columns: list[list[float]], target: list[float]) -> tuple[list[float], float]:
    """Each column's share, and the rms of what is left. By elimination: there are at most three."""
    rows = [[_dot(column, other) for other in [*columns, target]] for column in columns]
    products = [row[-1] for row in rows]
    for n, pivot in enumerate(rows):
        pivot[:] = [value / pivot[n] if pivot[n] else 0.0 for value in pivot]
        for row in rows:
            if row is not pivot:
                row[:] = [value - row[n] * own for value, own in zip(row, pivot, strict=True)]
    shares = [row[-1] for row in rows]
    left = max(0.0, _dot(target, target) - _dot(shares, products))
    return shares, math.sqrt(left / len(target))


def _is_allowed(setting: tuple[str, str]) -> bool:
    try:
        text.parse("drift." + setting[0], setting[1], {})
    except Refused:
        return False
    return True


def report(found: Fit, counts_per_mvv: int, counts_per_d: float | None) -> Iterator[str]:
    def size(counts: float) -> str:
        return f"{counts:.0f} counts" + (
            f" ({counts / counts_per_d:.2f} d)" if counts_per_d else ""
        )

    explained = 1 - found.left_counts / found.drift_counts
    yield f"Drift      {size(found.drift_counts)} rms"
    yield f"Left       {size(found.left_counts)} rms: the fit takes out {explained:.0%}"
    settings = {
        "zero_uvv": f"{found.zero_counts / counts_per_mvv * 1000:.3f}",
        "span_ppm": f"{(found.span or 0) * 1e6:.1f}",
        "lag_min": str(found.lag_min),
        "reference_c": f"{found.reference_c:.2f}",
    }
    if found.creep is not None:
        settings |= {"creep_percent": f"{found.creep * 100:.3f}", "creep_min": str(found.creep_min)}
    if explained < 0.5 or not all(map(_is_allowed, settings.items())):
        yield "Temperature is not the main cause. Is the sensor on the cell, and the load constant?"
        return
    if found.span is None:
        yield "The log does not tell span from zero, so this holds for its own loads only."
    yield "Try: steelyard config set " + " ".join(f"drift.{k}={v}" for k, v in settings.items())
