"""Why an operation was refused. A profile maps these reasons to its maker's bits and replies.

Registers show the numbers: only ever append.
"""

from steelyard.portable import const, urgent

UNSTABLE = const(1)
CONVERTER_FAULT = const(2)
CLIPPED_HIGH = const(3)
CLIPPED_LOW = const(4)
NO_WEIGHT = const(5)
OVERLOAD = const(6)
OUTSIDE_ZERO_RANGE = const(7)
NET_MODE = const(8)
NEGATIVE_GROSS = const(9)
POINT_MISSING = const(10)
POINT_IS_ZERO = const(11)
POINT_TOO_HEAVY = const(12)
POINT_OUT_OF_ORDER = const(13)
TOO_LITTLE_SIGNAL = const(14)
LOCKED = const(15)
SWITCH_LOCKED = const(16)
BAD_VALUE = const(17)
UNKNOWN_SETTING = const(18)
NOT_SAVED = const(19)
NO_PRINTER = const(20)
PRINTER_BUSY = const(21)
WRONG_MODE = const(22)
WRONG_PASSWORD = const(23)

REASONS = {
    UNSTABLE: "the weight is not stable",
    CONVERTER_FAULT: "the converter is not working",
    CLIPPED_HIGH: "the signal is above the converter's range",
    CLIPPED_LOW: "the signal is below the converter's range",
    NO_WEIGHT: "there is no valid weight",
    OVERLOAD: "the scale is overloaded",
    OUTSIDE_ZERO_RANGE: "the weight is outside the zero range",
    NET_MODE: "the scale is showing net weight",
    NEGATIVE_GROSS: "the gross weight is negative",
    POINT_MISSING: "the calibration step before this one has not been done",
    POINT_IS_ZERO: "a calibration weight cannot be zero",
    POINT_TOO_HEAVY: "the calibration weight is above the capacity",
    POINT_OUT_OF_ORDER: "weight and signal do not follow on from the other points",
    TOO_LITTLE_SIGNAL: "there is too little signal for each division",
    LOCKED: "this is not allowed through a port",
    SWITCH_LOCKED: "the calibration switch is locked",
    BAD_VALUE: "the value is not allowed",
    UNKNOWN_SETTING: "there is no such setting",
    NOT_SAVED: "the settings could not be saved",
    NO_PRINTER: "no port is set to the printer protocol",
    PRINTER_BUSY: "the printer has not caught up",
    WRONG_MODE: "this does not apply in the present mode",
    WRONG_PASSWORD: "the password is wrong",
}

# The commands that an Outcome tells apart.
ZERO = "zero"
TARE = "tare"
POWER_ON_ZERO = "power-on zero"
ZERO_CALIBRATION = "zero calibration"
OTHER_CALIBRATION = "calibration"


class Refused(Exception):
    """Nothing was changed. The message may say more than the reason."""

    def __init__(self, reason: int, message: str = "") -> None:
        super().__init__(message or REASONS[reason])
        self.reason = reason


class NewerFormat(Exception):
    """A stored file is whole, and was written by a later release."""


class Outcome:
    """How the last command of some kind ended, for masters that ask afterwards."""

    def __init__(self) -> None:
        self.report("", 0)

    @urgent
    def report(self, command: str, reason: int) -> None:
        """`reason` is 0 if the command was accepted."""
        self.command = command
        self.reason = reason
