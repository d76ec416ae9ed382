"""Numbers of 98 bits before the point and 112 after it, worked on without allocating.

A board's integers allocate beyond 31 bits, and its floats keep only 24.
"""

from array import array

from steelyard.hold import hold
from steelyard.portable import const, fast, resident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints

LARGEST = const(1 << 28)
"""What `whole` stops at."""

_LIMBS = const(15)
_BITS = const(14)
_MASK = const(0x3FFF)
_SIGN = const(0x2000)
_POINT = const(8)  # limbs after it
_FRACTION_BITS = const(112)


class Wide:
    """In two's complement, lowest limb first. Only `set` and `number` allocate."""

    def __init__(self, numerator: int = 0, denominator: int = 1) -> None:
        self.limbs = array("i", [0] * _LIMBS)
        if numerator:
            self.set(numerator, denominator)

    def set(self, numerator: int, denominator: int = 1) -> None:
        value = (numerator << _FRACTION_BITS) // denominator
        with hold:
            for i in range(_LIMBS):
                self.limbs[i] = value & _MASK
                value >>= _BITS

    @resident
    def clear(self) -> None:
        self.product(self, 0)

    def number(self) -> int:
        """Rounded down."""
        with hold:
            value = -1 if self.negative() else 0
            for i in range(_LIMBS - 1, _POINT - 1, -1):
                value = (value << _BITS) + self.limbs[i]
        return value

    @resident
    def whole(self) -> int:
        """The nearest small integer."""
        limbs = self.limbs
        value = -1 if self.negative() else 0
        for i in range(_POINT + 2, _LIMBS):
            if limbs[i] != value & _MASK:
                return -LARGEST if value else LARGEST
        value = (value << _BITS) + limbs[_POINT + 1]
        return (value << _BITS) + limbs[_POINT] + (limbs[_POINT - 1] >> _BITS - 1)

    def negative(self) -> bool:
        return self.limbs[_LIMBS - 1] >= _SIGN

    @resident
    def below(self, other: "Wide") -> bool:
        if self.negative() != other.negative():
            return self.negative()
        i = _LIMBS - 1
        while i and self.limbs[i] == other.limbs[i]:
            i -= 1
        return self.limbs[i] < other.limbs[i]

    @fast
    def product(self, other: "Wide", factor: int) -> None:
        """Become `other * factor`. The factor may reach 2**29 either way."""
        limbs: Ints = self.limbs
        source: Ints = other.limbs
        low = factor & _MASK
        high = factor >> _BITS
        carry = before = 0
        for i in range(_LIMBS):
            limb = source[i]
            carry += limb * low + before * high
            limbs[i] = carry & _MASK
            carry >>= _BITS
            before = limb

    @fast
    def add(self, other: "Wide", sign: int) -> None:
        limbs: Ints = self.limbs
        source: Ints = other.limbs
        carry = 0
        for i in range(_LIMBS):
            carry += limbs[i] + source[i] * sign
            limbs[i] = carry & _MASK
            carry >>= _BITS

    @fast
    def divide(self, divisor: int) -> None:
        """By up to 65535, if not negative. A remainder sets the last bit, for `pack` to see."""
        limbs: Ints = self.limbs
        rest = 0
        i = _LIMBS
        while i:
            i -= 1
            rest = (rest << _BITS) + limbs[i]
            quotient = rest // divisor
            limbs[i] = quotient
            rest -= quotient * divisor
        if rest:
            limbs[0] = limbs[0] | 1

    def pack(self, out: bytearray, size: int, divisors: "tuple[int, ...]" = ()) -> None:
        """Write this over all the divisors as an IEEE 754 number of 4 or 8 bytes, high byte first.

        It is the nearest there is. The value here is lost.
        """
        negative = self.negative()
        if negative:
            self.product(self, -1)
        for divisor in divisors:
            self.divide(divisor)
        self._pack(out, size)
        if negative:
            out[0] |= 0x80

    @fast
    def _pack(self, out: bytearray, size: int) -> None:
        limbs: Ints = self.limbs
        for i in range(size):
            out[i] = 0
        at = _LIMBS - 1
        while at and not limbs[at]:
            at -= 1
        left = 0  # bits of this limb below the leading one
        while limbs[at] >> left > 1:
            left += 1
        if not limbs[at]:
            return
        count = 12 if size == 8 else 9  # of bits in hand: at first, the sign and the exponent
        bits = (1 << count - 2) - 1 + at * _BITS + left - _FRACTION_BITS
        bits = bits << left | limbs[at] & (1 << left) - 1
        count += left
        for i in range(size):
            if count <= 8:
                at -= 1
                bits = bits << _BITS | (limbs[at] if at >= 0 else 0)
                count += _BITS
            count -= 8
            out[i] = bits >> count
            bits &= (1 << count) - 1
        # What is left decides the rounding: up if over a half, and to even if exactly that.
        rest = bits & (1 << count - 1) - 1 | out[size - 1] & 1
        while at > 0:
            at -= 1
            rest |= limbs[at]
        carry = bits >> count - 1 if rest else 0
        while size:
            size -= 1
            carry += out[size]
            out[size] = carry & 0xFF
            carry >>= 8
