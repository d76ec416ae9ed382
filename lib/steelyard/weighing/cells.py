"""Shares a board's converters between the scale and a second one. Loaded only if it has several."""

from steelyard.hold import hold
from steelyard.portable import const, resident
from steelyard.weighing import state
from steelyard.weighing.cell_sum import CellSum
from steelyard.weighing.scale import Scale
from steelyard.weighing.state import STATES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Board
    from steelyard.hold import Swap
    from steelyard.settings.settings import Changes, Settings, Snapshot
    from steelyard.weighing.cell_sum import Cell

_SAMPLES_PER_TURN = const(9)


class Cells:
    """The transmitter polls `scale` itself. As a part, this adds the second scale and the log."""

    name = "cells"
    stack_needed = 2800

    def __init__(self, board: "Board", settings: "Settings") -> None:
        self._board = board
        self._settings = settings
        self._chips = [board.chip] + list(board.more_chips)
        self.wired: int = len(self._chips)
        now = board.ticks_us()
        self.sums: tuple[CellSum, CellSum] = (CellSum(self._chips, now), CellSum(self._chips, now))
        self.second: Scale | None = None
        self._spare: Scale | None = None  # a scale cannot stop watching the settings
        self._logged = 0
        settings.prepare_with(self._prepare)  # before the scales do, which weigh again at once
        settings.watch(self._settings_changed)
        for which, cells in enumerate(self.sums):
            cells.prepare(settings, self._numbers(settings, which))(now)
        self.scale = Scale(settings, board.chip, now, self.sums[0])
        self.scales = [self.scale]
        self._choose_second()

    def cell(self, number: int) -> "Cell | None":
        for cells in self.sums:
            for cell in cells.cells:
                if cell.number == number:
                    return cell
        return None

    def faulty(self) -> "Cell | None":
        """The first cell that keeps either scale from weighing."""
        return self.cell(self.sums[0].faulty or self.sums[1].faulty)

    @resident
    def keep_up(self, now: int) -> None:
        second = self.second
        left = _SAMPLES_PER_TURN
        with hold:
            while second and left and second.poll(now):
                left -= 1

    @resident
    def poll(self, now: int) -> None:
        if self.second:
            self.keep_up(now)
            self.second.keep()
        number = self.sums[0].faulty or self.sums[1].faulty
        if number != self._logged:
            self._logged = number
            self._board.log(self.fault_text() or "Every cell is working")

    def recover(self) -> None:
        if self.second:
            with hold:
                self.second.fail(state.CRASHED)

    def fault_text(self) -> str:
        """Such as `Cell 3: converter absent`, or nothing."""
        cell = self.faulty()
        return f"Cell {cell.number}: {STATES[cell.state]}" if cell else ""

    def _numbers(self, settings: "Snapshot", which: int) -> "list[int]":
        """A scale that asks for more cells than are wired gets missing ones, and so a fault."""
        second = settings["scale2.cells"]
        first = settings["cells.count"] or max(1, self.wired - second)
        last = max(self.wired, first + second)
        return list(range(last - second + 1, last + 1) if which else range(1, first + 1))

    def _choose_second(self) -> None:
        if self.sums[1].cells and not self._spare:
            from steelyard.weighing.second_scale import as_second_scale

            view = as_second_scale(self._settings)
            self._spare = Scale(view, self._board.chip, self._board.ticks_us(), self.sums[1])
            self.scales.append(self._spare)
        self.second = self._spare if self.sums[1].cells else None

    def _prepare(self, settings: "Snapshot", changed: "Changes") -> "Swap | None":
        if not any(key.startswith("cell") or key == "scale2.cells" for key in changed):
            return None
        before = [_summed(cells) for cells in self.sums]
        swaps = [self.sums[n].prepare(settings, self._numbers(settings, n)) for n in (0, 1)]

        def swap() -> None:
            for each in swaps:
                each(self._board.ticks_us())
            for scale, cells, old in zip(self.scales, self.sums, before):
                new = _summed(cells)
                if new != old:
                    scale.fail(state.STARTING)  # its signal is of the old sum
                    if new[0] != old[0]:
                        scale.start_afresh()
                    scale.clear_tare()

        return swap

    def _settings_changed(self, changed: "Changes") -> None:
        if "scale2.cells" in changed:
            self._choose_second()


def _summed(cells: CellSum) -> "tuple[list[tuple[int, int]], list[int]]":
    """What the zero of a sum depends on, and what only its span does."""
    zeros = [(cell.number, cell.zero) for cell in cells.cells]
    return zeros, [cell.factor for cell in cells.cells]
