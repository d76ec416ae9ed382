"""Registers 241-249, and command C: what the maker's display panel would show."""

from steelyard.portable import const
from steelyard.profiles.dingsong.live import second_reading
from steelyard.protocols.continuous.fields import SPACE, ZERO, put_number, put_signed, put_text
from steelyard.registers.rows import WORD, Block, Register
from steelyard.settings.schema import APPLICATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.instrument.instrument import Instrument
    from steelyard.weighing.reading import Reading

UPPER_ROW = const(8)
SURE = "dingsong.sure"
"""A note: 0 or 1 while the clear key is asking whether it is meant."""

_tubes = bytearray(UPPER_ROW + 6)


def tubes(it: "Instrument") -> bytearray:
    """The upper row, then a blank lower one. Good until the next call."""
    reading = it.reading
    sure = it.notes.get(SURE)
    put_text(_tubes, 0, b"              ")
    if sure is not None:
        put_text(_tubes, 2, b"SUrE ")
        _tubes[7] = ZERO + sure
    elif not reading.valid:
        cell = (it.cells.sums[0].faulty if it.cells else 0) or 1
        put_number(_tubes, 3, 2, cell, 0, SPACE)
        put_text(_tubes, 2 if cell < 10 else 1, b"Er")
        put_text(_tubes, 6, b"06")
    elif (
        reading.overload
        or reading.underload
        or not put_signed(_tubes, 0, UPPER_ROW, reading.weight, it.scale.decimals)
    ):
        put_text(_tubes, 0, b"  Err 03")
    return _tubes


def _read_tubes(it: "Instrument", n: int) -> int:
    shown = tubes(it)
    return shown[2 * n - 2] << 8 | shown[2 * n - 1]


def _lamps(reading: "Reading | None") -> int:
    return reading.centre_zero | reading.stable << 2 | reading.net_mode << 4 if reading else 0


def _read_lamps(it: "Instrument", n: int) -> int:
    outputs = it.control.outputs
    scales = _lamps(second_reading(it)) << 2 | _lamps(it.reading) << 3
    return (
        it.locks.allows_remote(APPLICATION)
        | outputs.testing << 1
        | scales
        | outputs.active & 0xFF00
    )


def _read_terminals(it: "Instrument", n: int) -> int:
    return it.control.inputs.active | (it.control.outputs.active & 0xFF) << 8


_TUBES = {
    #: Two characters of the display, in ASCII: 8 of the upper row, then 6 of the lower.
    241: Register(WORD, _read_tubes),
}

_LAMPS = {
    #: Bits 0-7 are IN1-IN8, and 8-15 OUT1-OUT8.
    248: Register(WORD, _read_terminals),
    #: Bits: 0 the recipe and the P parameters can be written; 1 I/O test; 2 and 3 zero of scales 2
    #: and 1; 4 and 5 stable; 6 and 7 tared; 8 OUT9.
    249: Register(WORD, _read_lamps),
}

BLOCKS = (Block(241, 247, _TUBES, stride=1, n=1), Block(248, 249, _LAMPS))
