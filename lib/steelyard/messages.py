"""Refusals and states in words. A board imports this only when it has to say one."""

from steelyard import refusal
from steelyard.weighing import state

REASONS = {
    refusal.UNSTABLE: "the weight is not stable",
    refusal.CONVERTER_FAULT: "the converter is not working",
    refusal.CLIPPED_HIGH: "the signal is above the converter's range",
    refusal.CLIPPED_LOW: "the signal is below the converter's range",
    refusal.NO_WEIGHT: "there is no valid weight",
    refusal.OVERLOAD: "the scale is overloaded",
    refusal.OUTSIDE_ZERO_RANGE: "the weight is outside the zero range",
    refusal.NET_MODE: "the scale is showing net weight",
    refusal.NEGATIVE_GROSS: "the gross weight is negative",
    refusal.POINT_MISSING: "the calibration step before this one has not been done",
    refusal.POINT_IS_ZERO: "a calibration weight cannot be zero",
    refusal.POINT_TOO_HEAVY: "the calibration weight is above the capacity",
    refusal.POINT_OUT_OF_ORDER: "weight and signal do not follow on from the other points",
    refusal.TOO_LITTLE_SIGNAL: "there is too little signal for each division",
    refusal.LOCKED: "this is not allowed through a port",
    refusal.SWITCH_LOCKED: "the calibration switch is locked",
    refusal.BAD_VALUE: "the value is not allowed",
    refusal.UNKNOWN_SETTING: "there is no such setting",
    refusal.NOT_SAVED: "the settings could not be saved",
    refusal.NO_PRINTER: "no port is set to the printer protocol",
    refusal.PRINTER_BUSY: "the printer has not caught up",
    refusal.WRONG_MODE: "this does not apply in the present mode",
    refusal.WRONG_PASSWORD: "the password is wrong",
}

STATES = {
    state.VALID: "valid",
    state.STARTING: "starting",
    state.ABSENT: "converter absent",
    state.STUCK: "converter stuck",
    state.SLIPPED: "converter out of step",
    state.CLIPPED_HIGH: "signal above range",
    state.CLIPPED_LOW: "signal below range",
    state.UNCALIBRATED: "uncalibrated",
    state.TOO_FINE: "division finer than one count",
    state.ZEROING: "power-on zero",
    state.CRASHED: "firmware error",
}
