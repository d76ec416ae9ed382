"""Registers 0-197: the parameters P01 to P99, which commands T and U reach too."""

from steelyard.profiles.dingsong import live
from steelyard.refusal import TARE
from steelyard.registers.rows import LONG, Block, Register
from steelyard.registers.writable import Setting, require_range
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.applications.workflows.parameters import PulseCount
    from steelyard.instrument.instrument import Instrument
    from steelyard.settings.draft import Draft

_P94 = "variable94.value"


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
    from steelyard.registers.cells import second_scale

    scale, _ = second_scale(it, draft)
    if value:
        scale.require_weight()
        require_range(value, 0, draft["scale.capacity"])
    draft.then(lambda: scale.key_in_tare(value) if value else scale.clear_tare())


def _pulse_count(it: "Instrument") -> "PulseCount":
    from steelyard.applications.workflows.parameters import pulse_count

    count: PulseCount = pulse_count(it)
    return count


def _read_pulses(it: "Instrument", n: int) -> int:
    return _pulse_count(it).value if it.board.pulses else int(it.settings[_P94])


def _write_pulses(it: "Instrument", draft: "Draft", n: int, value: int) -> None:
    require_range(value, -2147483648, 2147483647)
    if it.board.pulses:
        draft.then(lambda: setattr(_pulse_count(it), "value", value))
    else:
        draft[_P94] = value


_VARIABLE = {
    #: P#, which a [workflow](../workflows.md) has as `io.p[#]`.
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

_SIGNALS = {
    #: P94, the pulses since it was first read or written, which a power cut forgets. On a board
    #: with no pulse input, it is a parameter like the others.
    186: Register(LONG, _read_pulses, _write_pulses, APPLICATION),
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
    Block(184, 185, {184: _VARIABLE[0]}, stride=2, n=93),
    Block(186, 193, _SIGNALS),
    Block(194, 197, {194: _VARIABLE[0]}, stride=2, n=98),
)
