"""The map as a whole, and how this maker refuses."""

from steelyard import refusal
from steelyard.profiles.diagnostics import DIAGNOSTICS
from steelyard.profiles.register_map import RegisterMap
from steelyard.profiles.sat2weight.commands import CALIBRATE_ZERO, COILS, COMMANDS
from steelyard.profiles.sat2weight.live import LIVE, OTHER_CALIBRATION, ZERO_CALIBRATION
from steelyard.profiles.sat2weight.parameters import CAPTURE_ZERO, PARAMETERS
from steelyard.protocols.modbus import server
from steelyard.settings.locks import TARE, ZERO
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.profiles.registers import Register

_CODES = {
    refusal.BAD_VALUE: server.ILLEGAL_VALUE,
    refusal.POINT_IS_ZERO: server.ILLEGAL_VALUE,
    refusal.POINT_TOO_HEAVY: server.ILLEGAL_VALUE,
    refusal.NOT_SAVED: server.DEVICE_FAILURE,
}


class Map(RegisterMap):
    functions = (1, 3, 5, 6, 16)
    unknown_function = server.SILENCE
    holding = (LIVE,) + PARAMETERS + COMMANDS + (DIAGNOSTICS,)
    coils = COILS

    def refused(self, row: "Register", reason: str) -> int:
        scale = self.instrument.scale
        if row.group == CALIBRATION:
            zeroing = row in (CAPTURE_ZERO, CALIBRATE_ZERO)
            step = ZERO_CALIBRATION if zeroing else OTHER_CALIBRATION
            scale.calibration_outcome.report(step, reason)
        elif row.group in (ZERO, TARE):
            scale.outcome.report(row.group, reason)
        return _CODES.get(reason, server.NEGATIVE_ACKNOWLEDGE)

    def accepted(self, row: "Register") -> None:
        if row.group == CALIBRATION:
            self.instrument.scale.calibration_outcome.report(OTHER_CALIBRATION, "")
