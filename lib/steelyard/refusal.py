"""Why an operation was refused. A profile maps these reasons to its maker's bits and replies."""

UNSTABLE = "the weight is not stable"
CONVERTER_FAULT = "the converter is not working"
CLIPPED_HIGH = "the signal is above the converter's range"
CLIPPED_LOW = "the signal is below the converter's range"
NO_WEIGHT = "there is no valid weight"
OVERLOAD = "the scale is overloaded"
OUTSIDE_ZERO_RANGE = "the weight is outside the zero range"
NET_MODE = "the scale is showing net weight"
NEGATIVE_GROSS = "the gross weight is negative"
POINT_MISSING = "the calibration step before this one has not been done"
POINT_IS_ZERO = "a calibration weight cannot be zero"
POINT_TOO_HEAVY = "the calibration weight is above the capacity"
POINT_OUT_OF_ORDER = "weight and signal do not follow on from the other calibration points"
TOO_LITTLE_SIGNAL = "there is too little signal for each division"
LOCKED = "this is not allowed through a port"
SWITCH_LOCKED = "the calibration switch is locked"
BAD_VALUE = "the value is not allowed"
UNKNOWN_SETTING = "there is no such setting"
NOT_SAVED = "the settings could not be saved"
NO_PRINTER = "no port is set to the printer protocol"
PRINTER_BUSY = "the printer has not caught up"
WRONG_MODE = "this does not apply in the present mode"
WRONG_PASSWORD = "the password is wrong"

# A reason's number is its place here, counted from 1. Registers show it: only ever append.
REASONS = (
    UNSTABLE,
    CONVERTER_FAULT,
    CLIPPED_HIGH,
    CLIPPED_LOW,
    NO_WEIGHT,
    OVERLOAD,
    OUTSIDE_ZERO_RANGE,
    NET_MODE,
    NEGATIVE_GROSS,
    POINT_MISSING,
    POINT_IS_ZERO,
    POINT_TOO_HEAVY,
    POINT_OUT_OF_ORDER,
    TOO_LITTLE_SIGNAL,
    LOCKED,
    SWITCH_LOCKED,
    BAD_VALUE,
    UNKNOWN_SETTING,
    NOT_SAVED,
    NO_PRINTER,
    PRINTER_BUSY,
    WRONG_MODE,
    WRONG_PASSWORD,
)

# The commands that a calibration's Outcome tells apart.
ZERO_CALIBRATION = "zero calibration"
OTHER_CALIBRATION = "calibration"


class Refused(Exception):
    """Nothing was changed. `reason` is one of REASONS; the message may say more."""

    def __init__(self, reason: str, message: str = "") -> None:
        super().__init__(message or reason)
        self.reason = reason


class Outcome:
    """How the last command of some kind ended, for masters that ask afterwards."""

    def __init__(self) -> None:
        self.report("", "")

    def report(self, command: str, reason: str) -> None:
        """`reason` is empty if the command was accepted."""
        self.command = command
        self.reason = reason
