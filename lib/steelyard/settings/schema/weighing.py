"""Settings of the scale itself."""

from steelyard.settings.kinds import Choice, Digits, Flag, Kind, Mass, Number, Points
from steelyard.settings.schema import BASIC, CALIBRATION

INPUT_RANGES = ("0..5mV", "0..10mV", "0..15mV", "-5..5mV", "-10..10mV", "-15..15mV")

SETTINGS: dict[str, Kind] = {
    #: The unit of every weight.
    "scale.unit": Choice(CALIBRATION, "kg", ("t", "kg", "g", "lb")),
    #: Digits after the decimal point.
    "scale.decimals": Number(CALIBRATION, 0, 0, 4),
    #: One division (d), in steps of the last digit.
    "scale.division": Choice(CALIBRATION, 1, (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    #: The largest load. More than 9 d beyond it, either way, is overload or underload.
    "scale.capacity": Digits(CALIBRATION, 100000, 0, 999999),
    #: The signal of the empty scale, captured or keyed in.
    "calibration.zero_mvv": Number(CALIBRATION, None, -4000000000, 4000000000, 9),
    #: Calibration points: the signal above zero, and the load that gave it.
    "calibration.points": Points(CALIBRATION, []),
    #: Weigh from the cell's data sheet instead of the points.
    "calibration.theoretical": Flag(CALIBRATION, False),
    #: The cell's sensitivity, or the mean of several; negative for a reversed cell.
    "calibration.cell_mvv": Number(CALIBRATION, 20000, -100000, 100000, 4),
    #: The cell's rated capacity, or the sum of several.
    "calibration.cell_capacity": Mass(CALIBRATION, 10**17, 1, 10**21),
    #: Multiplies every weight. To correct it: new = old x true / shown.
    "calibration.coefficient": Number(CALIBRATION, 100000, 1, 999999, 5),
    #: Gravity where the scale was calibrated, in m/s2.
    "calibration.gravity_calibrated": Number(CALIBRATION, 980665, 970000, 990000, 5),
    #: Gravity where the scale is used, in m/s2.
    "calibration.gravity_used": Number(CALIBRATION, 980665, 970000, 990000, 5),
    #: Samples a second. The converter runs at the nearest rate it has.
    "converter.rate_hz": Number(BASIC, 200, 1, 2600),
    #: A range with a negative end lets a SAT2WEIGHT master calibrate a reversed cell.
    "converter.input_range": Choice(BASIC, "0..10mV", INPUT_RANGES),
    #: `adaptive` lets go on a load change; `low-pass` always smooths alike; `predictive` shows
    #: where a swinging platform will rest; `live-load` weighs an animal, and holds the result.
    "filter.mode": Choice(BASIC, "adaptive", ("adaptive", "low-pass", "predictive", "live-load")),
    #: How long `live-load` takes over a weight.
    "filter.live_time_ms": Number(BASIC, 3000, 500, 10000),
    #: The net weight from which `live-load` takes something to have arrived.
    "filter.live_threshold_d": Number(BASIC, 20, 1, 100000),
    #: How much to smooth. 0 only removes glitches.
    "filter.level": Number(BASIC, 4, 0, 9),
    #: Smooth far more while the weight stays within this range. 0 is off.
    "filter.steady_d": Number(BASIC, 0, 0, 99),
    #: A mains or vibration frequency to remove. 0 is off.
    "filter.notch_hz": Number(BASIC, 0, 0, 50000, 2),
    #: Stable means that the weight varied by no more than this. 0 is always stable.
    "motion.range_d": Number(BASIC, 1, 0, 99),
    #: The time over which motion is judged.
    "motion.time_ms": Number(BASIC, 1000, 1, 10000),
    #: How much longer than that the weight must have been steady.
    "motion.extra_ms": Number(BASIC, 0, 0, 2000),
    #: How long zero and tare wait for a stable weight. 0 refuses them at once.
    "motion.wait_ms": Number(BASIC, 0, 0, 60000),
    #: Zero at power-on if the weight is within this range. 0 is off.
    "zero.power_on_percent": Number(BASIC, 0, 0, 99),
    #: How far the zero may be moved in all.
    "zero.range_percent": Number(BASIC, 20, 1, 99),
    #: Keep the zero that was last set through a power cut, in place of a power-on zero.
    "zero.keep": Flag(BASIC, False),
    #: Allow the zero command through a port.
    "zero.remote": Flag(BASIC, True),
    #: Track drift while the gross weight is less than this. 0 is off, as a very slow pour needs.
    "tracking.range_d": Number(BASIC, 1, 0, 99),
    #: How long the weight must stay in that range before each correction.
    "tracking.time_ms": Number(BASIC, 1000, 1, 5000),
    #: The fastest drift that is tracked, in divisions a second.
    "tracking.rate_d": Number(BASIC, 5, 1, 100, 1),
    #: How far tracking may move the zero from where it was last set.
    "tracking.limit_percent": Number(BASIC, 20, 1, 990, 1),
    #: Allow the tare commands through a port.
    "tare.remote": Flag(BASIC, True),
    #: Keep the tare, and the zero it was taken from, through a power cut.
    "tare.keep": Flag(BASIC, False),
    #: On a stable negative net weight: do nothing, lower the tare to match, or clear the tare.
    "tare.negative_net": Choice(BASIC, "off", ("off", "correct", "clear")),
    #: Clear the tare once the scale has been loaded and is empty again.
    "tare.clear_when_empty": Flag(BASIC, False),
    #: If not 0, the tare command uses this instead of the load.
    "tare.preset": Digits(BASIC, 0, 0, 999999),
    #: The time over which the flow rate is measured.
    "flow.window_ms": Number(CALIBRATION, 1000, 500, 60000),
    #: The flow rate is weight per this time.
    "flow.per": Choice(CALIBRATION, "hour", ("hour", "minute")),
    #: The flow rate that gives full analog output.
    "flow.maximum": Digits(CALIBRATION, 10000, 0, 999999),
}
