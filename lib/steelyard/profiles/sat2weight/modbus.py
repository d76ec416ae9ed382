"""The map as a whole, and how this maker refuses."""

from steelyard import refusal
from steelyard.profiles.sat2weight.live import LIVE
from steelyard.protocols.modbus import server
from steelyard.refusal import TARE, ZERO
from steelyard.registers.map import DIAGNOSTICS, RegisterMap
from steelyard.registers.rows import Deferred
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.registers.rows import Area

_CODES = {
    refusal.BAD_VALUE: server.ILLEGAL_VALUE,
    refusal.POINT_IS_ZERO: server.ILLEGAL_VALUE,
    refusal.POINT_TOO_HEAVY: server.ILLEGAL_VALUE,
    refusal.NOT_SAVED: server.DEVICE_FAILURE,
}
_CALIBRATING_ZERO = (4, 210, 8604)  # the coil and the registers


def _parameters() -> "Area":
    from steelyard.profiles.sat2weight.parameters import BLOCKS

    return BLOCKS


def _application() -> "Area":
    from steelyard.profiles.sat2weight.application import BLOCKS

    return BLOCKS


def _communication() -> "Area":
    from steelyard.profiles.sat2weight.communication import BLOCKS

    return BLOCKS


def _maintenance() -> "Area":
    from steelyard.profiles.sat2weight.maintenance import BLOCKS

    return BLOCKS


def _commands() -> "Area":
    from steelyard.profiles.sat2weight.commands import BLOCKS

    return BLOCKS


def _identity() -> "Area":
    from steelyard.profiles.sat2weight.identity import BLOCKS

    return BLOCKS


def _commands_coils() -> "Area":
    from steelyard.profiles.sat2weight.commands import COILS

    return COILS


class Map(RegisterMap):
    functions = (1, 3, 5, 6, 16)
    unknown_function = server.SILENCE
    holding = (
        LIVE,
        Deferred(100, 299, _parameters),
        Deferred(300, 7999, _application),
        Deferred(8000, 8299, _communication),
        Deferred(8300, 8599, _maintenance),
        Deferred(8600, 8999, _commands),
        Deferred(10000, 10210, _identity),
        DIAGNOSTICS,
    )
    coils = (Deferred(0, 799, _commands_coils),)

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
