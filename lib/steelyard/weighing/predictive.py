"""`filter.mode=predictive`: shows where a swinging platform will rest, once that can be trusted."""

from array import array

from steelyard.portable import const, fast, resident
from steelyard.weighing.motion import UNJUDGED
from steelyard.weighing.swing import FEWEST, MOST, NO_FIT, Swing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.portable import Ints
    from steelyard.settings.settings import Settings

_RING = const(128)
_SLICE_US = const(6250)  # faster samples are averaged into slices, which are in half counts
_WIDEST_POINT_US = const(80_000)
_FIT_US = const(50_000)
_SWINGING_D = const(3)
_AVERAGED_FITS = const(6)


class Predictor:
    """A point of the fit is the mean of some slices: a quarter of the swing's period, if it can be.

    Until a fit leaves less than a division unexplained, the adaptive filter's signal passes.
    It does so again as soon as one fails, or when that filter has caught up.
    """

    verdict = UNJUDGED
    results = 0
    _d: int
    _per_slice: int
    _widest: int
    _slices_per_fit: int
    _sum: int
    _samples: int
    _next: int
    _filled: int
    _usable: int
    _since_fit: int
    _anchor: int
    _calm: int
    _extreme: int
    _turned_at: int
    _rising: int
    _leg: int
    _since_turn: int
    _since_extreme: int
    _width: int
    _value: int
    _fits: int

    def __init__(self) -> None:
        self._slices = array("i", range(_RING))
        self._swing = Swing()
        self._next = self._since_fit = 0
        self._per_slice = self._widest = self._slices_per_fit = self._d = 1
        self.restart(0)

    def configure(self, settings: "Settings", signal_per_d: int) -> None:
        self._d = max(2, signal_per_d >> 3)

    @resident
    def set_period(self, period_us: int) -> None:
        self._per_slice = (_SLICE_US - (_SLICE_US >> 4)) // period_us + 1
        slice_us = self._per_slice * period_us
        self._widest = max(1, min(_WIDEST_POINT_US // slice_us, _RING // MOST))
        self._slices_per_fit = max(1, _FIT_US // slice_us)

    @resident
    def restart(self, signal: int) -> None:
        self.active = False
        """Whether the signal is this filter's own."""
        self._anchor = self._extreme = self._turned_at = self._value = signal >> 3
        self._sum = self._samples = self._filled = self._usable = self._fits = 0
        self._leg = self._since_turn = self._since_extreme = self._rising = 0
        self._calm = self._width = _RING

    @fast
    def sample(self, raw: int, smoothed: int) -> int:
        self._sum += raw >> 3
        self._samples += 1
        if self._samples >= self._per_slice:
            self._add_slice(self._sum // self._samples, smoothed >> 3)
            self._sum = self._samples = 0
        return self._value << 3 if self._fits else smoothed

    @fast
    def _add_slice(self, level: int, smoothed: int) -> None:
        slices: Ints = self._slices
        self._next = (self._next + 1) & (_RING - 1)
        slices[self._next] = level
        self._filled = min(self._filled + 1, _RING)
        self._usable = min(self._usable + 1, _RING)
        self._calm = min(self._calm + 1, _RING)
        if abs(level - self._anchor) >> 1 > self._d:
            self._anchor = level
            self._calm = 0
        if self._calm >= MOST * self._widest and not self._fits:
            self._extreme = self._turned_at = level
            self._leg = self._usable = 0
            self._width = self._since_turn = _RING
            return
        self._time_the_swing(level)
        self._since_fit += 1
        if self._since_fit >= self._slices_per_fit:
            self._since_fit = 0
            self._leg -= self._leg >> 3
            self._predict(smoothed)
            self.active = self._fits > 0

    @fast
    def _time_the_swing(self, level: int) -> None:
        """From one extreme to the next. A wiggle of a quarter of the last leg is no turn."""
        self._since_turn = min(self._since_turn + 1, _RING)
        self._since_extreme = min(self._since_extreme + 1, _RING)
        back = self._extreme - level if self._rising else level - self._extreme
        if back <= 0:
            self._extreme = level
            self._since_extreme = 0
            self._leg = max(self._leg, abs(level - self._turned_at))
        elif back > max(self._leg >> 2, 2 * self._d):
            half_period = self._since_turn - self._since_extreme
            self._width = max(1, (half_period + 1) >> 1)
            self._since_turn = self._since_extreme
            self._turned_at = self._extreme
            self._extreme = level
            self._since_extreme = self._leg = 0
            self._rising = 1 - self._rising

    @fast
    def _predict(self, smoothed: int) -> None:
        width = min(self._width, self._widest)
        count = max(FEWEST, min(MOST, self._usable // width))
        if count * width > self._filled:
            return
        rest = int(self._rest_of(count, width))
        if rest == NO_FIT and count > FEWEST:
            self._usable = FEWEST * width
            rest = int(self._rest_of(FEWEST, width))
        caught_up = self._calm >= MOST * self._widest and abs(smoothed - self._value) < self._d >> 1
        if rest == NO_FIT or caught_up:
            self._usable = min(self._usable, (FEWEST - 1) * width)
            self._fits = 0
            return
        if abs(rest - self._value) >> 1 > self._d:
            self._fits = 0
        self._fits = min(self._fits + 1, _AVERAGED_FITS)
        self._value += (rest - self._value) // self._fits

    @fast
    def _rest_of(self, count: int, width: int) -> int:
        """By the latest points; or NO_FIT."""
        slices: Ints = self._slices
        points: Ints = self._swing.points
        at = self._next - count * width
        lowest = NO_FIT
        highest = -NO_FIT
        mean = 0
        for n in range(count):
            point = 0
            for _ in range(width):
                at += 1
                point += slices[at & (_RING - 1)]
            point //= width
            points[n] = point
            mean += point
            lowest = min(lowest, point)
            highest = max(highest, point)
        if (highest - lowest) // _SWINGING_D <= self._d:
            return mean // count if self._fits else NO_FIT
        error = int(self._swing.fit(count, lowest, highest - lowest))
        allowed = 3 * self._d if self._fits else self._d
        return int(self._swing.rest) if error <= allowed else NO_FIT
