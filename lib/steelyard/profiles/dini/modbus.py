"""The map, and its refusals. 40001 is address 0."""

from steelyard import refusal
from steelyard.portable import const
from steelyard.profiles.dini import live
from steelyard.protocols.modbus import server
from steelyard.registers.map import DIAGNOSTICS, RegisterMap
from steelyard.registers.rows import Deferred
from steelyard.settings.schema import CALIBRATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.registers.rows import Area

_COMMAND = const(231)
_CODES = {refusal.BAD_VALUE: server.ILLEGAL_VALUE, refusal.NOT_SAVED: server.DEVICE_FAILURE}


def _identity() -> "Area":
    from steelyard.profiles.dini.identity import BLOCKS

    return BLOCKS


def _setpoints_long() -> "Area":
    from steelyard.profiles.dini.setpoints import LONG_BLOCKS

    return LONG_BLOCKS


def _commands() -> "Area":
    from steelyard.profiles.dini.commands import BLOCKS

    return BLOCKS


def _alibi() -> "Area":
    from steelyard.profiles.dini.alibi import BLOCKS

    return BLOCKS


def _parameters() -> "Area":
    from steelyard.profiles.dini.parameters import BLOCKS

    return BLOCKS


def _setpoints_short() -> "Area":
    from steelyard.profiles.dini.setpoints import SHORT_BLOCKS

    return SHORT_BLOCKS


def _terminals() -> "Area":
    from steelyard.profiles.dini.terminals import BLOCKS

    return BLOCKS


def _analog() -> "Area":
    from steelyard.profiles.dini.analog import BLOCKS

    return BLOCKS


def _backup() -> "Area":
    from steelyard.profiles.dini.backup import BLOCKS

    return BLOCKS


def _terminals_coils() -> "Area":
    from steelyard.profiles.dini.terminals import COILS

    return COILS


class Map(RegisterMap):
    functions = (1, 3, 4, 5, 6, 15, 16)
    writes_halves = True
    inputs = (live.FIRST, Deferred(100, 145, _identity))
    holding = (
        live.FIRST,
        live.WEIGHTS,
        Deferred(108, 151, _setpoints_long),
        Deferred(230, 237, _commands),
        Deferred(250, 257, _alibi),
        Deferred(900, 1024, _parameters),
        live.SHORT_WEIGHTS,
        Deferred(1105, 1126, _setpoints_short),
        Deferred(1600, 1631, _terminals),
        Deferred(1646, 1803, _analog),
        Deferred(3000, 5047, _backup),
        DIAGNOSTICS,
    )
    coils = (Deferred(0, 5, _terminals_coils),)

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
            from steelyard.profiles.dini.commands import obey

            obey(self.instrument)

    def refused(self, address: int, group: str, reason: int) -> int:
        if group == CALIBRATION:
            self.instrument.scale.calibration_outcome.report(refusal.OTHER_CALIBRATION, reason)
        return _CODES.get(reason, server.ILLEGAL_FUNCTION)

    def _introduce(self) -> None:
        """Some registers depend on the port that asks."""
        notes = self.instrument.notes
        notes[live.PORT] = self._serial_port
        notes[live.LOW_FIRST] = self.low_first
