"""Draws a replay, keeping a bounded number of points however long it is."""

from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

_MAX_SPANS = 8000


@dataclass
class _Span:
    """Neighbouring samples that share one column of the picture. Weights are in divisions."""

    time_s: float
    raw_low: float
    raw_high: float
    filtered: float
    stable: bool

    def absorb(self, later: "_Span") -> "_Span":
        self.raw_low = min(self.raw_low, later.raw_low)
        self.raw_high = max(self.raw_high, later.raw_high)
        self.stable = self.stable and later.stable
        return self


class Plot:
    def __init__(self) -> None:
        self._spans: list[_Span] = []
        self._samples = 0
        self._per_span = 1

    def add(self, time_s: float, raw: float, filtered: float, stable: bool) -> None:
        span = _Span(time_s, raw, raw, filtered, stable)
        if self._samples % self._per_span:
            self._spans[-1].absorb(span)
        else:
            if len(self._spans) == _MAX_SPANS:
                pairs = zip(self._spans[::2], self._spans[1::2], strict=True)
                self._spans = [first.absorb(second) for first, second in pairs]
                self._per_span *= 2
            self._spans.append(span)
        self._samples += 1

    def save(self, path: Path, title: str) -> None:
        spans = self._spans
        times = [span.time_s for span in spans]
        figure = Figure(figsize=(11, 5), dpi=110, layout="constrained")
        axes = figure.subplots()
        axes.plot(
            [time for time in times for _ in range(2)],
            [raw for span in spans for raw in (span.raw_low, span.raw_high)],
            color="0.7",
            linewidth=0.6,
            label="raw",
        )
        axes.plot(times, [span.filtered for span in spans], color="C0", label="filtered")
        axes.fill_between(
            times,
            0,
            0.025,
            where=[span.stable for span in spans],
            transform=axes.get_xaxis_transform(),
            color="C2",
            linewidth=0,
            label="stable",
        )
        axes.set(xlabel="time, s", ylabel="divisions above the settled start")
        axes.set_title(title, parse_math=False)
        axes.grid(alpha=0.3)
        axes.legend()
        figure.savefig(path)
