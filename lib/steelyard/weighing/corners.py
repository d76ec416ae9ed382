"""Calibration steps of a scale on several cells. Each adds to a draft, or raises Refused."""

from steelyard import refusal
from steelyard.refusal import Refused
from steelyard.settings.schema import find
from steelyard.settings.units import rounded
from steelyard.weighing.cell_sum import UNITY
from steelyard.weighing.curve import FINE, PVV_PER_MVV
from steelyard.weighing.fixed import times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.draft import Draft
    from steelyard.weighing.cell_sum import Cell, CellSum
    from steelyard.weighing.cells import Cells
    from steelyard.weighing.scale import Scale

_LEAST_DIVISIONS = 100  # with a lighter load, its rounding would do more harm than a corner does


def capture_zeros(cells: "Cells", draft: "Draft", number: int = 0) -> None:
    """Take the present counts for the empty scale: of one cell, or with 0 of all the scale's."""
    scale = cells.scale
    chosen = [cell for cell in cells.sums[0].cells if number in (0, cell.number)]
    if not chosen:
        raise Refused(refusal.BAD_VALUE, f"the scale has no cell {number}")
    _require_steady(scale)
    # One sample of a cell is noisy. The scale's own zero, which is filtered, makes up for that.
    signal = scale.reading.signal - sum(_share(cell) for cell in chosen)
    for cell in chosen:
        draft[f"cell{cell.number}.zero_counts"] = cell.counts
    per_mvv = scale.converter.chip.counts_per_mvv * 16
    draft["calibration.zero_mvv"] = rounded(signal * PVV_PER_MVV, per_mvv)
    draft.then(scale.start_afresh)


def most_loaded(cells: "CellSum") -> int:
    """The number of the cell that carries most, or 0 while one is not working."""
    return 0 if cells.state else max(cells.cells, key=lambda cell: abs(_share(cell))).number


def correct_corner(cells: "Cells", draft: "Draft", digits: int) -> None:
    """A load of `digits` stands over one cell: change its coefficient so that it weighs that."""
    _correct(cells, draft, digits, [[cell] for cell in cells.sums[0].cells])


def correct_axle(cells: "Cells", draft: "Draft", digits: int) -> None:
    """The same for a load over a pair. Cells 1 and 2 are a pair, 3 and 4, and so on."""
    members = cells.sums[0].cells
    _correct(cells, draft, digits, [members[at : at + 2] for at in range(0, len(members), 2)])


def set_coefficient(draft: "Draft", number: int, coefficient: int) -> None:
    key = f"cell{number}.coefficient"
    if not find(key).allows(coefficient):
        shown = coefficient * 100 // UNITY
        raise Refused(refusal.BAD_VALUE, f"cell {number} would have to count {shown} %")
    draft[key] = coefficient


def _correct(cells: "Cells", draft: "Draft", digits: int, groups: "list[list[Cell]]") -> None:
    scale = cells.scale
    scale.require_weight()
    _require_steady(scale)
    if any(draft[f"cell{cell.number}.zero_counts"] is None for cell in cells.sums[0].cells):
        raise Refused(refusal.POINT_MISSING, "the zero of each cell must be captured first")
    if digits <= 0:
        raise Refused(refusal.POINT_IS_ZERO)
    if digits > draft["scale.capacity"]:
        raise Refused(refusal.POINT_TOO_HEAVY)
    shown = scale.gross_fine()
    if shown < _LEAST_DIVISIONS * FINE:
        raise Refused(refusal.TOO_LITTLE_SIGNAL)
    group = max(groups, key=lambda group: abs(sum(_share(cell) for cell in group)))
    share = sum(_share(cell) for cell in group)
    signal = scale.reading.signal - scale.curve.zero_signal
    fine = scale.curve.fine(scale.reading.signal)
    if not (share and fine):
        raise Refused(refusal.TOO_LITTLE_SIGNAL)
    missing = rounded((rounded(digits * FINE, draft["scale.division"]) - shown) * signal, fine)
    for cell in group:
        old = draft[f"cell{cell.number}.coefficient"]
        set_coefficient(draft, cell.number, rounded(old * (share + missing), share))


def _share(cell: "Cell") -> int:
    """What the cell adds to the scale's signal."""
    sixteenths = cell.counts - cell.zero << 4
    factor = cell.factor
    return times(sixteenths, factor)


def _require_steady(scale: "Scale") -> None:
    scale.require_signal()
    if not scale.reading.signal_stable:
        raise Refused(refusal.UNSTABLE)
