"""Finds the counts and the sample rate in a log, and streams it in constant memory."""

import itertools
import statistics
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from steelyard.weighing.converter import HIGHEST, LOWEST
from steelyard_tools.replay import cells, layout
from steelyard_tools.replay.layout import SECONDS, words
from steelyard_tools.replay.table import FileProblem, Row, rows

HEAD_SAMPLES = 20_000
MIN_RATE_HZ = 0.5
MAX_RATE_HZ = 5000
_LOOKED_AT_ROWS = 400
_DAY_S = 86400
_HALF = 1 << 23


class Sample(NamedTuple):
    time_s: float
    counts: int


class _Entry(NamedTuple):
    row: Row
    time: float
    value: float


def _typical_step(times: list[float]) -> float:
    """The mean step, without pauses. A median would be misled by times that were rounded."""
    steps = [after - before for before, after in itertools.pairwise(times) if after >= before]
    moving = [step for step in steps if step]
    if len(moving) * 20 <= len(steps) or len(steps) * 2 < len(times) - 1:
        raise FileProblem("the time column does not give a rate; give --rate")
    longest = 3 * statistics.median(moving)
    return statistics.fmean(step for step in steps if step <= longest)


def _seconds_per_unit(name: str, first: str, step: float) -> float:
    units = [SECONDS[word] for word in words(name) if word in SECONDS]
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
    """`head` holds the first samples; iterating gives those and all the rest, once.

    `scale` is the counts in one unit of a log that holds weights. Unless `evenly`, the rows may
    be any time apart.
    """

    def __init__(
        self,
        file: BinaryIO,
        column: str | None,
        rate_hz: float | None,
        scale: float | None = None,
        offset_binary: bool = False,
        evenly: bool = True,
    ) -> None:
        self.messages = 0
        """Lines between the samples that were skipped."""
        self.cut_short = False
        self._scale = scale
        table = rows(file)
        looked_at = list(itertools.islice(table, _LOOKED_AT_ROWS))
        self.layout = found = layout.find(looked_at)
        looked_at = [row for row in looked_at if row.line >= found.begins]
        samples = [row for row in looked_at if not found.is_message(row)]
        self._time = layout.time_column(found, samples)
        self._counts = layout.counts_column(found, samples, self._time, column)
        if rate_hz or self._time == self._counts:
            self._time = None
        self._stamped = not rate_hz and self._time is None and bool(found.first.stamp)
        self._require_a_scale()
        self._rest = self._entries(itertools.chain(looked_at, table))
        self._head = list(itertools.islice(self._rest, HEAD_SAMPLES))
        if not self._head:
            raise FileProblem("there is no whole sample")
        self.code = "offset binary" if offset_binary else self._code()
        """How counts beyond a signed 24-bit number are meant, if there are any."""
        self._unit_s = self._origin = 0.0
        self.rate_hz: float = rate_hz or self._rate(evenly)
        self.head = [self._signed(entry) for entry in self._head]

    def __iter__(self) -> Iterator[Sample]:
        return (sample for sample, _ in self.with_rows())

    def with_rows(self) -> Iterator[tuple[Sample, Row]]:
        for index, entry in enumerate(itertools.chain(self._head, self._rest)):
            timed = (entry.time - self._origin) * self._unit_s
            seconds = timed if self._unit_s else index / self.rate_hz
            yield Sample(seconds, self._signed(entry)), entry.row

    def _require_a_scale(self) -> None:
        first, at = self.layout.first, self._counts
        unit = next(filter(cells.is_unit, first.cells[at + 1 : at + 2]), "")
        unit = unit or "".join(map(cells.unit_of, first.cells[at : at + 1]))
        if unit and not self._scale:
            raise FileProblem(
                f"line {first.line}: these are weights; give --scale, the counts in one {unit}"
            )

    def _rate(self, evenly: bool) -> float:
        first, names = self.layout.first, self.layout.names
        if self._time is None and not self._stamped:
            raise FileProblem("there is no time column; give the sample rate with --rate")
        step = _typical_step([entry.time for entry in self._head])
        cell = first.stamp if self._time is None else first.cells[self._time]
        name = names[self._time] if names and self._time is not None else ""
        self._unit_s = _seconds_per_unit("" if cells.is_clock(cell) else name, cell, step)
        self._origin = self._head[0].time if cells.is_clock(cell) else 0.0
        rate_hz = 1 / (step * self._unit_s)
        if evenly and not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise FileProblem(f"the time column gives {rate_hz:g} samples/s; give --rate")
        return rate_hz

    def _code(self) -> str:
        """The two differ only by a constant, but for where each wraps round."""
        values = [entry.value for entry in self._head]
        if self._scale or max(values) <= HIGHEST or min(values) < 0:
            return ""
        if _HALF // 2 <= statistics.median_low(values) < _HALF * 3 // 2:
            return "offset binary"
        return "unsigned" if sum(value > HIGHEST for value in values) > 1 else ""

    def _signed(self, entry: _Entry) -> int:
        counts = round(entry.value * (self._scale or 1))
        if self.code == "offset binary":
            counts -= _HALF
        elif self.code and HIGHEST < counts < 2 * _HALF:
            counts -= 2 * _HALF
        if not LOWEST <= counts <= HIGHEST:
            remedy = (
                "give a smaller --scale" if self._scale else "if it is so, give --offset-binary"
            )
            raise FileProblem(
                f"line {entry.row.line}: '{entry.row.cells[self._counts]}' is outside a 24-bit "
                f"converter's range, {LOWEST} to {HIGHEST}; {remedy}"
            )
        return counts

    def _entries(self, table: Iterator[Row]) -> Iterator[_Entry]:
        days = 0
        before: _Entry | None = None
        for row in table:
            if self.layout.is_message(row):
                self.messages += 1
                continue
            try:
                time, value = self._parse(row)
            except ValueError as error:
                if row.ended:
                    raise FileProblem(f"line {row.line}: {error}") from error
                self.cut_short = True
                return
            if before and not row.ended and self._is_shorter(row, before.row):
                self.cut_short = True
                return
            by_clock = self._stamped or cells.is_clock(row.cells[self._time or 0])
            days += bool(by_clock and before and time + days * _DAY_S < before.time - _DAY_S / 2)
            yield (before := _Entry(row, time + days * _DAY_S, value))

    def _is_shorter(self, row: Row, before: Row) -> bool:
        """Whether its last cell is one that is needed, and has fewer digits than the one above."""
        at = len(row.cells) - 1
        whole, above = (cells.digits_of("".join(each.cells[at : at + 1])) for each in (row, before))
        return at in (self._counts, self._time) and whole < above

    def _parse(self, row: Row) -> tuple[float, float]:
        width = max(len(self.layout.names), self.layout.width)
        if not max(self._counts, self._time or 0) < len(row.cells) <= width:
            raise ValueError(f"expected {width} values, found {len(row.cells)}")
        cell = row.cells[self._counts]
        value = cells.weight(cell) if self._scale else cells.counts(cell)
        if self._time is not None:
            return cells.time(row.cells[self._time]), value
        if self._stamped and not row.stamp:
            raise ValueError("it has no time, as the lines before it have; give --rate")
        return cells.time(row.stamp) if self._stamped else 0.0, value


def temperature_log(file: BinaryIO) -> Iterator[tuple[float, int, float]]:
    """Seconds, counts and degrees Celsius. Rows without a temperature are left out."""
    recording = Recording(file, None, None, evenly=False)
    at = layout.temperature_column(recording.layout)
    for (seconds, counts), row in recording.with_rows():
        if any(row.cells[at : at + 1]):
            try:
                yield seconds, counts, cells.number(row.cells[at])
            except ValueError as error:
                raise FileProblem(f"line {row.line}: {error}") from error
