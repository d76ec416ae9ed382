"""Writes the fields of a text frame in place, allocating nothing."""

from steelyard.portable import const

SPACE = const(32)
ZERO = const(48)
MINUS = const(45)
PLUS = const(43)
_POINT = const(46)
_HEX = b"0123456789ABCDEF"


def put_text(out: bytearray, at: int, text: "bytes | bytearray") -> None:
    for i in range(len(text)):
        out[at + i] = text[i]


def put_number(out: bytearray, at: int, width: int, value: int, decimals: int, fill: int) -> bool:
    """The size of `value`, to the right of its field. If it is too wide, returns False.

    The field then holds only its last digits, and the caller must write something else over it.
    """
    value = abs(value)
    i = at + width
    point = i - 1 - decimals if decimals else -1
    units = point - 1 if decimals else i - 1
    while i > at:
        i -= 1
        if i == point:
            out[i] = _POINT
        elif value or i >= units:
            out[i] = ZERO + value % 10
            value //= 10
        else:
            out[i] = fill
    return not value and units >= at


def put_signed(out: bytearray, at: int, width: int, value: int, decimals: int) -> bool:
    """As `put_number` with spaces, and any minus right before the first digit."""
    sign = value < 0
    out[at] = SPACE
    fits = put_number(out, at + sign, width - sign, value, decimals, SPACE)
    if fits and sign:
        while out[at + 1] == SPACE:
            at += 1
        out[at] = MINUS
    return fits


def put_hex(out: bytearray, at: int, byte: int) -> None:
    out[at] = _HEX[byte >> 4]
    out[at + 1] = _HEX[byte & 15]


def reverse(out: bytearray, at: int, end: int) -> None:
    while at < end - 1:
        end -= 1
        first = out[at]  # a swap in one statement would allocate a tuple
        out[at] = out[end]
        out[end] = first
        at += 1


def byte_sum(out: bytearray, end: int) -> int:
    total = 0
    for i in range(end):
        total += out[i]
    return total


def byte_xor(out: bytearray, start: int, end: int) -> int:
    check = 0
    for i in range(start, end):
        check ^= out[i]
    return check
