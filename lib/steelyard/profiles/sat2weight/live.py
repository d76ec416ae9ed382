"""Registers 0-99: weights, status and error bits."""

from steelyard.control.analog import CURRENT_TRIM, VOLTAGE_TRIM
from steelyard.portable import const
from steelyard.registers.rows import FLOAT, LONG, WORD, Block, Register
from steelyard.weighing import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.refusal import Outcome

NO_WEIGHT = const(9_999_999)  # more than any display can show
PVV_PER_UNIT = const(20_000)  # voltages are in 0.0001 mV, at an assumed 5 V excitation


def _error_bit(outcome: "Outcome") -> int:
    if not outcome.reason:
        return 0
    from steelyard.profiles.sat2weight.error_bits import error_bit

    return error_bit(outcome)


def _status(it: "Instrument", n: int) -> int:
    reading = it.reading
    bits = (
        reading.stable
        | reading.centre_zero << 1
        | (reading.weight < 0) << 2
        | reading.signal_stable << 8
        | reading.net_mode << 9
        | it.scale.theoretical << 11
        | it.scale.bipolar << 12
    )
    if reading.valid and not (reading.overload or reading.underload):
        return bits
    return (
        bits
        | 1 << 3
        | reading.overload << 4
        | reading.underload << 5
        | (reading.state == state.CLIPPED_HIGH) << 6
        | (reading.state == state.CLIPPED_LOW) << 7
        | (reading.state in state.FAULTS) << 10
    )


def _process(it: "Instrument", n: int) -> int:
    control = it.control
    return (
        control.compared << 1
        | control.printing << 9
        | control.outputs.testing << 10
        | (control.analog.trimming == VOLTAGE_TRIM) << 11
        | (control.analog.trimming == CURRENT_TRIM) << 12
    )


def _no_weight(it: "Instrument") -> int:
    return -NO_WEIGHT if it.reading.state == state.CLIPPED_LOW else NO_WEIGHT


def _weight(it: "Instrument", n: int) -> int:
    return it.reading.weight if it.reading.valid else _no_weight(it)


def _gross(it: "Instrument", n: int) -> int:
    return it.reading.gross if it.reading.valid else _no_weight(it)


def _net(it: "Instrument", n: int) -> int:
    return it.reading.net if it.reading.valid else _no_weight(it)


def _tare(it: "Instrument", n: int) -> int:
    return it.reading.tare


def _flow(it: "Instrument", n: int) -> int:
    return it.reading.flow if it.reading.valid else _no_weight(it)


def _counts(it: "Instrument", n: int) -> int:
    return (it.reading.signal + 8) >> 4 if it.reading.state in state.HAS_SIGNAL else _no_weight(it)


def voltage(it: "Instrument", n: int = 0, origin: int = 0) -> int:
    """The cell's voltage above the signal `origin`."""
    value = it.scale.curve.voltage(it.reading.signal - origin)
    return value if it.reading.state in state.HAS_SIGNAL else _no_weight(it)


_ROWS = {
    #: Displayed weight.
    0: Register(LONG, _weight),
    #: Status. Bits: 0 stable, 1 centre of zero, 2 negative, 3 no usable weight, 4 overload,
    #: 5 underload, 6 and 7 signal above and below range, 8 signal stable, 9 net, 10 converter
    #: fault, 11 theoretical calibration, 12 bipolar input range.
    4: Register(WORD, _status),
    #: Why the last calibration write was refused. Bits: 0-2 zero calibration unstable, below
    #: range, above range; 3-5 the same for a point; 6 not above the point before; 7 weight 0;
    #: 8 above capacity; 9 under 0.1 uV a division; 10 earlier step missing; 11 switch locked;
    #: 12 remote calibration off.
    5: Register(WORD, lambda it, n: _error_bit(it.scale.calibration_outcome)),
    #: Why the last zero or tare was refused. Bits: 0 and 1 power-on zero out of range and
    #: unstable; 2 zero out of range; 3 unstable; 4 and 5 signal below and above range; 6 remote
    #: zero off; 7 zero in net; 8 tare in net; 9 remote tare off.
    6: Register(WORD, lambda it, n: _error_bit(it.scale.outcome)),
    #: Process status. Bits: 1-8 the comparators, 9 printing, 10 I/O test, 11 voltage trim,
    #: 12 current trim.
    10: Register(WORD, _process),
    #: Gross weight.
    18: Register(LONG, _gross),
    #: Net weight.
    20: Register(LONG, _net),
    #: Tare.
    22: Register(LONG, _tare),
    #: Flow rate.
    24: Register(LONG, _flow),
    #: Displayed weight.
    26: Register(FLOAT, _weight),
    #: Gross weight.
    28: Register(FLOAT, _gross),
    #: Net weight.
    30: Register(FLOAT, _net),
    #: Tare.
    32: Register(FLOAT, _tare),
    #: Flow rate.
    34: Register(FLOAT, _flow),
    #: Filtered converter counts.
    36: Register(LONG, _counts),
    #: Cell voltage, in 0.0001 mV.
    38: Register(LONG, voltage),
    #: Cell voltage above the calibrated zero, in 0.0001 mV.
    40: Register(LONG, lambda it, n: voltage(it, n, it.scale.curve.zero_signal)),
    #: The active inputs; bit 0 is input 1.
    91: Register(WORD, lambda it, n: it.control.inputs.active),
    #: The active outputs; bit 0 is output 1.
    93: Register(WORD, lambda it, n: it.control.outputs.active),
}

LIVE = Block(0, 99, _ROWS)
