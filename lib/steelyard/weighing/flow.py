"""Flow rate: the mean weight of the newer half of a window against that of the older half."""

from array import array

from steelyard.portable import const, fast, urgent
from steelyard.weighing.curve import FINE, Curve, weighable
from steelyard.weighing.fixed import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hold import Swap
    from steelyard.portable import Ints
    from steelyard.settings.settings import Snapshot
    from steelyard.weighing.reading import Reading

_MAX_HALF = const(8)  # buckets
_MAX_BUCKET = const(8192)  # samples


class Flow:
    """Every sample counts, so noise matters far less than in a difference of two readings."""

    _curve: Curve
    _window_us: int
    _digit_seconds: int
    _half: int
    _size: int
    _filled: int
    _next: int
    _high: int
    _low: int
    _count: int

    def __init__(self, reading: "Reading") -> None:
        self._reading = reading
        self._means = array("i", [0] * (2 * _MAX_HALF))
        self._ratio = Ratio()
        self._half = self._size = 0
        self.restart()

    def prepare(self, settings: "Snapshot", curve: Curve) -> "Swap":
        """`set_period` must follow the swap."""
        window_us = settings["flow.window_ms"] * 1000
        digit_seconds = (3600 if settings["flow.per"] == "hour" else 60) * settings[
            "scale.division"
        ]

        def swap() -> None:
            self._curve = curve
            self._window_us = window_us
            self._digit_seconds = digit_seconds

        return swap

    @urgent
    def set_period(self, period_us: int) -> None:
        samples = max(1, (self._window_us // period_us + 1) // 2)  # in half a window
        # The buckets are laid out anew only when they fit badly, since that empties them.
        if abs(self._half * self._size - samples) > samples >> 3:
            self._size = min(_MAX_BUCKET, (samples + _MAX_HALF - 1) // _MAX_HALF)
            self._half = min(_MAX_HALF, (samples + self._size // 2) // self._size)
            self.skip()
        half = self._half
        self._ratio.set(self._digit_seconds, 1_000_000 // FINE, half * half * self._size, period_us)

    @urgent
    def restart(self) -> None:
        self._reading.flow = 0
        self.skip()

    def skip(self) -> None:
        """Samples are missing. The rate holds until the window is whole again."""
        self._filled = -1  # the first bucket may hold a sample from before, delayed by the filter
        self._next = 0
        self._high = self._low = self._count = 0

    @fast
    def sample(self, signal: int) -> None:
        self._high += signal >> 14  # summed in two parts, to stay small
        self._low += signal & 0x3FFF
        self._count += 1
        if self._count == self._size:
            self._close_bucket()

    @fast
    def _close_bucket(self) -> None:
        size = self._size
        half = self._half
        means: Ints = self._means
        at = self._next
        signal = (self._high // size << 14) + ((self._high % size << 14) + self._low) // size
        fine = self._curve.fine(signal)
        means[at] = weighable(fine)
        self._high = self._low = self._count = 0
        self._next = at = (at + 1) % (2 * half)
        if self._filled < 2 * half - 1:
            self._filled += 1
            return
        change = 0
        for age in range(2 * half):
            change += means[at] if age >= half else -means[at]
            at = at + 1 if at + 1 < 2 * half else 0
        self._reading.flow = self._ratio.of(change)
