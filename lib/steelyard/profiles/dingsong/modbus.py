"""The table as a whole. The manual names no exception, so the specification's are used."""

from steelyard import refusal
from steelyard.profiles.dingsong.live import LIVE
from steelyard.protocols.modbus import server
from steelyard.registers.map import DIAGNOSTICS, RegisterMap
from steelyard.registers.rows import Deferred
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.registers.rows import Area

_WRITTEN_ALONE = (212, 228)  # a key and a trigger, which cannot be taken back
_BAD_VALUES = (refusal.BAD_VALUE, refusal.POINT_IS_ZERO, refusal.POINT_TOO_HEAVY)


def _variables() -> "Area":
    from steelyard.profiles.dingsong.variables import BLOCKS

    return BLOCKS


def _parameters() -> "Area":
    from steelyard.profiles.dingsong.parameters import BLOCKS

    return BLOCKS


def _processes() -> "Area":
    from steelyard.profiles.dingsong.processes import BLOCKS

    return BLOCKS


def _display() -> "Area":
    from steelyard.profiles.dingsong.display import BLOCKS

    return BLOCKS


def _sensors() -> "Area":
    from steelyard.profiles.dingsong.sensors import BLOCKS

    return BLOCKS


class Map(RegisterMap):
    functions = (3, 6, 16)
    most_words = 60
    holding = (
        Deferred(0, 197, _variables),
        LIVE,
        Deferred(212, 227, _parameters),
        Deferred(228, 240, _processes),
        Deferred(241, 249, _display),
        Deferred(250, 1055, _sensors),
        DIAGNOSTICS,
    )

    def write_words(self, address: int, values: "list[int]") -> None:
        for alone in _WRITTEN_ALONE:
            if len(values) > 1 and 0 <= alone - address < len(values) and values[alone - address]:
                raise server.ModbusError(server.ILLEGAL_VALUE)
        super().write_words(address, values)

    def refused(self, address: int, group: str, reason: int) -> int:
        if group == CALIBRATION:
            self.instrument.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, reason)
        return server.ILLEGAL_VALUE if reason in _BAD_VALUES else server.DEVICE_FAILURE

    def accepted(self, group: str) -> None:
        if group == CALIBRATION:
            self.instrument.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, 0)
