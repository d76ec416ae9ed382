"""Where zero is: set by command or at power-on, and tracked through drift. All in fine weight."""

from steelyard.portable import const, fast, urgent
from steelyard.weighing.curve import FINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hold import Swap
    from steelyard.settings.settings import Snapshot

_MIN_TRACKING_MS = const(250)  # over less time, drift cannot be told from a pour


class Zero:
    _range: int
    _power_on_range: int
    _tracking_limit: int
    _tracking_step: int
    _tracking_band: int
    _tracking_us: int
    _watched_us: int
    _first: int

    def __init__(self) -> None:
        self.feeding = False
        """An application is letting material in, which must not be taken for drift."""
        self.clear()

    def prepare(self, settings: "Snapshot") -> "Swap":
        capacity = settings["scale.capacity"] * FINE // settings["scale.division"]
        zero_range = capacity * settings["zero.range_percent"] // 100
        power_on_range = capacity * settings["zero.power_on_percent"] // 100
        limit = capacity * settings["tracking.limit_percent"] // 1000
        # A quarter division short, so that a real load of exactly the range is never tracked.
        band = settings["tracking.range_d"] * FINE - FINE // 4
        time_ms = max(_MIN_TRACKING_MS, settings["tracking.time_ms"])
        step = max(1, settings["tracking.rate_d"] * FINE * time_ms // 10_000)

        def swap() -> None:
            self._range = zero_range
            self._power_on_range = power_on_range
            self._tracking_limit = limit
            self._tracking_band = band
            self._tracking_us = time_ms * 1000
            self._tracking_step = step

        return swap

    @urgent
    def clear(self) -> None:
        """Go back to the calibrated zero."""
        self.origin = 0
        """What the zero range is measured from: the power-on zero, if one was taken."""
        self.place(0)

    def place(self, weight: int) -> None:
        self.offset = self._last_set = weight
        self.interrupt()

    @urgent
    def set(self, weight: int, at_power_on: bool) -> bool:
        """False if that is outside the range."""
        if at_power_on:
            if abs(weight) > self._power_on_range:
                return False
            self.origin = weight
        elif abs(weight - self.origin) > self._range:
            return False
        self.place(weight)
        return True

    def interrupt(self) -> None:
        self._watched_us = 0
        self._first = 0

    @fast
    def track(self, weight: int, stable: bool, period_us: int) -> int:
        """Follow drift. Returns the gross weight."""
        gross = weight - self.offset
        if not stable or abs(gross) > self._tracking_band or self.feeding:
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

    @urgent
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
