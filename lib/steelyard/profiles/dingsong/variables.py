"""Registers 0-197: the parameters P01 to P99, which commands T and U reach too."""

from steelyard.portable import load
from steelyard.profiles.dingsong import live
from steelyard.profiles.registers import LONG, Block, Register
from steelyard.profiles.writable import Setting, require_range
from steelyard.refusal import TARE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.profiles.instrument import Instrument
    from steelyard.settings.draft import Draft


def _gross(it: "Instrument", n: int) -> int:
    reading = live.second_reading(it)
    return live.if_usable(reading, reading.gross) if reading else live.NO_WEIGHT


def _net(it: "Instrument", n: int) -> int:
    reading = live.second_reading(it)
    return live.if_usable(reading, reading.weight) if reading else live.NO_WEIGHT


def _tare(it: "Instrument", n: int) -> int:
    reading = live.second_reading(it)
    return live.tare(reading) if reading else 0


def _write_tare(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    if value == _tare(it, n):
        return
    scale, _ = load("profiles.cell_registers.second_scale")(it, draft)
    if value:
        scale.require_weight()
        require_range(value, 0, draft["scale.capacity"])
    draft.then(lambda: scale.key_in_tare(value) if value else scale.clear_tare())


_VARIABLE = {
    #: Stored only: P#, for a process to use.
    0: Setting(LONG, "variable#.value"),
}

_SECOND_SCALE = {
    #: P90, the gross weight of scale 2.
    178: Register(LONG, _gross),
    #: P91, the net weight of scale 2.
    180: Register(LONG, _net),
    #: P92, the tare of scale 2. Writing 0 clears it.
    182: Register(LONG, _tare, _write_tare, TARE),
}

_ANALOG = {
    #: P95, the analog output in uA.
    188: Register(LONG, live.analog_level),
    #: Refused: P96 reads 0, as there is no second analog output.
    190: Register(LONG, lambda it, n: 0),
    #: Refused: P97 reads 0, as there is no analog input.
    192: Register(LONG, lambda it, n: 0),
}

BLOCKS = (
    Block(0, 177, _VARIABLE, stride=2, n=1),
    Block(178, 183, _SECOND_SCALE),
    Block(184, 187, {184: _VARIABLE[0]}, stride=2, n=93),
    Block(188, 193, _ANALOG),
    Block(194, 197, {194: _VARIABLE[0]}, stride=2, n=98),
)
