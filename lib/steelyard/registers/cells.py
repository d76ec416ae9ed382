"""Every profile's registers for several cells and the second scale."""

from steelyard.refusal import BAD_VALUE, WRONG_MODE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import Command
from steelyard.settings.schema import CALIBRATION
from steelyard.weighing import calibration, corners, state
from steelyard.weighing.second_scale import as_second_scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.weighing.cells import Cells
    from steelyard.weighing.scale import Scale
    from steelyard.weighing.second_scale import Viewed


def second_scale(it: "Instrument", values: "Viewed") -> "tuple[Scale, Viewed]":
    """The second scale, and the settings or a draft as it sees them."""
    if not (it.cells and it.cells.second):
        raise Refused(WRONG_MODE, "there is no second scale")
    return it.cells.second, as_second_scale(values)


def capture_zeros(it: "Instrument", draft: "Draft", n: int, number: int) -> None:
    if it.cells:
        corners.capture_zeros(it.cells, draft, number)
    elif number in (0, 1):
        calibration.capture_zero(it.scale, draft)
    else:
        raise Refused(BAD_VALUE, f"the scale has no cell {number}")


def capture_second_zero(it: "Instrument", draft: "Draft") -> None:
    calibration.capture_zero(*second_scale(it, draft))


def _several(it: "Instrument") -> "Cells":
    if not it.cells or len(it.cells.sums[0].cells) < 2:
        raise Refused(WRONG_MODE, "the scale has only one converter")
    return it.cells


def _faulty(it: "Instrument", n: int) -> int:
    cell = it.cells.faulty() if it.cells else None
    return cell.number if cell else 0


def _fault(it: "Instrument", n: int) -> int:
    cell = it.cells.faulty() if it.cells else None
    return cell.state if cell else 0


def _second_state(it: "Instrument", n: int) -> int:
    return it.cells.second.reading.state if it.cells and it.cells.second else state.ABSENT


def _second_weight(it: "Instrument", n: int) -> int:
    second = it.cells.second if it.cells else None
    return second.reading.weight if second and second.reading.valid else 9_999_999


def _step(run: "Callable[[Instrument, Draft, int], None]") -> Register:
    """A calibration step, which is given the load in digits."""
    return Register(LONG, lambda it, n: 0, lambda it, draft, n, v: run(it, draft, v), CALIBRATION)


_ROWS = {
    #: How many converters are wired. See [Several cells](cells.md).
    21340: Register(WORD, lambda it, n: it.cells.wired if it.cells else 1),
    #: With several converters, the first cell that has a fault, or 0.
    21341: Register(WORD, _faulty),
    #: That cell's state.
    21342: Register(WORD, _fault),
    #: With several converters, the cell that carries most.
    21343: Register(WORD, lambda it, n: corners.most_loaded(it.cells.sums[0]) if it.cells else 0),
    #: With the scale empty, write 0 to calibrate the zero of every cell, or one cell's number.
    21344: Register(WORD, lambda it, n: 0, capture_zeros, CALIBRATION),
    #: Write the load on the scale to calibrate its span, with one point.
    21346: _step(lambda it, draft, digits: calibration.capture_point(it.scale, draft, 1, digits)),
    #: Write the load that stands over one cell, to correct that corner.
    21348: _step(lambda it, draft, digits: corners.correct_corner(_several(it), draft, digits)),
    #: Write the load that stands over a pair of cells, to correct that axle.
    21350: _step(lambda it, draft, digits: corners.correct_axle(_several(it), draft, digits)),
    #: The second scale's state.
    21352: Register(WORD, _second_state),
    #: Write 1 to calibrate the second scale's zero.
    21353: Command(capture_second_zero, CALIBRATION),
    #: Write the load on the second scale to calibrate its span.
    21354: _step(lambda it, draft, v: calibration.capture_point(*second_scale(it, draft), 1, v)),
    #: The second scale's displayed weight. 9999999 is no weight.
    21356: Register(LONG, _second_weight),
}

BLOCKS = (Block(21340, 21359, _ROWS),)
