"""Several converters, each watched on its own, that together stand in for a scale's one.

Its samples are the mean of the cells and not their sum, as behind a junction box. That keeps them
within 24 bits, and keeps the meaning of mV/V.
"""

from steelyard.portable import const, fast
from steelyard.settings.units import rounded
from steelyard.weighing import state
from steelyard.weighing.converter import HIGHEST, LOWEST, NO_SAMPLE, Converter
from steelyard.weighing.fixed import ONE, times
from steelyard.weighing.rate import RateMeter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from steelyard.hardware import Chip
    from steelyard.settings.settings import Snapshot

UNITY = const(1_000_000)  # a cell's coefficient of 1


class Cell:
    """`number` counts from 1. A cell that the settings ask for may have no converter."""

    def __init__(self, number: int, converter: "Converter | None") -> None:
        self.number = number
        self.converter = converter
        self.state = state.STARTING if converter else state.ABSENT
        self.counts = 0
        """The latest sample. It means nothing unless `state` is VALID."""
        self.fresh = False
        self.zero = self.factor = 0


class CellSum:
    """A sample is made when every cell has a new one, so the slowest converter sets the rate."""

    def __init__(self, chips: "Sequence[Chip]", now: int) -> None:
        self.chip = chips[0]
        """Its counts are the unit of the mean."""
        self.cells: list[Cell] = []
        self.state = state.ABSENT
        self.faulty = 0
        """The number of the cell that `state` comes from, or 0."""
        self.news = True
        self.lost = 0
        self.rate = RateMeter(self.chip.rate_hz, self.chip.depth, now)
        self._chips = chips
        self._rate_hz = 0
        self._clipped = state.VALID

    @property
    def glitches(self) -> int:
        return sum(cell.converter.glitches for cell in self.cells if cell.converter)

    @property
    def resets(self) -> int:
        return sum(cell.converter.resets for cell in self.cells if cell.converter)

    def prepare(self, settings: "Snapshot", numbers: "list[int]") -> "Callable[[int], None]":
        """Returns what takes these cells, given the time. The next sample is then the first."""
        rate_hz = settings["converter.rate_hz"]
        chips = self._chips
        corrections = []
        for n in numbers:
            if n <= len(chips):
                gain = settings[f"cell{n}.coefficient"] * self.chip.counts_per_mvv
                factor = rounded(gain * ONE, UNITY * chips[n - 1].counts_per_mvv * len(numbers))
                corrections.append((factor, settings[f"cell{n}.zero_counts"] or 0))

        def swap(now: int) -> None:
            if numbers != [cell.number for cell in self.cells]:
                self.cells = [
                    Cell(n, Converter(chips[n - 1], rate_hz, now) if n <= len(chips) else None)
                    for n in numbers
                ]
                self._rate_hz = 0
                self.select_rate(rate_hz, now)
            for cell, correction in zip(self.cells, corrections):
                cell.factor, cell.zero = correction
            self._judge()

        return swap

    def select_rate(self, rate_hz: int, now: int) -> None:
        converters = [cell.converter for cell in self.cells if cell.converter]
        for converter in converters:
            converter.select_rate(rate_hz, now)
        slowest = min([converter.chip.rate_hz for converter in converters] or [self.chip.rate_hz])
        if slowest != self._rate_hz:
            self._rate_hz = slowest
            depth = min([converter.chip.depth for converter in converters] or [1])
            self.rate = RateMeter(slowest, depth, now)
            self.news = True

    @fast
    def read(self, now: int) -> int:
        complete = True
        changed = False
        for cell in self.cells:
            converter = cell.converter
            if converter:
                counts = converter.read(now)
                if counts != NO_SAMPLE:
                    cell.counts = counts
                    cell.fresh = True
                if converter.state != cell.state:
                    cell.state = converter.state
                    changed = True
            if not cell.fresh:
                complete = False
        if changed:
            self._judge()
        elif complete and self.cells:
            return self._mean()
        else:
            self._idle(now)
        return NO_SAMPLE

    def _idle(self, now: int) -> None:
        lost = self.rate.drained(now)
        if lost:
            self.lost += max(0, lost)
            self.news = True

    def _mean(self) -> int:
        eighths = 4
        for cell in self.cells:
            cell.fresh = False
            share = cell.counts - cell.zero << 3
            factor = cell.factor
            eighths += times(share, factor)
        self.rate.fresh += 1
        mean = eighths >> 3
        clipped = state.VALID
        if not LOWEST < mean < HIGHEST:
            clipped = state.CLIPPED_HIGH if mean > 0 else state.CLIPPED_LOW
        if clipped != self._clipped:
            self.state = self._clipped = clipped
            self.news = True
        return NO_SAMPLE if clipped else mean

    def _judge(self) -> None:
        """Take the state of the first cell that has failed, or else of one that is starting."""
        self.state = state.VALID if self.cells else state.ABSENT
        self.faulty = 0
        for cell in self.cells:
            cell.fresh = False
            if cell.state and not self.faulty:
                self.state = cell.state
                self.faulty = 0 if cell.state == state.STARTING else cell.number
        self._clipped = state.VALID
        self.rate.interrupt()
        self.news = True
