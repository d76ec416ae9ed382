"""The steps of a calibration. Each adds to a draft of the settings, or raises Refused."""

from steelyard import refusal
from steelyard.refusal import Refused
from steelyard.settings.kinds import MAX_POINTS
from steelyard.settings.schema import find
from steelyard.settings.units import digit_mass, division_mass, rounded
from steelyard.weighing.curve import PVV_PER_MVV, correction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.draft import Draft
    from steelyard.weighing.scale import Scale


def capture_zero(scale: "Scale", draft: "Draft") -> None:
    """Take the present signal for the empty scale. The points move with it."""
    set_zero(scale, draft, steady_pvv(scale))


def set_zero(scale: "Scale", draft: "Draft", pvv: int) -> None:
    draft["calibration.zero_mvv"] = pvv
    draft.then(scale.start_afresh)


def capture_point(
    scale: "Scale",
    draft: "Draft",
    number: int,
    digits: int,
    least_pvv_per_d: int = 0,
    pvv: "int | None" = None,
) -> None:
    """Take the present signal for a load of `digits`, as point `number`, and drop later points.

    Point 1 begins a new calibration: here, with no correction, and in place of a theoretical one.
    `pvv` is a signal that was taken earlier, to use in place of the present one.
    """
    if not 1 <= number <= MAX_POINTS:
        raise Refused(refusal.BAD_VALUE, f"there are points 1 to {MAX_POINTS}")
    if not digits:
        raise Refused(refusal.POINT_IS_ZERO)
    if abs(digits) > draft["scale.capacity"]:
        raise Refused(refusal.POINT_TOO_HEAVY)
    zero = draft["calibration.zero_mvv"]
    points = draft["calibration.points"][: number - 1]
    if zero is None or len(points) < number - 1:
        raise Refused(refusal.POINT_MISSING)
    signal = (steady_pvv(scale) if pvv is None else pvv) - zero
    gain, divisor = correction(draft) if points else (1, 1)
    mass = rounded(digits * digit_mass(draft) * divisor, gain)

    least = max(least_pvv_per_d, PVV_PER_MVV // scale.converter.chip.counts_per_mvv + 1)
    for other_signal, other_mass in points + [[0, 0]]:
        if abs(signal - other_signal) * division_mass(draft) < abs(mass - other_mass) * least:
            raise Refused(refusal.TOO_LITTLE_SIGNAL)
    points.append([signal, mass])
    if not find("calibration.points").allows(points):
        raise Refused(refusal.POINT_OUT_OF_ORDER)

    draft.then(scale.start_afresh)
    draft["calibration.points"] = points
    draft["calibration.theoretical"] = False
    if number == 1:
        draft["calibration.coefficient"] = 100_000
        draft["calibration.gravity_calibrated"] = draft["calibration.gravity_used"]


def steady_pvv(scale: "Scale") -> int:
    scale.require_signal()
    if not scale.reading.signal_stable:
        raise Refused(refusal.UNSTABLE)
    return rounded(scale.reading.signal * PVV_PER_MVV, scale.converter.chip.counts_per_mvv * 16)
