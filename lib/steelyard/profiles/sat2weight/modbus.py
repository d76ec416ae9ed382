"""The map as a whole, and how this maker refuses."""

from steelyard import refusal
from steelyard.profiles.register_map import RegisterMap
from steelyard.profiles.registers import DIAGNOSTICS, Deferred
from steelyard.profiles.sat2weight.live import LIVE
from steelyard.protocols.modbus import server
from steelyard.refusal import TARE, ZERO
from steelyard.settings.schema import CALIBRATION

_CODES = {
    refusal.BAD_VALUE: server.ILLEGAL_VALUE,
    refusal.POINT_IS_ZERO: server.ILLEGAL_VALUE,
    refusal.POINT_TOO_HEAVY: server.ILLEGAL_VALUE,
    refusal.NOT_SAVED: server.DEVICE_FAILURE,
}
_CALIBRATING_ZERO = (4, 210, 8604)  # the coil and the registers


class Map(RegisterMap):
    functions = (1, 3, 5, 6, 16)
    unknown_function = server.SILENCE
    holding = (
        LIVE,
        Deferred(100, 299, "sat2weight.parameters.BLOCKS"),
        Deferred(300, 7999, "sat2weight.application.BLOCKS"),
        Deferred(8000, 8299, "sat2weight.communication.BLOCKS"),
        Deferred(8300, 8599, "sat2weight.maintenance.BLOCKS"),
        Deferred(8600, 8999, "sat2weight.commands.BLOCKS"),
        Deferred(10000, 10210, "sat2weight.identity.BLOCKS"),
        DIAGNOSTICS,
    )
    coils = (Deferred(0, 799, "sat2weight.commands.COILS"),)

    def refused(self, address: int, group: str, reason: int) -> int:
        scale = self.instrument.scale
        if group == CALIBRATION:
            zeroing = address in _CALIBRATING_ZERO
            step = refusal.ZERO_CALIBRATION if zeroing else refusal.OTHER_CALIBRATION
            scale.calibration_outcome.report(step, reason)
        elif group in (ZERO, TARE):
            scale.outcome.report(group, reason)
        return _CODES.get(reason, server.NEGATIVE_ACKNOWLEDGE)

    def accepted(self, group: str) -> None:
        if group == CALIBRATION:
            self.instrument.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, 0)
