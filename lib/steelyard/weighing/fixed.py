"""Wide multiplication from small integers. On a board, anything past 31 bits allocates."""

from steelyard.portable import const, fast, inline, resident, urgent

ONE = const(1 << 28)
LARGEST = const(999_999_999)


@inline
def times(value: int, factor: int) -> int:
    """`value * factor / ONE`, rounded. `value` may reach ONE, and `factor` twice that."""
    return (value >> 14) * (factor >> 14) + (
        (value >> 14) * (factor & 0x3FFF)
        + (value & 0x3FFF) * (factor >> 14)
        + ((value & 0x3FFF) * (factor & 0x3FFF) >> 14)
        + 0x2000
        >> 14
    )


class Ratio:
    """Multiplies by a fraction of any size, to three parts in 10,000, stopping at LARGEST."""

    _mantissa: int
    _shift: int

    def __init__(self) -> None:
        self._mantissa = 0
        self._shift = 0

    @urgent
    def set(self, a: int, b: int, c: int, d: int) -> None:
        """Become `a * b / (c * d)`. All are positive."""
        self._mantissa = 1
        self._shift = 0
        self._scale(a, 1)
        self._scale(b, c)
        self._scale(1, d)

    def _scale(self, numerator: int, denominator: int) -> None:
        shift = self._shift
        while numerator >= 0x8000:
            numerator >>= 1
            shift += 1
        while denominator >= 0x8000:
            denominator >>= 1
            shift -= 1
        product = self._mantissa * numerator
        while product < 0x20000000:
            product <<= 1
            shift -= 1
        mantissa = product // denominator
        while mantissa >= 0x8000:
            mantissa >>= 1
            shift += 1
        self._mantissa = mantissa
        self._shift = shift

    @fast
    def of(self, value: int) -> int:
        size = abs(value)
        shift = self._shift
        while size >= 0x8000:
            size >>= 1
            shift += 1
        size *= self._mantissa
        if shift < 0:
            size = ((size >> min(-shift - 1, 30)) + 1) >> 1
        elif size > LARGEST >> min(shift, 30):
            size = LARGEST
        else:
            size <<= shift
        return -size if value < 0 else size


class Slope:
    """The line through two points, good to one unit. It levels off far beyond them."""

    def __init__(self, x0: int, y0: int, x1: int, y1: int) -> None:
        self.start = x0
        self._base = y0
        self._shift = 0
        while abs(y1 - y0) > abs(x1 - x0) << self._shift:
            self._shift += 1
        self._factor = (y1 - y0) * (ONE >> self._shift) // (x1 - x0)

    @resident
    def at(self, x: int) -> int:
        reach = ONE >> self._shift
        run = max(-reach, min(reach, x - self.start)) << self._shift
        factor = self._factor
        return self._base + times(run, factor)
