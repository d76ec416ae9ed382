"""The calibration curve: signal in, fine weight out."""

from array import array

from steelyard.portable import const, fast, inline, urgent
from steelyard.settings.units import division_mass, rounded
from steelyard.weighing.fixed import ONE, times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints
    from steelyard.settings.units import Values

FINE = const(32)  # in one division
PVV_PER_MVV = const(1_000_000_000)
_SIGNAL_LIMIT = const(1 << 27)
_WEIGHABLE = const(33_000_000)  # just past 999,999 + 9 divisions, and within 2**25
_VOLTAGE_PER_MVV = const(50_000)
_STEEPEST = const(2 << 28)  # one division a count


@inline
def divisions(fine: int) -> int:
    """Rounded half away from zero."""
    return (fine + 16) >> 5 if fine >= 0 else -((16 - fine) >> 5)


@inline
def weighable(fine: int) -> int:
    """Held at a limit beyond every capacity, so that sums of it stay small."""
    return -_WEIGHABLE if fine < -_WEIGHABLE else _WEIGHABLE if fine > _WEIGHABLE else fine


def nodes(settings: "Values") -> "list[list[int]]":
    """The corners of the curve as [pV/V, nanograms], by signal. Empty if uncalibrated."""
    zero = settings["calibration.zero_mvv"]
    points = settings["calibration.points"]
    if settings["calibration.theoretical"]:
        rated = settings["calibration.cell_mvv"] * 100_000
        points = [[rated, settings["calibration.cell_capacity"]]] if rated else []
        zero = zero or 0
    if zero is None or not points:
        return []
    return sorted([zero + signal, mass] for signal, mass in points + [[0, 0]])


def correction(settings: "Values") -> "tuple[int, int]":
    """Coefficient and gravity correction together, as numerator and denominator."""
    return (
        settings["calibration.coefficient"] * settings["calibration.gravity_calibrated"],
        100_000 * settings["calibration.gravity_used"],
    )


class Curve:
    """Straight lines between the nodes; the outer two go on to the ends of the converter's range.

    Building one uses exact large integers. Using it needs only small ones.
    """

    _lowest: int

    def __init__(self, settings: "Values", counts_per_mvv: int) -> None:
        corners = nodes(settings)
        gain, divisor = correction(settings)
        gain *= FINE
        divisor *= division_mass(settings)
        self._gain = gain
        self._divisor = divisor
        per_mvv = counts_per_mvv * 16
        # A segment is (its lowest signal, the fine weight there, the slope), highest first.
        segments: list[int] = []
        for (x0, y0), (x1, y1) in zip(corners, corners[1:]):
            start = max(-_SIGNAL_LIMIT, min(_SIGNAL_LIMIT, rounded(x0 * per_mvv, PVV_PER_MVV)))
            run = (x1 - x0) * per_mvv
            mass_by_run = y0 * run + (y1 - y0) * (start * PVV_PER_MVV - x0 * per_mvv)
            base = rounded(mass_by_run * gain, run * divisor)
            slope = rounded((y1 - y0) * PVV_PER_MVV * gain * ONE, run * divisor)
            segments = [start, base, slope] + segments
        self.zero_signal = rounded((settings["calibration.zero_mvv"] or 0) * per_mvv, PVV_PER_MVV)
        self._voltage_factor = rounded(_VOLTAGE_PER_MVV * ONE, per_mvv)
        steepest = max([abs(slope) for slope in segments[2::3]] + [1])
        self.calibrated = bool(corners)
        self.usable = self.calibrated and steepest <= _STEEPEST
        self._segments = array("i", segments if self.usable else (0, 0, 0))
        self._lowest = len(self._segments) - 3
        self.signal_per_d = min(rounded(FINE * ONE, steepest), _SIGNAL_LIMIT)
        """Where the curve is steepest."""

    @fast
    def fine(self, signal: int) -> int:
        segments: Ints = self._segments
        at = 0
        while at < self._lowest and signal < segments[at]:
            at += 3
        run = signal - segments[at]
        slope = segments[at + 2]
        return segments[at + 1] + times(run, slope)

    @urgent
    def voltage(self, signal: int) -> int:
        """A signal in 0.0001 mV, as it would be with 5 V across the cell."""
        return times(signal, self._voltage_factor)

    @urgent
    def convert(self, fine: int, old: "Curve") -> int:
        """A weight on `old`, which has the same nodes, in this curve's division and correction."""
        fine = rounded(fine * self._gain * old._divisor, self._divisor * old._gain)
        return weighable(fine)
