"""Dingsong's weight frame: the reply to its command A, which it can also send unasked."""

from steelyard.portable import const
from steelyard.protocols.continuous.fields import (
    MINUS,
    PLUS,
    SPACE,
    ZERO,
    byte_xor,
    put_number,
    put_text,
)
from steelyard.protocols.continuous.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.weighing.scale import Scale

# The numbers that the instrument shows after "Err".
_OVERLOAD = const(3)
_SENSOR_FAILURE = const(6)
_ETX = const(3)


def check_byte(frame: bytearray, end: int) -> int:
    return byte_xor(frame, 0, end) | 0x40


def seal(out: bytearray, end: int) -> int:
    """Close the frame that fills `out` up to `end`. Returns its length."""
    out[end] = check_byte(out, end)
    out[end + 1] = _ETX
    return end + 2


def put_weights(out: bytearray, scale: "Scale") -> int:
    """Write the data after STX, address and command. Returns where it ends."""
    reading = scale.reading
    fits = put_number(out, 4, 6, reading.weight, 0, ZERO)
    if not put_number(out, 11, 6, reading.tare if reading.net_mode else 0, 0, ZERO):
        put_text(out, 11, b"999999")
        fits = False
    error = 0
    if not reading.valid or reading.overload or reading.underload or not fits:
        error = _OVERLOAD if reading.valid else _SENSOR_FAILURE
        put_text(out, 4, b"999999")
    out[3] = MINUS if reading.weight < 0 else PLUS
    out[10] = ZERO + scale.decimals
    out[17] = error
    out[18] = reading.centre_zero | reading.stable << 1 | reading.net_mode << 2
    out[19] = SPACE
    return 20


class Format1(Stream):
    template = b"\x02Aa+0000000000000ef ?\x03"

    def render(self, value: int, usable: bool) -> None:
        seal(self.out, put_weights(self.out, self.scale))


class Format2(Format1):
    template = b"\x02AA+0000000000000ef ?\x03"
