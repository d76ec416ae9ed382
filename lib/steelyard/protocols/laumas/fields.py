"""What all of this maker's text frames have in common: alarms, weights and the checksum."""

from steelyard.portable import const
from steelyard.protocols.continuous.fields import MINUS, ZERO, byte_xor, put_hex, put_number
from steelyard.weighing import state
from steelyard.weighing.scale import MAX_SHOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.weighing.reading import Reading

# Alarms, as the bits of the status register.
CELL = const(1 << 0)
CONVERTER = const(1 << 1)
OVER_MAXIMUM = const(1 << 2)
OVER_110_PERCENT = const(1 << 3)
GROSS_TOO_WIDE = const(1 << 4)
NET_TOO_WIDE = const(1 << 5)

WIDTH = const(6)


def alarms(reading: "Reading", capacity: int) -> int:
    if not reading.valid:
        no_samples = reading.state in state.FAULTS or reading.state == state.STARTING
        return CONVERTER if no_samples else CELL
    return (
        reading.overload * OVER_MAXIMUM
        | (reading.gross * 10 > capacity * 11) * OVER_110_PERCENT
        | (abs(reading.gross) > MAX_SHOWN) * GROSS_TOO_WIDE
        | (abs(reading.net) > MAX_SHOWN) * NET_TOO_WIDE
    )


def put_weight(out: bytearray, at: int, value: int, decimals: int = 0) -> bool:
    """Six characters, led by zeros or a minus. False if it is too wide."""
    sign = value < 0
    out[at] = MINUS
    return put_number(out, at + sign, WIDTH - sign, value, decimals, ZERO)


def put_alternating(out: bytearray, at: int, value: int, minus: bool) -> None:
    """Below -99999 the minus and the first digit share a place, and take turns."""
    put_number(out, at, WIDTH, value, 0, ZERO)
    if value < 0 and (minus or out[at] == ZERO):
        out[at] = MINUS


def put_check(out: bytearray, start: int, end: int) -> int:
    """Close a frame whose text is `out[start:end]`. Returns its length."""
    out[end] = 92  # a backslash
    put_hex(out, end + 1, byte_xor(out, start, end))
    out[end + 3] = 13
    return end + 4
