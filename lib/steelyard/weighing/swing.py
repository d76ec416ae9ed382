"""Finds where a swinging platform will come to rest, from a few evenly spaced points.

A damped swing about W obeys x[n] - W = a (x[n-1] - W) + b (x[n-2] - W). Least squares give `a`
and `b`, by Gram-Schmidt, which unlike the normal equations is exact enough within 31 bits.
"""

from array import array

from steelyard.portable import const, fast
from steelyard.weighing.fixed import times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints

FEWEST = const(6)  # three unknowns, and one equation to spare
MOST = const(10)
NO_FIT = const(0x1FFFFFFF)

_UNIT = const(1 << 26)
_FULL = const(1 << 25)
_ROWS = const(MOST - 2)
# Where each column begins.
_OLDEST = const(0)
_MIDDLE = const(_ROWS)
_NEWEST = const(2 * _ROWS)


@fast
def _quotient(numerator: int, denominator: int) -> int:
    """In _UNITs, and held within four."""
    rest = abs(numerator)
    if rest >> 2 >= denominator:
        result = 4 * _UNIT
    else:
        result = rest // denominator
        rest -= result * denominator
        for _ in range(26):
            rest <<= 1
            result <<= 1
            if rest >= denominator:
                rest -= denominator
                result += 1
    return -result if numerator < 0 else result


class Swing:
    _rows: int

    def __init__(self) -> None:
        self.points = array("i", range(MOST))
        """The oldest first. They must lie within 2**25 of each other."""
        self.rest = 0
        self._columns = array("i", range(3 * _ROWS))
        self._rows = 0

    @fast
    def fit(self, count: int, lowest: int, height: int) -> int:
        """Sets `rest`, and returns about how far that may be out; or NO_FIT.

        The first `count` points lie between `lowest` and `height` above that.
        """
        shift = 0
        while height << shift < _FULL >> 1:
            shift += 1
        self._rows = count - 2
        oldest = int(self._centre(_OLDEST, 0, lowest, shift))
        middle = int(self._centre(_MIDDLE, 1, lowest, shift))
        newest = int(self._centre(_NEWEST, 2, lowest, shift))
        overlap = int(self._take_out(_MIDDLE, _OLDEST))
        a = int(self._take_out(_MIDDLE, _NEWEST))
        b = int(self._take_out(_OLDEST, _NEWEST))
        a -= times(overlap, b) << 2
        gain = _UNIT - a - b
        swings = -_UNIT - (_UNIT >> 3) < b < -(_UNIT >> 5) and abs(a) < 2 * _UNIT + (_UNIT >> 3)
        if not swings or gain < _UNIT // 6:  # a pour has no gain, and a growing swing no rest
            return NO_FIT
        middle = newest - middle << 2
        oldest = newest - oldest << 2
        beyond = int(_quotient(times(middle, a) + times(oldest, b), gain))
        self.rest = lowest + (newest + beyond >> shift)
        columns: Ints = self._columns
        worst = 0
        for row in range(count - 2):
            worst = max(worst, abs(columns[_NEWEST + row]))
        return int(_quotient(worst, min(gain, 2 * _UNIT))) >> shift

    @fast
    def _centre(self, column: int, first: int, lowest: int, shift: int) -> int:
        """Fill a column with points less their mean, which is returned."""
        points: Ints = self.points
        columns: Ints = self._columns
        rows = self._rows
        mean = 0
        for row in range(rows):
            mean += points[first + row] - lowest << shift
        mean //= rows
        for row in range(rows):
            columns[column + row] = (points[first + row] - lowest << shift) - mean
        return mean

    @fast
    def _take_out(self, column: int, of: int) -> int:
        """Subtract from one column as much of another as it has. Returns how much that was."""
        columns: Ints = self._columns
        square = product = 0
        for row in range(self._rows):
            own = columns[column + row]
            other = columns[of + row]
            square += times(own, own)
            product += times(own, other)
        share = int(_quotient(product, square + 1))
        for row in range(self._rows):
            own = columns[column + row]
            columns[of + row] -= times(own, share) << 2
        return share
