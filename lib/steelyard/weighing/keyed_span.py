"""A calibration as one number: the weight of a converter count."""

from steelyard.refusal import BAD_VALUE, Refused
from steelyard.settings.units import digit_mass, rounded
from steelyard.weighing.curve import PVV_PER_MVV, correction, nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.draft import Draft
    from steelyard.settings.units import Values
    from steelyard.weighing.scale import Scale


def digits_per(counts: int, scale: "Scale", values: "Values") -> int:
    """What `counts` weigh, on the line through the ends of the curve. 0 if uncalibrated."""
    corners = nodes(values) or sorted(values["calibration.points"] + [[0, 0]])
    (x0, y0), (x1, y1) = corners[0], corners[-1]
    if x0 == x1:
        return 0
    gain, divisor = correction(values)
    run = (x1 - x0) * scale.converter.chip.counts_per_mvv
    return rounded(counts * (y1 - y0) * PVV_PER_MVV * gain, run * digit_mass(values) * divisor)


def key_in(scale: "Scale", draft: "Draft", digits: int, counts: int) -> None:
    """Replace the points by a line on which `counts` weigh `digits`. The zero stays."""
    if digits <= 0:
        raise Refused(BAD_VALUE, "a calibration coefficient must be above 0")
    mass = rounded(digits * digit_mass(draft) * scale.converter.chip.counts_per_mvv, counts)
    draft["calibration.points"] = [[PVV_PER_MVV, mass]]
    draft["calibration.theoretical"] = False
    draft["calibration.coefficient"] = 100_000
    draft["calibration.gravity_calibrated"] = draft["calibration.gravity_used"]
