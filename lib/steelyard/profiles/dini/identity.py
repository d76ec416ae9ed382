"""Input registers 100-145: who this is, the converter's signal, and the analog output."""

from binascii import crc32

from steelyard import __version__
from steelyard.portable import const
from steelyard.profiles.dini import setup
from steelyard.profiles.dini.live import NO_WEIGHT
from steelyard.registers.rows import LONG, WORD, Block, Register
from steelyard.weighing import state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument

SETUP_BYTES = const(4096)
_NAME = b"STEELYRD"
_MOST_MICROVOLTS = const(32767)
_STATUSES = {state.STARTING: 3, state.ZEROING: 9}


def serial_number(it: "Instrument", n: int = 0) -> int:
    return crc32(it.board.unique_id) % 100_000_000


def _release(it: "Instrument", n: int) -> int:
    major, minor, patch = (int(part) for part in __version__.split("."))
    return major << 16 | minor << 8 | patch


def _counts(it: "Instrument", n: int) -> int:
    return (it.reading.signal + 8) >> 4 if it.reading.state in state.HAS_SIGNAL else NO_WEIGHT


def _microvolts(it: "Instrument", n: int) -> int:
    if it.reading.state not in state.HAS_SIGNAL:
        return _MOST_MICROVOLTS
    microvolts = (it.scale.curve.voltage(it.reading.signal) + 5) // 10
    return max(-_MOST_MICROVOLTS, min(_MOST_MICROVOLTS, microvolts))


def _level(mode: str) -> Register:
    from steelyard.profiles.dini.analog import present_tenths

    return Register(WORD, lambda it, n: present_tenths(it, mode))


_ROWS = {
    #: Steelyard's version, a byte for each of its three numbers.
    100: Register(LONG, _release),
    #: Filtered converter counts, signed.
    102: Register(LONG, _counts),
    #: Cell voltage in uV at an assumed 5 V excitation, signed.
    110: Register(WORD, _microvolts),
    #: The analog output's DAC code.
    114: Register(WORD, lambda it, n: it.control.analog.code),
    #: Calibration status: 0 not started, 1 acquiring, 2 acquired, 3 acquisition error,
    #: 4 calibration saved, 5 calibration error, 6 acquiring for a zero calibration.
    115: Register(WORD, lambda it, n: setup.setup_of(it).status()),
    #: What the DAC code gives as a voltage, in 0.1 V.
    116: _level("user-voltage"),
    #: What it gives as a current, in 0.1 mA.
    117: _level("user-current"),
    #: Type approval: 0, not legal for trade.
    119: Register(WORD, lambda it, n: 0),
    #: Serial number: eight digits made from the board's unique identifier.
    121: Register(LONG, serial_number),
    #: Pre-calibration: 0, since no board is calibrated in a factory.
    127: Register(WORD, lambda it, n: 0),
    #: The size of the setup block in bytes: 4096.
    128: Register(WORD, lambda it, n: SETUP_BYTES),
}

_FIRMWARE = {
    #: Firmware name, two characters each: `STEELYRD`.
    131: Register(WORD, lambda it, n: _NAME[2 * n] << 8 | _NAME[2 * n + 1]),
}

_STATE = {
    #: Indicator status: 0 weighing, 3 starting, 9 power-on zero.
    143: Register(WORD, lambda it, n: _STATUSES.get(it.reading.state, 0)),
    #: Converter counts for 1 mV/V.
    144: Register(LONG, lambda it, n: it.scale.converter.chip.counts_per_mvv),
}

BLOCKS = (Block(100, 130, _ROWS), Block(131, 134, _FIRMWARE, stride=1), Block(135, 145, _STATE))
