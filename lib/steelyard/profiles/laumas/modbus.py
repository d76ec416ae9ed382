"""The map as a whole, and how this maker refuses."""

from steelyard.profiles.laumas.live import LIVE
from steelyard.protocols.modbus.server import ILLEGAL_VALUE
from steelyard.registers.map import DIAGNOSTICS, RegisterMap
from steelyard.registers.rows import Deferred

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.registers.rows import Area


def _setpoints() -> "Area":
    from steelyard.profiles.laumas.setpoints import BLOCKS

    return BLOCKS


def _parameters() -> "Area":
    from steelyard.profiles.laumas.parameters import BLOCKS

    return BLOCKS


class Map(RegisterMap):
    functions = (3, 6, 16)
    most_words = 32
    writes_halves = True
    holding = (
        LIVE,
        Deferred(18, 37, _setpoints),
        Deferred(38, 73, _parameters),
        DIAGNOSTICS,
    )

    def refused(self, address: int, group: str, reason: int) -> int:
        """The maker has no other exception for a request that cannot be carried out."""
        return ILLEGAL_VALUE
