"""The simulator's front panel: a display that keeps its cells, and a finger for the keys."""

from steelyard.ui.panel.face import CELLS
from steelyard.ui.panel.panel import KEYS

# In looks at the keys, which are at least 10 ms apart.
_SHORT = 3
_LONG = 110
_MOST_WAITING = 5000


class SimulatedPanel:
    def __init__(self) -> None:
        self.cells = [32] * CELLS
        self.levels: list[int] = []
        """What the next looks at the keys will find."""

    def press(self, key: str, long: bool = False) -> None:
        if len(self.levels) > _MOST_WAITING:
            raise ValueError("too many presses are waiting")
        self.levels += [1 << KEYS.index(key)] * (_LONG if long else _SHORT) + [0] * _SHORT

    def read_keys(self) -> int:
        return self.levels.pop(0) if self.levels else 0

    def send(self, cells: bytearray) -> bool:
        self.cells = list(cells)
        return False

    def close(self) -> None:
        self.cells = [32] * CELLS
