"""Why there is no weight. Registers show these: only append."""

from steelyard.portable import const

VALID = const(0)
STARTING = const(1)
ABSENT = const(2)
STUCK = const(3)
SLIPPED = const(4)
CLIPPED_HIGH = const(5)
CLIPPED_LOW = const(6)
UNCALIBRATED = const(7)
TOO_FINE = const(8)
ZEROING = const(9)
CRASHED = const(10)

# In these the converter has failed; in HAS_SIGNAL it works, so calibration is possible.
FAULTS = (ABSENT, STUCK, SLIPPED, CRASHED)
HAS_SIGNAL = (VALID, UNCALIBRATED, TOO_FINE, ZEROING)

STATES = {
    VALID: "valid",
    STARTING: "starting",
    ABSENT: "converter absent",
    STUCK: "converter stuck",
    SLIPPED: "converter out of step",
    CLIPPED_HIGH: "signal above range",
    CLIPPED_LOW: "signal below range",
    UNCALIBRATED: "uncalibrated",
    TOO_FINE: "division finer than one count",
    ZEROING: "power-on zero",
    CRASHED: "firmware error",
}
