"""Settings of the weighing features that are off until they are set."""

from steelyard.settings.kinds import Choice, Digits, Flag, Kind, Number
from steelyard.settings.schema import BASIC, CALIBRATION

_DIVISIONS = (1, 2, 5, 10, 20, 50, 100, 200, 500)
_BAND = Number(BASIC, 0, 0, 65535)

SETTINGS: dict[str, Kind] = {
    #: Where the first of two ranges ends. 0 is a single range.
    "scale.range1_capacity": Digits(CALIBRATION, 0, 0, 999999),
    #: The division of the second range, which ends at `scale.capacity`.
    "scale.range2_division": Choice(CALIBRATION, 1, _DIVISIONS),
    #: Stay in the second range until the scale is empty. If false, the net weight picks the range.
    "scale.range2_latches": Flag(CALIBRATION, True),
    #: Use `unit2.factor`. If false, the second unit is lb, or kg on a scale that weighs in lb.
    "unit2.custom": Flag(BASIC, False),
    #: How many of the second unit make one of `scale.unit`.
    "unit2.factor": Number(BASIC, 100000, 1, 999_999_999, 5),
    #: Divide by the factor instead, as by a density or the weight of one piece.
    "unit2.divides": Flag(BASIC, False),
    #: Digits after the decimal point in the second unit.
    "unit2.decimals": Number(BASIC, 0, 0, 4),
    #: The second unit's division, in steps of its last digit.
    "unit2.division": Choice(BASIC, 1, _DIVISIONS),
    #: A further low-pass filter, 3 dB down at this frequency. 0 is off.
    "smoothing.cutoff_hz": Number(BASIC, 0, 0, 5000, 1),
    #: A further filter that moves this percentage of the way to each sample. 0 is off.
    "smoothing.share": Number(BASIC, 0, 0, 1000, 1),
    #: How long a departure from a resting weight is hidden. 0 turns the anti-peak filter off.
    "antipeak.peak_ms": Number(BASIC, 0, 0, 10000),
    #: The weight is at rest once it has stayed this close to one value...
    "antipeak.lock_d": _BAND,
    #: ...for this long.
    "antipeak.lock_ms": Number(BASIC, 0, 0, 60000),
    #: At rest, a change of up to this, or of up to `antipeak.lock_d`, is shown at once.
    "antipeak.band_d": _BAND,
    #: So is a change of more than this, which also ends the rest. 0 is no such limit.
    "antipeak.unlock_d": _BAND,
    #: How far the zero moves for each kelvin, in µV/V.
    "drift.zero_uvv": Number(CALIBRATION, 0, -50_000, 50_000, 3),
    #: How much the span grows for each kelvin, in millionths.
    "drift.span_ppm": Number(CALIBRATION, 0, -20_000, 20_000, 1),
    #: The temperature at which nothing is corrected, in °C.
    "drift.reference_c": Number(CALIBRATION, 2000, -4000, 8500, 2),
    #: The time constant with which the cell follows the sensor, in minutes.
    "drift.lag_min": Number(CALIBRATION, 0, 0, 600),
    #: How much the signal of a load grows while it stays on.
    "drift.creep_percent": Number(CALIBRATION, 0, -5000, 5000, 3),
    #: The time constant of that, in minutes.
    "drift.creep_min": Number(CALIBRATION, 20, 1, 1440),
}
