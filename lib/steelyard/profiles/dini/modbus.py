"""The map as a whole, and how this maker refuses. Addresses count from 0: 40001 is 0."""

from steelyard import refusal
from steelyard.portable import const, load
from steelyard.profiles.dini import live
from steelyard.profiles.register_map import RegisterMap
from steelyard.profiles.registers import DIAGNOSTICS, Deferred
from steelyard.protocols.modbus import server
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.profiles.instrument import Instrument

_COMMAND = const(231)
_CODES = {refusal.BAD_VALUE: server.ILLEGAL_VALUE, refusal.NOT_SAVED: server.DEVICE_FAILURE}


class Map(RegisterMap):
    functions = (1, 3, 4, 5, 6, 15, 16)
    writes_halves = True
    inputs = (live.FIRST, Deferred(100, 145, "dini.identity.BLOCKS"))
    holding = (
        live.FIRST,
        live.WEIGHTS,
        Deferred(108, 151, "dini.setpoints.LONG_BLOCKS"),
        Deferred(230, 237, "dini.commands.BLOCKS"),
        Deferred(250, 257, "dini.alibi.BLOCKS"),
        Deferred(900, 1024, "dini.parameters.BLOCKS"),
        live.SHORT_WEIGHTS,
        Deferred(1105, 1126, "dini.setpoints.SHORT_BLOCKS"),
        Deferred(1600, 1631, "dini.terminals.BLOCKS"),
        Deferred(1646, 1803, "dini.analog.BLOCKS"),
        Deferred(3000, 5047, "dini.backup.BLOCKS"),
        DIAGNOSTICS,
    )
    coils = (Deferred(0, 5, "dini.terminals.COILS"),)

    def __init__(self, instrument: "Instrument", port: str) -> None:
        super().__init__(instrument, port)
        self._serial_port = port if port.startswith("com") else "com0"
        if live.PORT not in instrument.notes:
            self._introduce()

    def read_words(self, function: int, address: int, count: int, out: bytearray, at: int) -> None:
        """It may have interrupted another port's write, which then goes on as that port's."""
        notes = self.instrument.notes
        port = notes[live.PORT]
        low_first = notes[live.LOW_FIRST]
        self._introduce()
        try:
            RegisterMap.read_words(self, function, address, count, out, at)
        finally:
            notes[live.PORT] = port
            notes[live.LOW_FIRST] = low_first

    def write_words(self, address: int, values: "list[int]") -> None:
        """What is written over the first weights is a command and its parameters."""
        self._introduce()
        if address <= live.FIRST.last:
            address += _COMMAND
        super().write_words(address, values)
        if address == _COMMAND:  # from here and not from its row: a Pico's stack is short
            load("profiles.dini.commands.obey")(self.instrument)

    def refused(self, address: int, group: str, reason: int) -> int:
        if group == CALIBRATION:
            self.instrument.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, reason)
        return _CODES.get(reason, server.ILLEGAL_FUNCTION)

    def _introduce(self) -> None:
        """Some registers depend on the port that asks."""
        notes = self.instrument.notes
        notes[live.PORT] = self._serial_port
        notes[live.LOW_FIRST] = self.low_first
