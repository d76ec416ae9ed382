"""What the scale says now. There is one Reading, updated in place."""

from steelyard.portable import fast, resident, urgent
from steelyard.weighing.state import STARTING


class Reading:
    """Weights are in the display's digits, and mean nothing unless `valid`."""

    def __init__(self) -> None:
        self.signal = 0
        """Filtered counts, in sixteenths."""
        self.tare = 0
        self.net_mode = False
        self.peak = 0
        """The highest gross weight since power-on, calibration or `Scale.reset_peak`."""
        self.signal_stable = False
        """Steady enough to calibrate, which does not depend on being calibrated."""
        self.invalidate(STARTING)

    @urgent
    def invalidate(self, state: int) -> None:
        self.state = state
        self.valid = False
        self.gross = self.net = 0
        self.weight = 0
        """Net in net mode, otherwise gross."""
        self.flow = 0
        """Digits an hour or a minute; negative while emptying."""
        self.stable = False
        self.centre_zero = False
        """`weight` is within a quarter division of zero."""
        self.overload = self.underload = False

    @resident
    def copy(self, other: "Reading") -> None:
        self.signal = other.signal
        self.tare = other.tare
        self.net_mode = other.net_mode
        self.peak = other.peak
        self.signal_stable = other.signal_stable
        self.state = other.state
        self.valid = other.valid
        self.gross = other.gross
        self.net = other.net
        self.weight = other.weight
        self.flow = other.flow
        self.stable = other.stable
        self.centre_zero = other.centre_zero
        self.overload = other.overload
        self.underload = other.underload

    @fast
    def set_flags(self, flags: int) -> None:
        """The scale finds them as bits, so that it can skip this while none has changed."""
        self.stable = bool(flags & 1)
        self.signal_stable = bool(flags & 2)
        self.centre_zero = bool(flags & 4)
        self.overload = bool(flags & 8)
        self.underload = bool(flags & 16)
