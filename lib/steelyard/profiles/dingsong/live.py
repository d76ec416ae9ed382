"""Registers 198-211: I/O and the weights of scale 1."""

from steelyard.portable import const
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.weighing import state
from steelyard.weighing.fixed import LARGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.weighing.reading import Reading

NO_WEIGHT = const(9_999_999)  # beyond every capacity, and every count


def second_reading(it: "Instrument") -> "Reading | None":
    return it.cells.second.reading if it.cells and it.cells.second else None


def if_usable(reading: "Reading", digits: int) -> int:
    """The table has no error bit, so the weight itself must tell of an overload or a fault."""
    if reading.underload or reading.state == state.CLIPPED_LOW:
        return -NO_WEIGHT
    return digits if reading.valid and not reading.overload else NO_WEIGHT


def tare(reading: "Reading") -> int:
    """This maker has no gross mode with a tare held back: net is always gross less tare."""
    return reading.tare if reading.net_mode else 0


def counts(reading: "Reading | None") -> int:
    has_signal = reading and reading.state in state.HAS_SIGNAL
    return (reading.signal + 8) >> 4 if reading and has_signal else NO_WEIGHT


def analog_level(it: "Instrument", n: int) -> int:
    return max(0, it.control.analog.level)


def _flow(it: "Instrument", n: int) -> int:
    flow = it.reading.flow
    shift = it.settings["dingsong.flow_decimals"] - it.scale.decimals
    factor = int(10 ** abs(shift))
    size = (abs(flow) + factor // 2) // factor
    if shift > 0:
        size = min(abs(flow), LARGEST // factor) * factor
    return if_usable(it.reading, -size if flow < 0 else size)


_ROWS = {
    #: The active outputs; bit 0 is OUT1. There are 9.
    198: Register(WORD, lambda it, n: it.control.outputs.active),
    #: The active inputs; bit 0 is IN1. There are 5.
    199: Register(WORD, lambda it, n: it.control.inputs.active),
    #: The analog output in uA.
    200: Register(WORD, analog_level),
    #: The material last stored. There are no material codes, so it is 0.
    201: Register(WORD, lambda it, n: 0),
    #: Net weight.
    202: Register(LONG, lambda it, n: if_usable(it.reading, it.reading.weight)),
    #: Tare.
    204: Register(LONG, lambda it, n: tare(it.reading)),
    #: Gross weight.
    206: Register(LONG, lambda it, n: if_usable(it.reading, it.reading.gross)),
    #: Flow rate, with the decimals in the high byte of 215.
    208: Register(LONG, _flow),
    #: Filtered converter counts; of several cells, their corrected mean.
    210: Register(LONG, lambda it, n: counts(it.reading)),
}

LIVE = Block(198, 211, _ROWS)
