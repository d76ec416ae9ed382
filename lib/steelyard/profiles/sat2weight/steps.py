"""The steps of a calibration, for Modbus and the process images. Step 0 is the zero."""

from steelyard.portable import const
from steelyard.profiles.sat2weight.live import PVV_PER_UNIT, voltage
from steelyard.refusal import BAD_VALUE, POINT_OUT_OF_ORDER, Refused
from steelyard.settings.units import rounded
from steelyard.weighing.state import HAS_SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft
    from steelyard.settings.kinds import Value

_LEAST_PVV_PER_D = const(20_000)  # 0.1 uV at 5 V

# The points as last seen, and their voltages, so that a process image reads them unallocated.
_converted: "list[Value]" = [None, None]


def read_step(it: "Instrument", n: int) -> int:
    """The present voltage, above that of the step before."""
    if not n:
        return voltage(it)
    points = it.settings["calibration.points"]
    if points is not _converted[0]:
        _converted[0] = points
        _converted[1] = [0] + [rounded(point[0], PVV_PER_UNIT) for point in points]
    if n > len(points) + 1:
        return 0
    above_zero = voltage(it, n, it.scale.curve.zero_signal)
    return above_zero - int(_converted[1][n - 1]) if it.reading.state in HAS_SIGNAL else above_zero


def take_step(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    """The core takes points in any order; this maker wants each heavier than the last."""
    if not n:
        if value != 1:
            raise Refused(BAD_VALUE)
        from steelyard.weighing.calibration import capture_zero

        capture_zero(it.scale, draft)
        return
    if value < 0:
        raise Refused(POINT_OUT_OF_ORDER)
    from steelyard.weighing.calibration import capture_point

    capture_point(it.scale, draft, n, value, _LEAST_PVV_PER_D)
    before, point = ([[0, 0]] + draft["calibration.points"])[-2:]
    falling = point[0] < before[0] and not draft["converter.input_range"].startswith("-")
    if falling or point[1] < before[1]:
        raise Refused(POINT_OUT_OF_ORDER)
