"""Two ranges: a coarser division for the heavier loads."""

from steelyard.portable import resident
from steelyard.weighing.curve import FINE, divisions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.settings.settings import Snapshot
    from steelyard.weighing.reading import Reading


class Ranges:
    def __init__(self, settings: "Snapshot", reading: "Reading") -> None:
        self.second = False
        """Whether the weight is in the second range."""
        self._reading = reading
        self._first: int = settings["scale.division"]
        self.division: int = max(self._first, settings["scale.range2_division"])
        """Of the second range."""
        self._boundary: int = settings["scale.range1_capacity"]
        self._latches: bool = settings["scale.range2_latches"]

    @resident
    def round(self, net_fine: int, tare_fine: int) -> None:
        """The reading is in the first range's divisions. Round it afresh if it is beyond them."""
        reading = self._reading
        if not self._latches:
            self.second = abs(reading.net) > self._boundary
        elif abs(reading.gross) > self._boundary:
            self.second = True
        elif reading.stable and not reading.gross:
            self.second = False
        tare = divisions(tare_fine) * self._first
        if self.second:
            reading.net = self._coarse(net_fine, reading.net)
            if self._latches:
                tare = self._coarse(tare_fine, tare)
        reading.tare = tare
        reading.gross = reading.net + tare

    def _coarse(self, fine: int, digits: int) -> int:
        """From the unrounded weight, since rounding twice would move the switching points."""
        size = min(abs(fine), (abs(digits) // self._first + 1) * FINE) * self._first
        step = self.division * FINE
        size = (size + (step >> 1)) // step * self.division
        return -size if fine < 0 else size
