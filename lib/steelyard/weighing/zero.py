"""Where zero is: set by command or at power-on, and tracked through drift. All in fine weight."""

from steelyard.portable import const, fast
from steelyard.refusal import OUTSIDE_ZERO_RANGE, Refused
from steelyard.weighing.curve import FINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Settings

_MIN_TRACKING_MS = const(250)  # over less time, drift cannot be told from a pour


class Zero:
    _tracking_band: int
    _tracking_us: int
    _watched_us: int
    _first: int

    def __init__(self) -> None:
        self.clear()

    def configure(self, settings: "Settings") -> None:
        capacity = settings["scale.capacity"] * FINE // settings["scale.division"]
        self._range = capacity * settings["zero.range_percent"] // 100
        self._power_on_range = capacity * settings["zero.power_on_percent"] // 100
        self._tracking_limit = capacity * settings["tracking.limit_percent"] // 1000
        # A quarter division short, so that a real load of exactly the range is never tracked.
        self._tracking_band = settings["tracking.range_d"] * FINE - FINE // 4
        time_ms = max(_MIN_TRACKING_MS, settings["tracking.time_ms"])
        self._tracking_us = time_ms * 1000
        self._tracking_step = max(1, settings["tracking.rate_d"] * FINE * time_ms // 10_000)

    def clear(self) -> None:
        """Go back to the calibrated zero."""
        self.origin = 0
        """What the zero range is measured from: the power-on zero, if one was taken."""
        self.place(0)

    def place(self, weight: int) -> None:
        self.offset = self._last_set = weight
        self.interrupt()

    def set(self, weight: int) -> None:
        if abs(weight - self.origin) > self._range:
            raise Refused(OUTSIDE_ZERO_RANGE)
        self.place(weight)

    def set_at_power_on(self, weight: int) -> None:
        if abs(weight) > self._power_on_range:
            raise Refused(OUTSIDE_ZERO_RANGE)
        self.origin = weight
        self.place(weight)

    def interrupt(self) -> None:
        self._watched_us = 0
        self._first = 0

    @fast
    def track(self, weight: int, stable: bool, period_us: int) -> int:
        """Follow drift. Returns the gross weight."""
        gross = weight - self.offset
        if not stable or abs(gross) > self._tracking_band:
            self._watched_us = 0
            return gross
        if not self._watched_us:
            self._first = gross
        self._watched_us += period_us
        if self._watched_us < self._tracking_us:
            return gross
        self._watched_us = 0
        self._correct(self._first, gross)
        return weight - self.offset

    def _correct(self, first: int, last: int) -> None:
        """Take out only what was there throughout, so that the start of a pour is not lost."""
        step = self._tracking_step
        if abs(last - first) > step or first * last <= 0:
            return
        move = min(step, abs(first), abs(last))
        offset = self.offset + (move if last > 0 else -move)
        within_limit = abs(offset - self._last_set) <= self._tracking_limit
        if within_limit and abs(offset - self.origin) <= self._range:
            self.offset = offset
