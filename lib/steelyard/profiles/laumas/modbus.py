"""The map as a whole, and how this maker refuses."""

from steelyard.profiles.laumas.live import LIVE
from steelyard.profiles.register_map import RegisterMap
from steelyard.profiles.registers import DIAGNOSTICS, Deferred
from steelyard.protocols.modbus.server import ILLEGAL_VALUE


class Map(RegisterMap):
    functions = (3, 6, 16)
    most_words = 32
    writes_halves = True
    holding = (
        LIVE,
        Deferred(18, 37, "laumas.setpoints.BLOCKS"),
        Deferred(38, 73, "laumas.parameters.BLOCKS"),
        DIAGNOSTICS,
    )

    def refused(self, address: int, group: str, reason: int) -> int:
        """The maker has no other exception for a request that cannot be carried out."""
        return ILLEGAL_VALUE
