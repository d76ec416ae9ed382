"""The one instrument that every port and every profile looks at."""

from steelyard.settings.locks import Locks
from steelyard.settings.settings import Settings
from steelyard.weighing.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Board


class Instrument:
    def __init__(self, board: "Board") -> None:
        self.settings = Settings(board.store)
        self.locks = Locks(self.settings, board.calibration_switch)
        self.scale = Scale(self.settings, board.chip, board.ticks_us())
        self.reading = self.scale.reading
        self.errors = 0
        """Exceptions that the loop has survived."""
