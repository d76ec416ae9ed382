"""Finds the counts and the sample rate in a table, and streams it in constant memory."""

import itertools
import re
import statistics
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from steelyard_tools.replay import cells
from steelyard_tools.replay.table import FileProblem, Row, rows

HEAD_SAMPLES = 20_000
MIN_RATE_HZ = 0.5
MAX_RATE_HZ = 5000
_MAX_TITLE_LINES = 50
_TIME_WORDS = {"t", "time", "timestamp", "elapsed", "zeit", "temps"}
_COUNT_WORDS = {"raw", "counts", "count", "data", "adc", "value", "reading"}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "micros", "microseconds"), 1e-6),
}


class Sample(NamedTuple):
    time_s: float
    counts: int


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", name.lower()))


def _heading(table: Iterator[Row]) -> tuple[list[str], Row]:
    """The column names, empty if there are none, and the first row of data."""
    above: list[Row] = []
    for row in itertools.islice(table, _MAX_TITLE_LINES):
        values = [cells.is_value(cell) for cell in row.cells if cell]
        named = bool(above) and len(above[-1].cells) == len(row.cells)
        named_count = named and any(_words(name) & _COUNT_WORDS for name in above[-1].cells)
        if values and (all(values) or (named_count and any(values))):
            return _names(above, len(row.cells)), row
        above.append(row)
    raise FileProblem(f"there is no row of numbers in the first {_MAX_TITLE_LINES} lines")


def _names(above: list[Row], width: int) -> list[str]:
    fitting = [row.cells for row in above if len(row.cells) >= width]
    if not fitting:
        return []
    names = fitting[-1]
    units_only = all(_words(name) <= {*_SECONDS, "counts", "lsb"} for name in names)
    if units_only and len(fitting) > 1 and len(fitting[-2]) == len(names):
        pairs = zip(fitting[-2], names, strict=True)
        return [f"{name} {unit}" if _words(unit) & {*_SECONDS} else name for name, unit in pairs]
    return names


def _columns(names: list[str], first: Row, wanted: str | None) -> tuple[int | None, int]:
    """Which column holds the time, if any, and which the counts."""
    width = len(first.cells)
    clocks = [i for i, name in enumerate(names[:width]) if _words(name) & {*_TIME_WORDS, *_SECONDS}]
    time = clocks[0] if clocks and width > 1 else 0 if not names and width == 2 else None
    listing = ", ".join(names) or f"1 to {width}"
    if wanted is not None:
        labels = [name.lower() for name in names] or [str(i + 1) for i in range(width)]
        if wanted.lower() not in labels:
            raise FileProblem(f"there is no column '{wanted}'; the columns are {listing}")
        counts = labels.index(wanted.lower())
        return (None if time == counts else time), counts
    others = [i for i in range(width) if i != time and cells.is_value(first.cells[i])]
    if len(others) > 1 and names:
        others = [i for i in others if _words(names[i]) & _COUNT_WORDS]
    if len(others) != 1:
        raise FileProblem(
            f"line {first.line}: which column holds the counts? Give --column, one of {listing}"
        )
    return time, others[0]


def _typical_step(times: list[float]) -> float:
    """The mean step, without pauses. A median would be misled by times that were rounded."""
    steps = [after - before for before, after in itertools.pairwise(times) if after >= before]
    moving = [step for step in steps if step]
    if len(moving) * 20 <= len(steps) or len(steps) * 2 < len(times) - 1:
        raise FileProblem("the time column does not give a rate; give --rate")
    longest = 3 * statistics.median(moving)
    return statistics.fmean(step for step in steps if step <= longest)


def _seconds_per_unit(name: str, first: str, step: float) -> float:
    units = [_SECONDS[word] for word in _words(name) if word in _SECONDS]
    if units or cells.is_clock(first):
        return units[0] if units else 1.0
    if step < 0.9:
        return 1.0
    if 2 < step < 500:
        return 1e-3
    raise FileProblem(
        f"the time goes up by {step:g} a row, in an unknown unit; "
        "call the column time_s or time_ms, or give --rate"
    )


class Recording:
    """`head` holds the first samples; iterating gives those and all the rest, once."""

    def __init__(self, file: BinaryIO, column: str | None, rate_hz: float | None) -> None:
        table = rows(file)
        names, first = _heading(table)
        if len(first.cells) == 1 and names and _words(names[0]) - {*_SECONDS} == {"time"}:
            raise FileProblem(f"line {first.line}: there is a time, but no counts")
        self._width = max(len(names), len(first.cells))
        self._time, self._counts = _columns(names, first, column)
        if rate_hz:
            self._time = None
        self._rest = map(self._parse, itertools.chain([first], table))
        head = list(itertools.islice(self._rest, HEAD_SAMPLES))
        self._unit_s = self._origin = 0.0
        if not rate_hz:
            if self._time is None:
                raise FileProblem("there is no time column; give the sample rate with --rate")
            step = _typical_step([time for time, _ in head])
            name, cell = names[self._time] if names else "", first.cells[self._time]
            self._unit_s = _seconds_per_unit(name, cell, step)
            self._origin = head[0][0] if cells.is_clock(cell) else 0.0
            rate_hz = 1 / (step * self._unit_s)
            if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
                raise FileProblem(f"the time column gives {rate_hz:g} samples/s; give --rate")
        self.rate_hz: float = rate_hz
        self._head = head
        self.head = [counts for _, counts in head]

    def __iter__(self) -> Iterator[Sample]:
        for index, (time, counts) in enumerate(itertools.chain(self._head, self._rest)):
            timed = self._time is not None
            seconds = (time - self._origin) * self._unit_s if timed else index / self.rate_hz
            yield Sample(seconds, counts)

    def _parse(self, row: Row) -> tuple[float, int]:
        try:
            if not max(self._counts, self._time or 0) < len(row.cells) <= self._width:
                raise ValueError(f"expected {self._width} values, found {len(row.cells)}")
            time = 0.0 if self._time is None else cells.time(row.cells[self._time])
            return time, cells.counts(row.cells[self._counts])
        except ValueError as error:
            raise FileProblem(f"line {row.line}: {error}") from error
