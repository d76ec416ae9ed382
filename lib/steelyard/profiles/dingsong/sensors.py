"""Registers 250-1055: calibration by numbers, of both scales and of each sensor.

On a board with one converter, sensor 1 is scale 1. Writing what a register reads changes nothing,
so that a master can write a whole block back without rounding the calibration.
"""

from steelyard.portable import const
from steelyard.profiles.dingsong import live
from steelyard.refusal import WRONG_MODE, Refused
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.registers.writable import require_range
from steelyard.settings.schema import CALIBRATION
from steelyard.settings.units import rounded
from steelyard.weighing import keyed_span
from steelyard.weighing.converter import HIGHEST, LOWEST
from steelyard.weighing.curve import PVV_PER_MVV
from steelyard.weighing.fixed import LARGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Reader, Writer
    from steelyard.settings.draft import Draft
    from steelyard.weighing.scale import Scale
    from steelyard.weighing.second_scale import Viewed

_COUNTS = const(10_000_000)  # a coefficient has seven decimals
_UNITY = const(1_000_000)


def _scale(it: "Instrument", values: "Viewed", which: int) -> "tuple[Scale, Viewed]":
    if which == 1:
        return it.scale, values
    from steelyard.registers.cells import second_scale

    return second_scale(it, values)


def _calibrating(kind: int, read: "Reader", write: "Writer", number: int = 0) -> Register:
    """`read` and `write` are given `number`, or else that of the row's copy."""

    def read_or_zero(it: "Instrument", n: int) -> int:
        try:
            return max(-LARGEST, min(LARGEST, read(it, number or n)))
        except Refused:  # there is no such scale or sensor
            return 0

    def write_if_new(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
        first_zero = write is _write_zero and draft["calibration.zero_mvv"] is None and number == 1
        if first_zero or value != read_or_zero(it, n):
            write(it, draft, number or n, value)

    return Register(kind, read_or_zero, write_if_new, CALIBRATION)


def _read_coefficient(it: "Instrument", which: int) -> int:
    return keyed_span.digits_per(_COUNTS, *_scale(it, it.settings, which))


def _write_coefficient(it: "Instrument", draft: "Draft", which: int, value: int) -> None:
    keyed_span.key_in(*_scale(it, draft, which), value, _COUNTS)


def _read_zero(it: "Instrument", which: int) -> int:
    return (_scale(it, it.settings, which)[0].curve.zero_signal + 8) >> 4


def _write_zero(it: "Instrument", draft: "Draft", which: int, value: int) -> None:
    require_range(value, LOWEST, HIGHEST)
    scale, values = _scale(it, draft, which)
    pvv = rounded(value * PVV_PER_MVV, scale.converter.chip.counts_per_mvv)
    values["calibration.zero_mvv"] = pvv


def coefficient_register(which: int) -> Register:
    return _calibrating(LONG, _read_coefficient, _write_coefficient, which)


def zero_register(which: int) -> Register:
    return _calibrating(LONG, _read_zero, _write_zero, which)


def _owner(it: "Instrument", sensor: int) -> "tuple[int, int]":
    """The number of the scale that the sensor carries, and how many sensors that has."""
    if not it.cells and sensor == 1:
        return 1, 1
    for at, cells in enumerate(it.cells.sums if it.cells else ()):
        if any(cell.number == sensor for cell in cells.cells):
            return at + 1, len(cells.cells)
    raise Refused(WRONG_MODE, f"there is no sensor {sensor}")


def _read_sensor_coefficient(it: "Instrument", sensor: int) -> int:
    which, count = _owner(it, sensor)
    counts = _COUNTS * it.settings[f"cell{sensor}.coefficient"]
    return rounded(keyed_span.digits_per(counts, *_scale(it, it.settings, which)), _UNITY * count)


def _write_sensor_coefficient(it: "Instrument", draft: "Draft", sensor: int, value: int) -> None:
    """The first coefficient of an uncalibrated scale gives it its span; the others are trims."""
    which, count = _owner(it, sensor)
    scale, values = _scale(it, draft, which)
    key = f"cell{sensor}.coefficient"
    span = keyed_span.digits_per(_COUNTS * _UNITY, scale, values)
    if count == 1 or not span:
        keyed_span.key_in(scale, values, value * count * _UNITY, _COUNTS * draft[key])
    else:
        draft[key] = rounded(value * count * _UNITY * _UNITY, span)


def _read_code(it: "Instrument", sensor: int) -> int:
    if not it.cells:
        return live.counts(it.reading) if sensor == 1 else 0
    cell = it.cells.cell(sensor)
    return 0 if not cell else live.NO_WEIGHT if cell.state else cell.counts


def _read_empty(it: "Instrument", sensor: int) -> int:
    which, _ = _owner(it, sensor)
    return (it.settings[f"cell{sensor}.zero_counts"] or 0) if it.cells else _read_zero(it, which)


def _write_empty(it: "Instrument", draft: "Draft", sensor: int, value: int) -> None:
    """Once the sensors have their zeros, their scale's is 0."""
    which, _ = _owner(it, sensor)
    if it.cells:
        draft[f"cell{sensor}.zero_counts"] = value
    _write_zero(it, draft, which, 0 if it.cells else value)


def _read_count(it: "Instrument", n: int) -> int:
    return len(it.cells.sums[0].cells) if it.cells else 1


def _write_count(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, 1, it.cells.wired - draft["scale2.cells"] if it.cells else 1)
    draft["cells.count"] = value
    draft["calibration.points"] = []  # they would weigh wrongly on other cells
    draft["calibration.theoretical"] = False


def _refuse_code(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    raise Refused(WRONG_MODE, "the manual does not say what a calibration code is")


_SCALE_2 = {
    #: Filtered converter counts of scale 2.
    250: Register(LONG, lambda it, n: live.counts(live.second_reading(it))),
    #: The calibrated zero of scale 2, in counts.
    252: zero_register(2),
    #: Calibration coefficient of scale 2.
    254: coefficient_register(2),
}

_CODE = {
    #: Refused: calibration code #, which the manual does not explain. Use 21344-21354.
    262: Register(WORD, lambda it, n: 0, _refuse_code, CALIBRATION),
}

_COUNT = {
    #: How many sensors carry scale 1, up to those wired. A change leaves it uncalibrated.
    265: _calibrating(WORD, _read_count, _write_count),
}

_COEFFICIENT = {
    #: F30, coefficient of sensor #: the digits that 10,000,000 of its counts weigh. It can be
    #: from a quarter to twice its share of the scale's.
    512: _calibrating(LONG, _read_sensor_coefficient, _write_sensor_coefficient),
}

_INTERNAL_CODE = {
    #: F13, the counts of sensor #. 9999999 is a fault.
    768: Register(LONG, _read_code),
}

_EMPTY_CODE = {
    #: The counts of sensor # with the scale empty.
    1024: _calibrating(LONG, _read_empty, _write_empty),
}

BLOCKS = (
    Block(250, 261, _SCALE_2),
    Block(262, 264, _CODE, stride=1, n=1),
    Block(265, 265, _COUNT),
    Block(512, 543, _COEFFICIENT, stride=2, n=1),
    Block(768, 799, _INTERNAL_CODE, stride=2, n=1),
    Block(1024, 1055, _EMPTY_CODE, stride=2, n=1),
)
