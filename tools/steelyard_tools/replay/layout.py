"""Tells a log's samples from its titles and messages, and finds what each column holds."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from steelyard_tools.replay import cells
from steelyard_tools.replay.table import FileProblem, Row

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "micros", "microseconds"), 1e-6),
}
_TIME_WORDS = {"t", "time", "timestamp", "elapsed", "zeit", "temps", *SECONDS}
_COUNT_WORDS = {"raw", "counts", "count", "data", "adc", "value", "reading"}
_WARMTH_WORDS = {"temperature", "temp", "celsius", "temperatur"}
_BROKEN = re.compile(r"\d|^-?(nan|inf|infinity|n/?a|null|none)$", re.IGNORECASE)


def words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", name.lower()))


def _shape(row: Row) -> tuple[object, ...]:
    """Rows of samples have the same labels, and begin alike: with a value, or with one text."""
    first = row.cells[0] if row.cells else ""
    return (*row.labels, cells.is_value(first) or re.sub(r"\d+", "0", first))


@dataclass(frozen=True)
class Layout:
    names: list[str]
    """Empty if the log has none."""
    shape: tuple[object, ...]
    width: int
    first: Row
    """The first whole sample."""
    begins: int
    """The first line below the heading."""

    def is_message(self, row: Row) -> bool:
        """Any other row that does not fit is a damaged sample."""
        if _shape(row) == self.shape:
            return self.shape[-1] is not True and not any(map(cells.is_value, row.cells))
        text = " ".join([*row.labels, *row.cells[:1]])
        rest_fits = 1 < len(row.cells) == self.width and all(_kinds(row)[1:]) and not row.labels
        if rest_fits and _BROKEN.search(text):
            return False
        return not row.cells or (bool(words(text)) and not text.startswith("#"))


def find(head: Sequence[Row]) -> Layout:
    """The samples are the commonest kind of row with a number."""
    numeric = [row for row in head if any(map(cells.is_value, row.cells))]
    if not numeric:
        raise FileProblem(f"there is no row of numbers in the first {max(50, len(head))} lines")
    shape = Counter(map(_shape, numeric)).most_common(1)[0][0]
    alike = [row for row in numeric if _shape(row) == shape]
    width = Counter(len(row.cells) for row in alike).most_common(1)[0][0]
    kinds = Counter(_kinds(row) for row in alike if len(row.cells) == width).most_common(1)[0][0]
    first = next(row for row in alike if _kinds(row)[:width] == kinds or _is_sample(row, width))
    above = [row for row in head if row.line < first.line]
    headings = [] if first.labels else _headings(above, width)
    begins = headings[-1].line + 1 if headings else first.line
    return Layout(list(first.labels) or _names(headings), shape, width, first, begins)


def _kinds(row: Row) -> tuple[bool, ...]:
    return tuple(map(cells.is_value, row.cells))


def _is_sample(row: Row, width: int) -> bool:
    """Although a cell of it is empty, or missing at its end."""
    values = [cells.is_value(cell) for cell in row.cells if cell]
    return all(values) and 2 * len(row.cells) > width


def _headings(above: list[Row], width: int) -> list[Row]:
    wide = [row for row in above if len(row.cells) >= width and not row.labels]
    return [
        row
        for row in wide
        if _has_known_word(row.cells) or (len(row.cells) == width and not any(_kinds(row)))
    ]


def _names(headings: list[Row]) -> list[str]:
    fitting = [row.cells for row in headings]
    if not fitting:
        return []
    names = fitting[-1]
    units_only = all(words(name) <= {*SECONDS, "counts", "lsb", "c"} for name in names)
    if units_only and len(fitting) > 1 and len(fitting[-2]) == len(names):
        pairs = zip(fitting[-2], names, strict=True)
        return [f"{name} {unit}" if words(unit) & {*SECONDS} else name for name, unit in pairs]
    return names


def _has_known_word(names: list[str]) -> bool:
    return any(words(name) and words(name) <= _TIME_WORDS | _COUNT_WORDS for name in names)


def time_column(layout: Layout, samples: Sequence[Row]) -> int | None:
    names = layout.names[: layout.width]
    named = [n for n, name in enumerate(names) if words(name) & _TIME_WORDS]
    if layout.width == 1:
        if named and words(names[0]) - {*SECONDS} == {"time"}:
            raise FileProblem(f"line {layout.first.line}: there is a time, but no counts")
        return None
    if named:
        return named[0]
    clocks = [n for n, cell in enumerate(layout.first.cells) if cells.is_clock(cell)]
    if clocks or names:
        return clocks[0] if clocks else None
    times = [cells.time(row.cells[0]) for row in samples if cells.is_value(row.cells[0])]
    steps = [after - before for before, after in itertools.pairwise(times)]
    rising, falling = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    return 0 if rising > 50 * falling and rising * 20 > len(steps) else None


def counts_column(
    layout: Layout, samples: Sequence[Row], time: int | None, wanted: str | None
) -> int:
    names, width = layout.names, layout.width
    listing = ", ".join(names) or f"1 to {width}"
    if wanted is not None:
        for labels in ([name.lower() for name in names], [str(n + 1) for n in range(width)]):
            if wanted.lower() in labels:
                return labels.index(wanted.lower())
        raise FileProblem(f"there is no column '{wanted}'; the columns are {listing}")
    whole = [row.cells for row in samples if len(row.cells) >= width] or [layout.first.cells]
    found = [n for n in range(width) if n != time and any(cells.is_value(r[n]) for r in whole[:9])]
    if len(found) > 1 and names:
        found = [n for n in found if words(names[n]) & _COUNT_WORDS]
    elif len(found) > 1 and any(map(cells.is_unit, whole[0])):  # as OpenScale has them
        weights = [n for n in found if any(map(cells.is_unit, whole[0][n + 1 : n + 2]))]
        others = [n for n in found if n not in weights]
        found = [n for n in others if all(cells.is_whole(row[n]) for row in whole)] or weights
    if len(found) != 1:
        raise FileProblem(
            f"line {layout.first.line}: which column holds the counts? "
            f"Give --column, one of {listing}"
        )
    return found[0]


def temperature_column(layout: Layout) -> int:
    found = [n for n, name in enumerate(layout.names) if words(name) & _WARMTH_WORDS]
    if not found or words(layout.names[found[0]]) & {"f", "fahrenheit"}:
        raise FileProblem("there is no column called temperature_c, as `steelyard record` writes")
    return found[0]
