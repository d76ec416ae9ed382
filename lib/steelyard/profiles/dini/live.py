"""Weights and status, which the map has in four places. Weights carry no sign."""

from steelyard.portable import const
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.weighing.state import CLIPPED_LOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

UNITS = ("g", "kg", "t", "lb")
NO_WEIGHT = const(9_999_999)  # more than any display can show
MOST_DECIMALS = const(3)

# Keys of the instrument's notes.
PORT = "dini.port"
LOW_FIRST = "dini.low_first"
COMMAND_STATUS = "dini.command_status"


def _gross(it: "Instrument", n: int) -> int:
    return abs(it.reading.gross) if it.reading.valid else NO_WEIGHT


def _net(it: "Instrument", n: int) -> int:
    return abs(it.reading.net) if it.reading.valid else NO_WEIGHT


def _input_status(it: "Instrument", n: int) -> int:
    reading = it.reading
    tared = reading.tare != 0
    bits = (
        tared << 5
        | (tared and it.scale.taring.keyed_in) << 6
        | (it.control.inputs.active & 3) << 8
        | int(it.notes[LOW_FIRST]) << 12
    )
    if not reading.valid:  # many masters read no further than this register
        return bits | (1 << 3 if reading.state == CLIPPED_LOW else 1 << 4)
    return (
        bits
        | (reading.net < 0)
        | (reading.gross < 0) << 1
        | reading.stable << 2
        | reading.underload << 3
        | reading.overload << 4
        | (not reading.gross) << 7
    )


def _output_status(it: "Instrument", n: int) -> int:
    decimals = it.scale.decimals
    outputs = it.control.outputs
    return (
        (outputs.active ^ outputs.inverted) & 15
        | UNITS.index(it.scale.unit) << 6
        | (not it.reading.valid or decimals > MOST_DECIMALS) << 8
        | min(decimals, MOST_DECIMALS) << 13
    )


FIRST_ROWS = {
    #: Gross weight.
    0: Register(LONG, _gross),
    #: Net weight.
    2: Register(LONG, _net),
    #: Input status. Bits: 0 net negative, 1 gross negative, 2 stable, 3 underload, 4 overload,
    #: 5 tare, 6 manual tare, 7 gross zero, 8 and 9 the inputs, 12 low word first.
    4: Register(WORD, _input_status),
    #: Command status. Bits: 0-3 count of commands, 4-7 result, 8-15 last command.
    5: Register(WORD, lambda it, n: it.notes.get(COMMAND_STATUS, 0)),
    #: Output status. Bits: 0-3 relays energized, 6-7 unit (g, kg, t, lb), 8 cell error,
    #: 13-14 decimals.
    6: Register(WORD, _output_status),
}

_WEIGHTS = {
    100: FIRST_ROWS[0],
    102: FIRST_ROWS[2],
    #: Tare.
    104: Register(LONG, lambda it, n: abs(it.reading.tare)),
    106: FIRST_ROWS[4],
    107: FIRST_ROWS[6],
}

_SHORT_WEIGHTS = {
    #: Gross weight. 65535 is that or more, or no weight.
    1100: Register(WORD, lambda it, n: min(0xFFFF, _gross(it, n))),
    #: Net weight, likewise.
    1101: Register(WORD, lambda it, n: min(0xFFFF, _net(it, n))),
    #: Tare, likewise.
    1102: Register(WORD, lambda it, n: min(0xFFFF, abs(it.reading.tare))),
    1103: FIRST_ROWS[4],
    1104: FIRST_ROWS[6],
}

FIRST = Block(0, 6, FIRST_ROWS)
WEIGHTS = Block(100, 107, _WEIGHTS)
SHORT_WEIGHTS = Block(1100, 1104, _SHORT_WEIGHTS)
